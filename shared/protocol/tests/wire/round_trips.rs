//! What is written is read back, and is plain enough for any language.

use std::collections::BTreeSet;

use headland_protocol::{
    MAX_PAYLOAD_BYTES, MAX_ROUTE_POINTS, MAX_VEHICLES, Message, Site, Value, Vehicle,
};

use crate::samples::{self, edited, value_of, walk};

#[test]
fn every_message_comes_back_from_its_packet() {
    let site = Site::default();
    for message in samples::all() {
        assert_eq!(message.to_packet(&site).open(&site), Some(Ok(message)));
    }
}

#[test]
fn every_payload_is_a_map_with_text_keys_and_no_bytes_or_nulls() {
    for message in samples::all() {
        let mut payload = value_of(&message);
        assert!(matches!(payload, Value::Map(_)));
        walk(&mut payload, &mut |value| match value {
            Value::Map(map) => assert!(map.keys().all(|key| matches!(key, Value::Text(_)))),
            other => assert!(!matches!(other, Value::Bytes(_) | Value::Null | Value::Tag(..))),
        });
    }
}

#[test]
fn the_keys_that_outside_programs_rely_on_are_there() {
    let promised = [
        ("mission/status", "mission name phase"),
        ("vehicle/t1/route", "id points lat lon along_m speed_mps sections reverse alt_m"),
        ("vehicle/t1/telemetry", "time_ms lat lon heading_deg speed_mps state route seq fix"),
        ("vehicle/t1/telemetry", "accuracy_m alt_m battery_pct sections"),
        ("vehicle/t1/fault", "time_ms code active repaired text"),
        ("vehicle/t1/command", "seq action reason route until_m valid_until_ms max_speed_mps"),
        ("alarm/unit/t1", "id code active severity vehicles time_ms text"),
        ("notification", "code active severity vehicles text"),
        ("operator/request", "id action vehicle lifts"),
        ("service/supervisor/speed/health", "up"),
    ];
    for (topic, keys) in promised {
        let message = samples::all().into_iter().find(|it| it.topic().to_string() == topic);
        let mut found = BTreeSet::new();
        walk(&mut value_of(&message.unwrap()), &mut |value| {
            if let Value::Map(map) = value {
                found.extend(map.keys().cloned());
            }
        });
        for key in keys.split(' ') {
            assert!(found.contains(&Value::Text(key.into())), "{topic} lacks {key}");
        }
    }
}

#[test]
fn an_integer_is_taken_wherever_a_float_is_expected() {
    for message in samples::all() {
        let read = edited(&message, |value| match *value {
            Value::Float(number) if number.fract() == 0.0 => {
                *value = Value::Integer(number as i128)
            }
            _ => {}
        });
        assert_eq!(read, Ok(message));
    }
}

#[test]
fn unknown_keys_are_ignored_at_every_depth() {
    // The keys of `ages_ms` and of an offer's `routes` are data.
    let is_table = |map: &std::collections::BTreeMap<_, _>| {
        ["gnss", "t1"].iter().any(|key| map.contains_key(&Value::Text(key.to_string())))
    };
    for message in samples::all() {
        let read = edited(&message, |value| match value {
            Value::Map(map) if !is_table(map) => {
                let odd = vec![Value::Null, Value::Float(f64::NAN), Value::Bytes(vec![0xff])];
                map.insert(Value::Text("added_later".into()), Value::Array(odd));
            }
            _ => {}
        });
        assert_eq!(read, Ok(message));
    }
}

#[test]
fn the_longest_route_and_the_largest_fleet_fit_in_a_message() {
    let mut plan = samples::plan();
    let named =
        |number| Vehicle { id: format!("t{number}").parse().unwrap(), ..plan.vehicles[0].clone() };
    plan.vehicles = (0..MAX_VEHICLES).map(named).collect();
    for message in [samples::route(MAX_ROUTE_POINTS), Message::Plan(plan)] {
        let bytes = message.encode();
        assert!(bytes.len() > MAX_PAYLOAD_BYTES);
        assert!(Message::decode(message.topic(), &bytes) == Ok(message));
    }
}

#[test]
fn a_trace_context_can_be_added_to_any_message_and_changes_nothing_else() {
    let (site, context) = (
        headland_protocol::Site::default(),
        "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01",
    );
    for message in crate::samples::all() {
        let mut packet = message.to_packet(&site);
        assert_eq!(packet.traceparent(), None);
        packet.set_traceparent(context);
        assert_eq!(packet.traceparent().as_deref(), Some(context));
        assert_eq!(packet.open(&site), Some(Ok(message)));
    }
}
