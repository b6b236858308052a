use headland_protocol::{Phase, Severity, VehicleState};

use crate::rig::Rig;
use crate::routes;

#[test]
fn a_drift_warns_then_turns_critical_and_steps_down_again_under_one_id() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    for (time_s, right_m, severity) in [
        (5.0, 0.5, Severity::Warning),
        (8.0, 1.2, Severity::Critical),
        (11.0, 0.5, Severity::Warning),
    ] {
        rig.run_to(time_s).puppet().right_m = right_m;
        assert_eq!(rig.run_to(time_s + 2.0).episodes[0].newest.severity, severity);
    }
    rig.puppet().right_m = 0.0;
    assert!(rig.run_to(15.0).standing().is_empty());
    assert_eq!(rig.raised(), ["wrong-position"]);
}

#[test]
fn a_vehicle_that_wavers_about_the_limit_raises_one_alarm() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    for step in 1..10 {
        rig.run_to(f64::from(2 * step)).puppet().right_m = if step % 2 == 1 { 0.35 } else { 0.29 };
    }
    assert_eq!(rig.raised(), ["wrong-position"]);
}

#[test]
fn one_stray_position_is_no_alarm() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    rig.run_to(5.0).puppet().right_m = 1.5;
    rig.run_to(5.25).puppet().right_m = 0.0;
    rig.run_to(10.0).assert_quiet();
}

#[test]
fn turning_up_on_another_swath_stands_for_some_seconds() {
    let mut rig = Rig::running(routes::swaths(), |_| {});
    rig.run_to(10.0).puppet().along_m = 60.0;
    assert_eq!(rig.run_to(14.0).standing(), ["wrong-position/missed"]);
    assert!(rig.run_to(18.0).standing().is_empty());
    rig.puppet().along_m = 5.0;
    assert_eq!(rig.run_to(22.0).standing(), ["wrong-position/out-of-order"]);
}

#[test]
fn a_vehicle_on_its_route_but_not_at_its_start_is_in_the_wrong_position() {
    let mut rig = Rig::planned(routes::straight(), 1, |_| {});
    rig.puppet().along_m = 2.5;
    rig.puppet().misreport = Box::new(|report| report.state = VehicleState::Ready);
    assert_eq!(rig.run_to(2.0).standing(), ["wrong-position"]);
    assert_eq!(rig.episodes[0].newest.text, "t1 is 2.50 m from the start of its route");
    rig.is_paused = true;
    rig.set_phase(Phase::Running);
    assert_eq!(rig.run_to(6.0).standing(), ["wrong-position"]);
    rig.puppet().along_m = 0.0;
    assert!(rig.run_to(9.0).standing().is_empty());
}

#[test]
fn a_vehicle_that_reboots_on_its_way_need_not_be_at_its_start() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    rig.run_to(10.0).is_paused = true;
    rig.run_to(12.0).puppet().misreport = Box::new(|report| {
        (report.state, report.time_ms) = (VehicleState::Ready, report.time_ms - 11_000);
    });
    rig.run_to(20.0).assert_quiet();
}
