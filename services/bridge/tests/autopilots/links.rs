//! What else a link carries: other vehicles, complaints and garbage. And its logs.

use headland_bridge::{Incoming, Peer, read_tlog};
use headland_geometry::{Coord, Waypoint};
use headland_protocol::Verdict;
use mavlink::MavlinkVersion::{V1, V2};
use mavlink::dialects::common::*;
use mavlink::{Message, calculate_crc};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::bench::{Base, Bench, framed, route, swaths};
use crate::vehicle::Kind;

fn position(time_boot_ms: u32, lat: i32) -> MavMessage {
    let data = GLOBAL_POSITION_INT_DATA { time_boot_ms, lat, lon: lat, ..Default::default() };
    MavMessage::GLOBAL_POSITION_INT(data)
}

/// Any payload at all, from the first vehicle, under a right checksum.
fn forged(id: u8, payload: &[u8]) -> Vec<u8> {
    let body = [&[payload.len() as u8, 0, 0, 0, 1, 1, id, 0, 0], payload].concat();
    let sum = calculate_crc(&body, MavMessage::extra_crc(id.into()));
    [&[0xFD][..], &body, &sum.to_le_bytes()].concat()
}

#[test]
fn several_vehicles_share_a_radio_in_either_version() {
    for version in [V1, V2] {
        let shifted = |y| {
            let shift = |it: Waypoint| Waypoint { at: it.at + Coord { x: 0.0, y }, ..it };
            route(swaths().into_iter().map(shift).collect())
        };
        let mut bench = Bench::new([
            (Kind::Rover, "", shifted(0.0)),
            (Kind::Px4Rover, "", shifted(20.0)),
            (Kind::Copter, "alt_m=5", shifted(40.0)),
        ]);
        (bench.version, bench.loss) = (version, (0.1, 0.1));
        bench.finish();
        let ends = bench.vehicles.iter().map(|it| (it.at.x.round(), it.at.y.round()));
        assert_eq!(Vec::from_iter(ends), [(20.0, 10.0), (20.0, 30.0), (20.0, 50.0)]);
    }
}

#[test]
fn a_vehicle_that_waits_to_be_spoken_to_is_pinged_and_sent_no_heartbeat() {
    let mut bench = Bench::of(Kind::Rover);
    bench.loss = (0.0, 1.0);
    bench.run(3.0);
    assert_eq!(Vec::from_iter(bench.it().heard.iter().map(Message::message_name)), ["PING"; 3]);
}

#[test]
fn a_camera_or_a_twin_under_its_system_id_is_not_taken_for_the_vehicle() {
    let mut bench = Bench::of(Kind::Rover);
    bench.drive_to(2.0);
    let elsewhere = Peer::At(([127, 0, 0, 1], 9).into());
    for (peer, component) in [(Peer::Only, 100), (elsewhere, 1)] {
        bench.arrive(Incoming::Bytes(peer, framed(V2, (1, component), &position(5, 100))));
        assert!(bench.report().lat > 40.0);
        bench.run(1.5);
    }
    assert_eq!(bench.finding("autopilot").0, Verdict::Fail);
    assert!(bench.alarm("duplicate-id").is_some() && bench.ever_raised.len() == 1);
}

#[test]
fn a_mission_that_another_ground_station_has_sent_is_replaced() {
    let mut bench = Bench::of(Kind::Rover);
    bench.drive_to(7.0);
    for total in [12, 3] {
        bench.arrive(Incoming::Bytes(Peer::Only, forged(42, &[5, 0, total])));
    }
    bench.it().store.items.truncate(4);
    bench.finish();
    assert!(bench.it().store.uploads == 2 && bench.it().driven_m < 30.5);
}

#[test]
fn battery_sensors_and_warnings_come_as_telemetry_and_faults() {
    let mut bench = Bench::of(Kind::Rover);
    bench.run(2.0);
    let all = MavSysStatusSensor::from_bits_retain(0b10_0111);
    bench.it().to_say.push(MavMessage::SYS_STATUS(SYS_STATUS_DATA {
        onboard_control_sensors_present: all,
        onboard_control_sensors_enabled: all,
        onboard_control_sensors_health: MavSysStatusSensor::from_bits_retain(0b11),
        battery_remaining: 61,
        ..Default::default()
    }));
    let long = b"EKF variance: the position is far less certain\nthan it was";
    for (severity, chunk, id) in [(2, &long[..50], 7), (2, &long[50..], 7), (6, b"Reached #3", 0)] {
        let mut payload = [&[severity], chunk].concat();
        payload.resize(51, 0);
        payload.push(id);
        bench.arrive(Incoming::Bytes(Peer::Only, forged(253, &payload)));
    }
    bench.run(2.0);
    let text = |code: &str| bench.faults[code].text.as_deref();
    assert_eq!(text("sensor-failure"), Some("not healthy: compass, GNSS"));
    let joined = "EKF variance: the position is far less certain than it was";
    assert_eq!((text("autopilot-message"), bench.report().battery_pct), (Some(joined), Some(61.0)));
    bench.run(10.0);
    assert!(bench.faults["sensor-failure"].active && !bench.faults["autopilot-message"].active);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn garbage_between_frames_is_counted_and_changes_nothing(
        noises in vec(vec(prop_oneof![Just(0xFD), Just(0xFE), any::<u8>()], 1..300), 40),
    ) {
        let mut bench = Bench::of(Kind::Rover);
        for noise in noises {
            bench.arrive(Incoming::Bytes(Peer::Only, noise));
            bench.run(0.5);
        }
        bench.finish();
        prop_assert!(bench.readiness.garbage >= 35 && bench.ever_raised.is_empty());
    }

    #[test]
    fn no_message_makes_the_bridge_panic_say_what_is_invalid_or_start_a_paused_vehicle(
        messages in vec((
            prop::sample::select(&[0_u8, 1, 22, 24, 33, 40, 42, 44, 46, 47, 51, 73, 77, 253][..]),
            vec(prop_oneof![Just(0), Just(1), Just(0xFF), any::<u8>()], 0..60),
        ), 200),
    ) {
        let mut bench = Bench::of(Kind::Px4Rover);
        bench.base = Base::Pause("not-started");
        for (id, payload) in messages {
            bench.step();
            bench.arrive(Incoming::Bytes(Peer::Only, forged(id, &payload)));
        }
        prop_assert!(bench.stays() && bench.it().driven_m == 0.0);
    }

    #[test]
    fn a_log_that_is_cut_or_soiled_anywhere_gives_every_record_that_is_whole(
        at in 0_usize..720,
        noise in vec(any::<u8>(), 1..50),
    ) {
        let record = |index: u32| {
            let time = (u64::from(index) * 1_000_000).to_be_bytes();
            [&time[..], &framed(V1, (1, 1), &position(index * 1000, 1000))].concat()
        };
        let bytes = Vec::from_iter((1..=20).flat_map(record));
        prop_assert_eq!(read_tlog(&bytes[..at]).fixes.len(), at / record(1).len());
        let soiled = read_tlog(&[&bytes[..at], &noise, &bytes[at..]].concat());
        prop_assert!(soiled.fixes.len() >= 19 && soiled.skipped_bytes > 0);
    }
}
