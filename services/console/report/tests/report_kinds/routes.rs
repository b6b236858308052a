//! A vehicle with several routes, and a mission with several kinds.

use headland_protocol::orchard::{Map, Zone, ZoneKind};
use headland_protocol::*;

use crate::tape::*;

/// At 5 m/s, with the section on. The boom is 2 m behind the position.
pub fn spray(tape: &mut Tape, index: usize, [from_x, to_x]: [f64; 2], y: f64) {
    tape.run((to_x - from_x) / 5.0 + 0.25, |tape, time_s| {
        tape.report(index, (from_x + 5.0 * time_s, y), 5.0, |it| it.sections = Some(vec![1]));
    });
}

fn stand(tape: &mut Tape, x: f64, for_s: f64) {
    tape.run(for_s, |tape, _| tape.report(0, (x, 0.0), 0.0, |it| it.sections = Some(vec![0])));
}

#[test]
fn the_end_of_a_first_route_is_not_the_end_of_the_work_and_every_route_counts_as_planned() {
    let tractor = Vehicle { has_more: true, ..sprayer("t1", VehicleKind::Tractor) };
    let mut tape = Tape::start(plan(vec![tractor]), vec![lane("a", [0.0, 50.0], 0.0, None)]);
    spray(&mut tape, 0, [0.0, 50.0], 0.0);
    let finished = Message::Unit(tape.id(0), Unit { state: UnitState::Finished, holds: vec![] });
    tape.say(finished.clone());
    stand(&mut tape, 50.0, 10.0);
    tape.reroute(0, lane("b", [50.0, 150.0], 0.0, None), false);
    tape.say(finished);
    spray(&mut tape, 0, [50.0, 100.0], 0.0);
    stand(&mut tape, 100.0, 6.0);
    let written = tape.end(Phase::Aborted);

    written.has("code=target", "area_m2", 150.0 * 4.0, 1.0);
    written.has("code=treated", "area_m2", 100.0 * 4.0, 1.0);
    written.has("code=off-target", "area_m2", 0.0, 1.0);
    written.has("record=waiting code=next-route", "duration_s", 10.0, 0.3);
    written.has("record=time code=waiting", "duration_s", 16.0, 0.3);
    written.has("record=vehicle state=unfinished", "distance_m", 100.0, 0.1);
    assert!(written.csv.lines().next().unwrap().ends_with(",text,version"));
}

#[test]
fn in_a_mixed_mission_each_kind_is_measured_against_its_own_ground() {
    let orchard = Vehicle {
        sensors: Some(sensing::Kit::for_length(3.4).into()),
        ..sprayer("o1", VehicleKind::OrchardTractor)
    };
    let mut plan = plan(vec![sprayer("t1", VehicleKind::Tractor), orchard]);
    plan.field = rectangle([0.0, -2.0], [40.0, 2.0]);
    let zone = Zone { kind: ZoneKind::DenseTrees, rings: rectangle([0.0, 28.0], [30.0, 32.0]) };
    plan.orchard = Some(Map { rows: Vec::new(), zones: vec![zone], canopy_m: 1.0 });
    let routes = vec![lane("a", [2.0, 42.0], 0.0, None), lane("b", [2.0, 32.0], 30.0, None)];
    let mut tape = Tape::start(plan, routes);
    spray(&mut tape, 0, [2.0, 42.0], 0.0);
    spray(&mut tape, 1, [2.0, 32.0], 30.0);
    let written = tape.end(Phase::Completed);

    for (code, area_m2) in
        [("treated", 160.0), ("off-target", 0.0), ("trees-sprayed", 120.0), ("outside-trees", 0.0)]
    {
        written.has(&format!("code={code}"), "area_m2", area_m2, 0.5);
    }
}
