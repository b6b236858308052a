//! Bad input on the bus is counted and dropped.

use headland_protocol::*;
use headland_service::Random;
use rand::{RngExt, SeedableRng};

use crate::farm::*;

fn dropped_by(farm: &Farm, service: &str) -> u64 {
    let mut counts = farm.heard.iter().rev().filter_map(|(_, message)| match message {
        Message::Health(id, health) if id.to_string() == service => Some(health.dropped),
        _ => None,
    });
    counts.next().unwrap()
}

#[test]
fn what_is_no_cbor_holds_nan_or_is_from_a_stranger_is_counted_and_changes_nothing() {
    let (mut farm, site) = (Farm::new(crossing()), Site::default());
    farm.run(8.0);
    let report = farm.report("t1");
    let from = |id: &str, report| Message::Telemetry(id.parse().unwrap(), report).to_packet(&site);
    for packet in [
        Packet { payload: b"{\"lat\": 1}".to_vec(), ..from("t1", report.clone()) },
        from("t1", Telemetry { lat: f64::NAN, ..report.clone() }),
        from("t1", Telemetry { speed_mps: f64::INFINITY, ..report.clone() }),
        from("t1", Telemetry { lat: 0.0, lon: 0.0, ..report.clone() }),
        from("stranger", report.clone()),
    ] {
        farm.rehearsal.world.publish_packet(packet);
    }
    farm.completes();
    assert_eq!(
        ["collision", "recovery", "supervisor-speed"].map(|it| dropped_by(&farm, it)),
        [5; 3]
    );
    assert_eq!(farm.faults(), [].into());
}

#[test]
fn damaged_copies_of_real_messages_take_no_service_down() {
    for seed in 0..6 {
        let (mut farm, mut random) = (Farm::new(crossing()), Random::seed_from_u64(seed));
        farm.run(22.0);
        let mut packets: Vec<_> =
            farm.heard.iter().map(|(_, it)| it.to_packet(&Site::default())).collect();
        packets.reverse();
        packets.sort_by(|a, b| a.topic.cmp(&b.topic));
        packets.dedup_by(|a, b| a.topic == b.topic);
        for _ in 0..3000 {
            let mut packet = packets[random.random_range(0..packets.len())].clone();
            let at = random.random_range(0..packet.payload.len());
            packet.payload[at] = random.random();
            farm.rehearsal.world.publish_packet(packet);
            farm.run(0.005);
        }
        assert!(dropped_by(&farm, "collision") > 100);
    }
}
