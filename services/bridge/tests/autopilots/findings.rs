//! What a check finds before anything moves.

use headland_bridge::{Incoming, Peer, Role};
use headland_protocol::Verdict::{Fail, Pass, Pending, Warn};
use mavlink::dialects::common::MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL;
use mavlink::dialects::common::*;

use crate::bench::{Bench, framed};
use crate::missions::KINDS;
use crate::vehicle::{Kind, Mode};

fn checked(kind: Kind, prepare: impl FnOnce(&mut Bench)) -> Bench {
    let mut bench = Bench::of(kind);
    prepare(&mut bench);
    bench.restart(Role::Check);
    bench.run(8.0);
    bench
}

#[test]
fn a_vehicle_that_is_set_up_well_passes_and_is_sent_no_order_and_no_heartbeat() {
    for kind in KINDS {
        let mut bench = checked(kind, |_| {});
        let verdicts = bench.readiness.findings.iter().map(|it| (it.check.as_str(), it.verdict));
        let checks = ["link", "autopilot", "mode", "route", "failsafe", "settings"];
        assert_eq!(Vec::from_iter(verdicts), checks.map(|check| (check, Pass)), "{kind:?}");
        assert!(bench.finding("route").1.contains("read back as sent, from 0 to 30 of 30 m"));
        assert!(bench.it().heard.iter().all(|message| match message {
            MavMessage::COMMAND_LONG(it) => it.command == MAV_CMD_SET_MESSAGE_INTERVAL,
            other => !matches!(other, MavMessage::HEARTBEAT(_)),
        }));
    }
}

#[test]
fn each_setting_that_would_let_it_run_on_is_named_with_its_right_value() {
    for (kind, name, value, check, verdict, remedy) in [
        (Kind::Rover, "FS_GCS_ENABLE", 0.0, "failsafe", Fail, "set FS_GCS_ENABLE to 1"),
        (Kind::Rover, "FS_GCS_ENABLE", 2.0, "failsafe", Fail, "set FS_GCS_ENABLE to 1"),
        (Kind::Rover, "FS_ACTION", 1.0, "failsafe", Fail, "set FS_ACTION to 2"),
        (Kind::Rover, "SYSID_MYGCS", 254.0, "failsafe", Fail, "set SYSID_MYGCS to 255"),
        (Kind::Rover, "FS_GCS_TIMEOUT", 8.0, "failsafe", Warn, "and FS_TIMEOUT to 1"),
        (Kind::Rover, "MIS_RESTART", 1.0, "settings", Warn, "set MIS_RESTART to 0"),
        (Kind::Rover, "WP_SPEED", 2.0, "settings", Warn, "set WP_SPEED to 1.5"),
        (Kind::Copter, "FS_GCS_ENABLE", 2.0, "failsafe", Fail, "set FS_GCS_ENABLE to 1"),
        (Kind::Copter, "FS_OPTIONS", 19.0, "failsafe", Fail, "set FS_OPTIONS to 17"),
        (Kind::Copter, "MAV_GCS_SYSID", 7.0, "failsafe", Fail, "set MAV_GCS_SYSID to 255"),
        (Kind::Px4Copter, "NAV_DLL_ACT", 0.0, "failsafe", Fail, "set NAV_DLL_ACT to 2"),
        (Kind::Px4Copter, "COM_DLL_EXCEPT", 5.0, "failsafe", Fail, "set COM_DLL_EXCEPT to 4"),
        (Kind::Px4Copter, "COM_DL_LOSS_T", 10.0, "failsafe", Warn, "set COM_DL_LOSS_T to 5"),
        (Kind::Px4Rover, "NAV_DLL_ACT", 2.0, "failsafe", Fail, "set NAV_DLL_ACT to 1"),
    ] {
        let found =
            checked(kind, |bench| _ = bench.it().parameters.insert(name, value)).finding(check);
        assert!(found.0 == verdict && found.1.ends_with(remedy), "{kind:?}, {name}: {found:?}");
    }
}

#[test]
fn a_failsafe_that_is_switched_off_before_the_start_shows_within_the_time_of_a_check() {
    let mut bench = checked(Kind::Rover, |_| {});
    bench.it().parameters.insert("FS_GCS_ENABLE", 0.0);
    bench.run(3.5);
    assert_eq!(bench.finding("failsafe").0, Fail);
}

#[test]
fn a_failsafe_that_cannot_be_read_fails_and_is_an_alarm_in_a_mission() {
    let mut bench = checked(Kind::Px4Rover, |bench| bench.it().parameters.clear());
    assert!(bench.finding("failsafe").1.starts_with("NAV_DLL_ACT cannot be read"));
    bench.restart(Role::Command);
    bench.run(6.0);
    assert!(bench.alarm("no-failsafe").unwrap().ends_with("set NAV_DLL_ACT to 1"));
}

#[test]
fn a_check_gives_no_route_to_a_vehicle_that_would_drive_it_or_that_a_pilot_has() {
    for mode in [Mode::Auto, Mode::Manual] {
        let mut bench = checked(Kind::Rover, |bench| bench.it().mode = mode);
        assert_eq!((bench.finding("mode").0, bench.finding("route").0), (Fail, Pending));
        assert!(bench.it().store.items.is_empty() && bench.it().mode == mode);
    }
}

#[test]
fn a_wrong_system_id_and_a_second_ground_station_are_found() {
    let bench = checked(Kind::Rover, |bench| bench.it().system = 9);
    assert!(bench.finding("autopilot").1.contains("only from the systems [9]"));

    let mut bench = checked(Kind::Rover, |_| {});
    let (mavtype, autopilot) = (MavType::MAV_TYPE_GCS, MavAutopilot::MAV_AUTOPILOT_INVALID);
    let rival = MavMessage::HEARTBEAT(HEARTBEAT_DATA { mavtype, autopilot, ..Default::default() });
    bench.arrive(Incoming::Bytes(Peer::Only, framed(bench.version, (255, 190), &rival)));
    bench.run(1.0);
    assert!(bench.finding("failsafe").1.starts_with("another ground station"));
}
