use headland_protocol::Phase;

use crate::rig::Rig;
use crate::routes;

#[test]
fn silence_is_told_at_the_limit_and_ends_with_the_next_report() {
    let mut rig = Rig::running(routes::straight(), |plan| plan.limits.silence_limit_s = 0.73);
    rig.run_to(5.1).puppet().is_mute = true;
    rig.run_to(9.0).puppet().is_mute = false;
    assert_eq!(rig.run_to(12.0).raised(), ["service-disruption/telemetry"]);
    // The last report left at 5 s, and each takes a millisecond to arrive.
    assert!((rig.episodes[0].raised_s - 5.731).abs() < 1e-4, "{:?}", rig.episodes);
    assert_eq!(rig.episodes[0].cleared_s, Some(9.001));
}

#[test]
fn a_vehicle_that_has_never_reported_is_missed_only_once_the_mission_runs() {
    let mut rig = Rig::planned(routes::straight(), 1, |_| {});
    rig.puppet().is_mute = true;
    rig.run_to(20.0).assert_quiet();
    rig.set_phase(Phase::Running);
    assert_eq!(rig.run_to(23.0).standing(), ["service-disruption/telemetry"]);
}

#[test]
fn a_running_mission_that_only_the_broker_remembers_misses_nobody() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    rig.puppet().is_mute = true;
    rig.run_to(1.0);
    rig.world.services().iter().for_each(|id| rig.world.restart(id).unwrap());
    rig.run_to(20.0).assert_quiet();
}

#[test]
fn each_source_has_its_own_alarm_which_ends_when_it_is_fresh_or_gone() {
    let mut rig = Rig::running(routes::straight(), |_| {});
    let ages = |rig: &mut Rig, ages: &'static [(&str, f64)]| {
        rig.puppet().misreport = Box::new(move |report| {
            report.ages_ms = ages.iter().map(|(name, age)| (name.parse().unwrap(), *age)).collect();
        });
    };
    ages(&mut rig, &[("imu", 1001.0), ("lidar", 5000.0), ("radar", 1000.0)]);
    assert_eq!(rig.run_to(3.0).standing(), ["service-disruption/lidar", "service-disruption/imu"]);
    ages(&mut rig, &[("imu", 20.0)]);
    assert!(rig.run_to(4.0).standing().is_empty());
}
