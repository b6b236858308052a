//! Pilots, reboots, silence, and vehicles that do not do as they are told.

use headland_bridge::Role;
use headland_protocol::{Severity, VehicleState};
use headland_service::Input;
use mavlink::dialects::common::MavCmd::*;
use mavlink::dialects::common::MavMessage;

use crate::bench::{Base, Bench};
use crate::missions::KINDS;
use crate::vehicle::{Kind, Mode};

fn under_way(kind: Kind) -> Bench {
    let mut bench = Bench::of(kind);
    bench.drive_to(8.0);
    bench
}

/// As recovery and the operator do for an alarm that is latched.
fn stop_and_resume(bench: &mut Bench, code: &'static str) {
    assert_eq!(bench.alarms[code].severity, Severity::Critical);
    bench.base = Base::Stop(code);
    bench.until(|bench| bench.alarm(code).is_none());
    bench.base = Base::Go;
}

fn heartbeats(bench: &mut Bench, for_s: f64) -> usize {
    bench.it().heard.clear();
    bench.run(for_s);
    bench.it().heard.iter().filter(|it| matches!(it, MavMessage::HEARTBEAT(_))).count()
}

#[test]
fn a_pilot_is_never_overridden_and_hands_back_by_switching_to_the_mission() {
    for kind in KINDS {
        let mut bench = under_way(kind);
        bench.it().enter(Mode::Manual);
        bench.run(4.0);
        assert_eq!((bench.report().state, bench.it().outputs), (VehicleState::Manual, [false; 2]));
        (bench.it().outputs, bench.it().at.y) = ([true; 2], 1.5);
        for base in [Base::Go, Base::Pause("manual"), Base::Stop("operator-land"), Base::Go] {
            bench.base = base;
            assert_eq!(heartbeats(&mut bench, 5.0), 20);
            assert_eq!((bench.it().mode, bench.it().outputs), (Mode::Manual, [true; 2]));
        }
        bench.give(Input::Shutdown);
        bench.restart(Role::Command);
        assert!(bench.stays() && bench.it().mode == Mode::Manual);
        bench.it().enter(Mode::Auto);
        bench.finish();
        assert!(bench.it().driven_m < 31.5 && bench.ever_raised.is_empty());
    }
}

#[test]
fn a_vehicle_that_somebody_halts_on_the_spot_waits_for_the_operator() {
    for modes in [&[Mode::Hold][..], &[Mode::Manual, Mode::Hold]] {
        let mut bench = under_way(Kind::Rover);
        for &mode in modes {
            bench.it().enter(mode);
            bench.run(1.0);
        }
        assert!(bench.stays() && bench.it().outputs == [false; 2]);
        stop_and_resume(&mut bench, "halted-on-board");
        bench.finish();
    }
}

#[test]
fn a_vehicle_that_is_not_armed_is_given_its_route_and_left_so() {
    for kind in KINDS {
        let mut bench = Bench::of(kind);
        (bench.it().is_armed, bench.it().mode) = (false, Mode::Auto);
        assert!(bench.stays() && bench.alarm("not-armed").is_some());
        assert_eq!((bench.it().mode, bench.report().state), (Mode::Hold, VehicleState::Disabled));
        assert_eq!(bench.it().store.uploads, 1);
        bench.it().is_armed = true;
        bench.finish();
    }
}

#[test]
fn a_rebooted_vehicle_waits_for_the_operator_even_if_no_bridge_saw_it_happen() {
    for is_seen in [true, false] {
        let mut bench = Bench::of(Kind::Rover);
        bench.drive_to(17.0);
        bench.it().reboot();
        bench.it().is_armed = true;
        bench.it().store.items.clear();
        if !is_seen {
            bench.restart(Role::Command);
        }
        bench.until(|bench| bench.alarm("vehicle-rebooted").is_some());
        assert!(bench.stays());
        stop_and_resume(&mut bench, "vehicle-rebooted");
        bench.finish();
        assert!(bench.it().driven_m < 30.5);
    }
}

#[test]
fn a_new_bridge_halts_a_vehicle_that_it_finds_under_way_and_sends_it_on_from_there() {
    for (kind, gap_s) in KINDS.into_iter().zip([9.0, 1.0, 0.0, 9.0]) {
        let mut bench = under_way(kind);
        bench.kill();
        bench.run(gap_s);
        bench.restart(Role::Command);
        assert!(bench.until(|bench| bench.it().mode == Mode::Hold) <= 0.5);
        bench.finish();
        assert!((bench.it().driven_m - 30.0).abs() < 1.0, "{kind:?}: {}", bench.it().driven_m);
        assert!(bench.ever_raised.is_empty(), "{kind:?}: {:?}", bench.alarms);
    }
}

