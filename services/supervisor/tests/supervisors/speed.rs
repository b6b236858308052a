use headland_protocol::{Obeys, VehicleState};

use crate::rig::Rig;
use crate::routes;

#[test]
fn another_makers_vehicle_raises_nothing_at_any_rate_of_reports() {
    for route in [routes::swaths, routes::drawn, routes::shunt] {
        for every_ms in [50, 250, 1000] {
            let mut rig = Rig::running(route(), |_| {});
            rig.report_every_ms = every_ms;
            rig.until_m = 12.0;
            rig.run_to(25.0).until_m = 1e6;
            rig.run_to(30.0).is_paused = true;
            rig.run_to(35.0).is_paused = false;
            rig.run_to(220.0).assert_quiet();
            assert!(rig.progress.last().unwrap().finished);
        }
    }
}

#[test]
fn a_heavy_vehicle_may_gather_speed_and_brake_slowly() {
    let mut rig = Rig::running(routes::straight(), |plan| plan.vehicles[0].brake_mps2 = 0.15);
    (rig.puppet().acceleration_mps2, rig.puppet().brake_mps2) = (0.15, 0.15);
    rig.run_to(25.0).is_paused = true;
    rig.run_to(35.0).is_paused = false;
    rig.run_to(150.0).assert_quiet();
}

#[test]
fn missed_commands_raise_no_alarm_and_hide_no_stall() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    rig.is_missed = |seq| seq % 2 == 0 || (9..40).contains(&seq);
    rig.run_to(3.0).is_paused = true;
    rig.run_to(7.0).is_paused = false;
    rig.run_to(12.0).assert_quiet();
    rig.puppet().misreport = Box::new(|report| report.sections = None);
    rig.puppet().extra_kmh = -3.0;
    assert_eq!(rig.run_to(17.0).standing(), ["wrong-speed/slow"]);
}

#[test]
fn a_stall_is_an_alarm_whatever_the_tolerance_and_ends_with_a_pause() {
    let mut rig = Rig::running(routes::straight(), |plan| plan.limits.speed_tolerance_kmh = 5.0);
    rig.run_to(5.0).puppet().extra_kmh = -3.0;
    assert_eq!(rig.run_to(8.0).standing(), ["wrong-speed/slow"]);
    rig.is_paused = true;
    assert!(rig.run_to(10.0).standing().is_empty());
}

#[test]
fn a_stall_at_a_change_of_gear_is_found_in_the_end() {
    let mut rig = Rig::running(routes::shunt(), |_| {});
    rig.puppet().misreport = Box::new(|report| report.sections = None);
    rig.run_to(17.8).puppet().extra_kmh = -3.0;
    rig.run_to(22.0).assert_quiet();
    assert_eq!(rig.run_to(27.0).standing(), ["wrong-speed/slow"]);
}

#[test]
fn a_vehicle_that_drives_on_when_paused_is_too_fast() {
    let mut rig = Rig::running(routes::straight(), |plan| plan.vehicles[0].obeys = Obeys::Pause);
    rig.puppet().heeds_authority = false;
    rig.run_to(5.0).puppet().is_deaf = true;
    rig.is_paused = true;
    assert_eq!(rig.run_to(10.0).raised(), ["wrong-speed/fast"]);
    assert_eq!(rig.episodes[0].newest.text, "t1 makes 3.0 km/h, but should stand");
}

#[test]
fn a_vehicle_that_overruns_its_authority_is_too_fast() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    (rig.until_m, rig.puppet().heeds_authority) = (5.0, false);
    rig.run_to(6.0).assert_quiet();
    assert_eq!(rig.run_to(9.5).raised(), ["wrong-speed/fast"]);
}

#[test]
fn a_vehicle_that_takes_no_commands_is_too_slow() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    rig.run_to(5.0).puppet().is_deaf = true;
    assert_eq!(rig.run_to(11.0).standing(), ["wrong-speed/slow"]);
}

#[test]
fn a_vehicle_that_tells_no_seq_is_held_to_the_newest_command() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    rig.puppet().misreport = Box::new(|report| report.seq = None);
    rig.run_to(5.0).is_paused = true;
    rig.run_to(10.0).is_paused = false;
    rig.run_to(15.0).assert_quiet();
    rig.puppet().extra_kmh = -1.5;
    assert_eq!(rig.run_to(18.0).raised(), ["wrong-speed/slow"]);
}

#[test]
fn neither_speed_nor_track_is_held_against_a_driver() {
    for is_watched in [true, false] {
        let mut rig = Rig::running(routes::straight(), |plan| {
            plan.vehicles[0].obeys = if is_watched { Obeys::Nothing } else { Obeys::Authority };
        });
        (rig.puppet().extra_kmh, rig.puppet().right_m) = (6.0, 1.5);
        if !is_watched {
            rig.puppet().misreport = Box::new(|report| report.state = VehicleState::Manual);
        }
        rig.run_to(20.0).assert_quiet();
    }
}
