//! Generates `docs/asyncapi.json` from the types. To bring it up to date:
//! `UPDATE_ASYNCAPI=1 cargo test --test wire asyncapi`

use std::collections::BTreeSet;

use headland_protocol::*;
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Map, Value, json};

use crate::samples;

const ABOUT: &str = "What vehicles, services and operators say to each other. A payload is one CBOR \
    map with text keys and no tags. Readers ignore unknown keys, and take an integer for a float. \
    Any payload may carry a W3C `traceparent`. Operations are named from the side of the station.";

struct Channel {
    name: String,
    /// The names of the filter's wildcards.
    parameters: &'static [&'static str],
    from: &'static str,
    payload: Value,
}

/// There is no catch-all, so a new message does not compile until it is here.
fn channel(message: &Message, schemas: &mut SchemaGenerator) -> Channel {
    fn of<T: JsonSchema>(_: &T, schemas: &mut SchemaGenerator) -> Value {
        schemas.subschema_for::<T>().into()
    }
    const ID: &[&str] = &["id"];
    const SERVICE: &[&str] = &["name", "instance"];
    let (name, parameters, from, payload): (_, &[&str], _, _) = match message {
        Message::Status(it) => ("status", &[], "mission", of(it, schemas)),
        Message::Plan(it) => ("plan", &[], "mission", of(it, schemas)),
        Message::Resend(it) => ("resend", &[], "any service", of(it, schemas)),
        Message::Script(it) => ("script", &[], "mission", of(it, schemas)),
        Message::Route(_, it) => ("route", ID, "mission", of(it, schemas)),
        Message::Telemetry(_, it) => ("telemetry", ID, "a vehicle", of(it, schemas)),
        Message::Fault(_, it) => ("fault", ID, "a vehicle", of(it, schemas)),
        Message::Readiness(_, it) => ("readiness", ID, "bridge", of(it, schemas)),
        Message::Progress(_, it) => ("progress", ID, "supervisor-progress", of(it, schemas)),
        Message::Clearance(_, it) => ("clearance", ID, "collision", of(it, schemas)),
        Message::Command(_, it) => ("command", ID, "recovery", of(it, schemas)),
        Message::Unit(_, it) => ("unit", ID, "recovery", of(it, schemas)),
        Message::BasicAlarm(_, _, it) => {
            ("basicAlarm", &["id", "property"], "supervisors and bridges", of(it, schemas))
        }
        Message::UnitAlarm(_, it) => ("unitAlarm", ID, "aggregator-unit", of(it, schemas)),
        Message::FleetAlarm(_, it) => {
            ("fleetAlarm", &["rest"], "several services", of(it, schemas))
        }
        Message::Notification(it) => ("notification", &[], "notifier", of(it, schemas)),
        Message::Board(it) => ("board", &[], "notifier", of(it, schemas)),
        Message::Request(it) => ("request", &[], "an operator", of(it, schemas)),
        Message::Offer(it) => ("offer", &[], "an operator", of(it, schemas)),
        Message::Health(_, it) => ("health", SERVICE, "each service", of(it, schemas)),
        Message::Handover(_, it) => ("handover", SERVICE, "a replica", of(it, schemas)),
        Message::Proposal(_, it) => ("proposal", ID, "negotiator and orchard", of(it, schemas)),
        Message::Permit(_, it) => ("permit", ID, "orchard and sequencer", of(it, schemas)),
        Message::Air(..)
        | Message::Survey(..)
        | Message::Sensing(..)
        | Message::Orchard(..)
        | Message::Cable(..) => {
            let Topic::Channel(_, row) = message.topic() else { unreachable!() };
            let from = match row.from {
                Sender::Vehicle => "a vehicle",
                Sender::Service(name) => name,
            };
            let name = format!("vehicle-{}", row.name.replace('/', "-"));
            return Channel { name, parameters: ID, from, payload: (row.schema)(schemas).into() };
        }
    };
    Channel { name: name.into(), parameters, from, payload }
}

fn parameter(name: &str) -> Value {
    let about = match name {
        "site" => return json!({"description": "The farm's name.", "default": "farm"}),
        "id" => "The vehicle's id.",
        "property" => "What is supervised, such as `speed`.",
        "name" => "The kind of service, such as `supervisor`.",
        "instance" => "Which of that kind, such as `speed`; a replica adds its number: `speed.2`.",
        _ => "One or more levels, such as `collision` or `vehicle/t1`.",
    };
    json!({"description": about})
}

fn document() -> Value {
    let settings =
        SchemaSettings::draft07().with(|it| it.definitions_path = "/components/schemas".into());
    let mut schemas = settings.into_generator();
    let (mut channels, mut operations) = (Map::new(), Map::new());
    for message in samples::all() {
        let Channel { name, parameters, from, payload } = channel(&message, &mut schemas);
        let topic = message.topic();
        let filter = topic.filter().to_string().replace('#', "+");
        let address =
            parameters.iter().fold(filter, |it, name| it.replacen('+', &format!("{{{name}}}"), 1));
        let parameters =
            ["site"].iter().chain(parameters).map(|&it| (it.to_owned(), parameter(it)));
        let channel = json!({
            "address": format!("headland/v1/{{site}}/{address}"),
            "description": format!("From {from}."),
            "parameters": Map::from_iter(parameters),
            "messages": {&name: {"name": name, "payload": payload}},
        });
        let operation = json!({
            "action": if ["a vehicle", "an operator"].contains(&from) { "receive" } else { "send" },
            "channel": {"$ref": format!("#/channels/{name}")},
            "bindings": {"mqtt": {"qos": topic.qos(), "retain": topic.is_retained()}},
        });
        channels.insert(name.clone(), channel);
        operations.insert(name, operation);
    }
    json!({
        "asyncapi": "3.0.0",
        "info": {"title": "Headland", "version": "1", "description": ABOUT},
        "defaultContentType": "application/cbor",
        "servers": {"embedded": {"host": "127.0.0.1:1883", "protocol": "mqtt"}},
        "channels": channels,
        "operations": operations,
        "components": {"schemas": schemas.take_definitions(true)},
    })
}

#[test]
fn the_published_document_is_that_of_the_types() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/asyncapi.json");
    let document = document();
    if std::env::var_os("UPDATE_ASYNCAPI").is_some() {
        std::fs::write(path, format!("{document:#}\n")).unwrap();
    }
    let published: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert!(published == document, "{path} is out of date; see the top of {}", file!());
    // Two channels of one name would hide each other.
    let filters = BTreeSet::from_iter(samples::all().iter().map(|it| it.topic().filter()));
    assert_eq!(document["channels"].as_object().unwrap().len(), filters.len());
}

#[test]
fn every_channel_has_a_sample_and_a_name_of_its_own() {
    let sampled = samples::all().into_iter().map(|message| message.topic().filter());
    let sampled = BTreeSet::from_iter(sampled);
    let sampled = sampled.iter().filter(|filter| matches!(filter, Filter::Channel(_)));
    assert_eq!(sampled.count(), headland_protocol::Channel::all().count());
}