#[test]
fn a_bridge_that_shuts_down_halts_its_vehicles() {
    let mut bench = under_way(Kind::Rover);
    bench.give(Input::Shutdown);
    bench.kill();
    bench.step();
    assert_eq!((bench.it().mode, bench.it().outputs), (Mode::Hold, [false; 2]));
}

#[test]
fn heartbeats_flow_only_while_the_vehicle_is_supervised() {
    let mut bench = under_way(Kind::Rover);
    for (base, count) in [
        (Base::Pause("traffic"), 20),
        (Base::Silent, 0),
        (Base::Pause("service-lost"), 0),
        (Base::Go, 20),
    ] {
        bench.base = base;
        bench.run(2.0);
        assert_eq!(heartbeats(&mut bench, 5.0), count, "{base:?}");
    }
    bench.finish();
}

#[test]
fn a_halt_that_is_only_acknowledged_is_an_alarm_and_is_left_to_the_failsafe() {
    let mut bench = Bench::of(Kind::Rover);
    bench.drive_to(1.0);
    bench.it().shrugs_off.push(MAV_CMD_DO_SET_MODE);
    bench.it().heard.clear();
    bench.base = Base::Pause("traffic");
    bench.run(5.5);
    assert_eq!(bench.alarm("command-ignored"), Some("v1 has not gone into HOLD"));
    let tries = bench.it().commands(MAV_CMD_DO_SET_MODE);
    assert!(tries.len() > 15 && (0..).zip(tries).all(|(count, it)| it.confirmation == count));
    assert!(bench.stays() && bench.alarm("command-ignored").is_none());
}

#[test]
fn a_limit_on_speed_that_is_only_acknowledged_is_an_alarm() {
    let mut bench = Bench::of(Kind::Px4Rover);
    bench.drive_to(6.0);
    bench.it().shrugs_off.push(MAV_CMD_DO_CHANGE_SPEED);
    bench.base = Base::Slow(0.5);
    bench.run(5.0);
    assert_eq!(bench.alarm("command-ignored"), Some("v1 has not slowed down"));
}

#[test]
fn an_implement_that_will_not_shut_is_an_alarm_until_it_does() {
    let mut bench = under_way(Kind::Rover);
    bench.it().refuses.push(MAV_CMD_DO_SET_RELAY);
    bench.base = Base::Pause("traffic");
    bench.run(8.0);
    let text = "v1 has not switched its implement: it refuses";
    assert_eq!(bench.alarm("command-ignored"), Some(text));
    bench.it().refuses.clear();
    bench.run(3.0);
    assert!(bench.it().outputs == [false; 2] && bench.alarm("command-ignored").is_none());
}

#[test]
fn a_link_that_drops_either_way_stops_the_vehicle_and_one_that_returns_lets_it_go_on() {
    for (loss, stops_within_s) in [((0.0, 1.0), 1.7), ((1.0, 1.0), 5.1)] {
        let mut bench = under_way(Kind::Rover);
        bench.loss = loss;
        assert!(bench.until(|bench| bench.it().mode == Mode::Hold) <= stops_within_s);
        assert!(bench.stays());
        bench.loss = (0.0, 0.0);
        bench.finish();
        assert!(bench.it().driven_m < 30.5);
    }
}

#[test]
fn a_link_that_was_long_away_does_not_bring_word_of_a_lost_fix() {
    for tenths in 0..10 {
        let mut bench = under_way(Kind::Rover);
        bench.loss = (1.0, 1.0);
        bench.run(15.0 + f64::from(tenths) / 10.0);
        bench.loss = (0.0, 0.0);
        for _ in 0..100 {
            bench.step();
            assert_ne!(bench.report().fix, Some(headland_protocol::Fix::None));
        }
    }
}

#[test]
fn a_pilot_who_takes_over_a_vehicle_that_cannot_be_heard_keeps_it() {
    let mut bench = under_way(Kind::Rover);
    bench.loss = (0.0, 1.0);
    bench.run(3.5);
    bench.it().enter(Mode::Manual);
    bench.run(20.0);
    assert_eq!(bench.it().mode, Mode::Manual);
}

#[test]
fn a_route_that_reads_back_differently_or_begins_far_away_is_never_started() {
    for (error_e7, north_m, cause) in [(50, 0.0, "reads back differently"), (0, 9.0, "9 m from")] {
        let mut bench = Bench::of(Kind::Rover);
        (bench.it().store.error_e7, bench.it().at.y) = (error_e7, north_m);
        assert!(bench.stays() && bench.it().driven_m == 0.0);
        assert!(bench.alarm("route-rejected").unwrap().contains(cause), "{:?}", bench.alarms);
        (bench.it().store.error_e7, bench.it().at.y) = (0, 0.0);
        bench.finish();
    }
}
