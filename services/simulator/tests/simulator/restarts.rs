//! The simulator is killed, and starts again from what it saved.

use headland_geometry::distance_m;
use headland_protocol::{Action, Mishap, VehicleState};
use headland_simulator::{Options, blueprint};

use crate::routes::{Pen, swath};
use crate::yard::*;

#[test]
fn killed_at_any_moment_it_loses_at_most_a_second_of_driving_and_finishes() {
    let pen = Pen::new(1.0).straight(5.0).arc(3.3, 400.0).change_gear().straight(5.0);
    let route = pen.route();
    for at_s in (1..40).map(|step| f64::from(step) * 0.93) {
        let mut yard = Yard::driving(tractor(), &route, Vec::new());
        let (before, clock_ms) = (yard.run(at_s).last(), yard.report().time_ms);
        yard.crash();
        yard.brief(tractor(), &route, Vec::new());
        assert!(distance_m(yard.last().pose.at, before.pose.at) <= 1.0);
        assert!(yard.run(0.25).report().time_ms > clock_ms);
        let end = route.pose_at(route.length_m()).at;
        assert!(distance_m(yard.finish().last().pose.at, end) < 0.05, "killed at {at_s}");
    }
}

#[test]
fn a_vehicle_that_stood_is_exactly_where_it_was_and_its_clock_has_not_gone_back() {
    let mut yard = Yard::driving(tractor(), &swath(50.0), Vec::new());
    yard.run(7.0).order = Some(command(Action::Pause));
    let (before, clock_ms) = (yard.run(31.0).last(), yard.report().time_ms);
    yard.crash();
    yard.brief(tractor(), &swath(50.0), Vec::new());
    assert_eq!(yard.run(0.25).last().pose, before.pose);
    assert!(yard.report().time_ms > clock_ms);
    assert_eq!(yard.report().state, VehicleState::Paused);
}

#[test]
fn the_script_carries_on_and_plays_nothing_twice() {
    let found = |code: &str| Mishap::OnBoard { code: code.to_owned() };
    let faults = vec![fault(1.0, 1.0, found("over")), fault(3.0, 9.0, found("standing"))];
    let mut yard = Yard::standing(tractor(), &swath(50.0), faults.clone());
    yard.run(6.0).crash();
    yard.said.clear();
    yard.run(100.0).brief(tractor(), &swath(50.0), faults);
    let faults = yard.run(20.0).faults();
    assert!(faults[0].1.active && faults.iter().all(|(_, it)| it.code == "standing"));
    assert_near(faults.iter().find(|(_, it)| !it.active).unwrap().0, 112.5, 1.0);
}

#[test]
fn the_state_of_version_1_is_read() {
    let mut yard = Yard::empty(1, false);
    yard.stored = Some(include_str!("../stored/v1.json").to_owned());
    yard.crash();
    yard.brief(tractor(), &swath(50.0), Vec::new());
    assert_near(yard.run(1.0).last().pose.at.x, 12.5, 1e-6);
    assert_eq!(yard.report().seq, Some(52));
}

#[test]
fn a_damaged_state_is_refused() {
    let built = blueprint(Options::default()).build(1, Some("{\"version\":1".to_owned()));
    assert!(built.is_err_and(|error| error.to_string().contains("damaged")));
}

#[test]
fn a_drone_in_the_state_of_version_1_is_found_hovering() {
    let mut yard = Yard::empty(1, false);
    yard.stored = Some(include_str!("../stored/v1-drone.json").to_owned());
    yard.crash();
    let drone = headland_protocol::Vehicle::drone(t1());
    let drone = headland_protocol::Vehicle { route: Some("r1".into()), ..drone };
    yard.brief(drone, &swath(50.0), Vec::new());
    assert_near(yard.run(1.0).last().pose.at.x, 12.5, 0.01);
    assert_near(yard.report().alt_m.unwrap(), 10.0, 0.1);
    assert_near(yard.report().battery_pct.unwrap(), 61.4, 0.15);
}
