//! Orchard tractors.

use headland_protocol::orchard::SemanticState::{DenseTrees, Headland, SparseTrees};
use headland_protocol::orchard::{Map, Perception, Zone, ZoneKind};
use headland_protocol::sensing::{Diagnosis, Instrument, Kit, Residual, Standing};
use headland_protocol::*;

use crate::routes::spray;
use crate::tape::*;

/// Trees on 50 by 8 m, with a road 10 m wide across them. The sprayer reaches 3 m to the row on
/// its left, and its own 2 m to the right.
fn start() -> Tape {
    let sensors = Some(Kit::for_length(3.4).into());
    let mut plan = plan(vec![Vehicle { sensors, ..sprayer("o1", VehicleKind::OrchardTractor) }]);
    let zones = [
        (ZoneKind::Headland, rectangle([-10.0, -10.0], [70.0, 10.0])),
        (ZoneKind::DenseTrees, rectangle([0.0, -2.0], [50.0, 6.0])),
        (ZoneKind::SparseTrees, rectangle([40.0, -2.0], [50.0, 6.0])),
        (ZoneKind::OpenField, rectangle([20.0, -10.0], [30.0, 10.0])),
    ];
    let zones = zones.map(|(kind, rings)| Zone { kind, rings }).into();
    plan.orchard =
        Some(Map { rows: vec![vec![at(-5.0, 3.0), at(55.0, 3.0)]], zones, canopy_m: 1.0 });
    Tape::start(plan, vec![lane("a", [2.0, 52.0], 0.0, None)])
}

#[test]
fn spray_on_a_road_through_the_trees_is_outside_them_and_its_middle_is_astray() {
    let mut tape = start();
    spray(&mut tape, 0, [2.0, 52.0], 0.0);
    let written = tape.end(Phase::Completed);
    for (code, area_m2) in [
        ("trees", 40.0 * 8.0),
        ("trees-sprayed", 40.0 * 5.0),
        ("trees-unplanned", 40.0 * 3.0),
        ("trees-unsprayed-sparse", 10.0 * 3.0),
        ("outside-trees", 10.0 * 5.0),
        ("far-outside-trees", 8.0 * 5.0),
    ] {
        written.has(&format!("code={code}"), "area_m2", area_m2, 0.5);
    }
    assert!(!written.page.contains("As applied"));
}

#[test]
fn a_sensors_health_and_its_residual_are_timed_and_nothing_is_claimed_through_a_silence() {
    let mut tape = start();
    let phases = [
        ("trusted", 10.0, 0.3, true),
        ("trusted", 1.0, 3.5, true),
        ("isolated", 6.0, 9.0, false),
        ("probation", 3.0, 0.2, false),
        ("trusted", 5.0, 0.2, true),
    ];
    for (state, for_s, ratio, trusted) in phases {
        let (sensor, cause) = (Instrument::Gnss, (!trusted).then(|| MARKUP.to_owned()));
        let name = Name::fixed("place-gnss");
        let diagnosis = Diagnosis {
            time_ms: 1,
            sensors: vec![Standing { sensor, state: Name::fixed(state), trusted, cause }],
            residuals: vec![Residual { name, sensors: vec![sensor], ratio, active: trusted }],
            across_m: 0.05,
            along_m: 0.1,
            lost: None,
        };
        let message = Message::Sensing(tape.id(0), sensing::Said::Diagnosis(diagnosis));
        tape.run(for_s, |tape, _| tape.say(message.clone()));
    }
    tape.run(30.0, |tape, _| tape.report(0, (2.0, 0.0), 0.0, |_| {}));
    let written = tape.end(Phase::Aborted);

    for (state, spent_s) in [("trusted", 16.0 + 1.75), ("isolated", 6.0), ("probation", 3.0)] {
        written.has(&format!("record=sensor code=gnss state={state}"), "duration_s", spent_s, 0.0);
    }
    written.has("record=sensor-drop", "time_s", 11.0, 0.0);
    written.has("record=sensor-drop", "duration_s", 9.0, 0.0);
    written.has("record=residual", "value", 9.0, 0.0);
    written.has("record=residual", "duration_s", 7.0, 0.0);
    written.says("&lt;script&gt;");
}

#[test]
fn what_was_believed_is_tabled_against_the_map_and_only_trees_against_none_contradict_it() {
    let mut tape = start();
    tape.say(Message::Unit(tape.id(0), Unit { state: UnitState::Moving, holds: Vec::new() }));
    for (believed, mapped, for_s) in [
        (Headland, None, 4.0),
        (DenseTrees, Some(DenseTrees), 15.0),
        (SparseTrees, Some(DenseTrees), 3.0),
        (Headland, Some(DenseTrees), 2.0),
    ] {
        let perception = Perception {
            time_ms: 1,
            believed,
            probabilities: [0.2; 5],
            mapped,
            indicators: Default::default(),
            rules: Vec::new(),
            uses_rows: true,
            may_spray: true,
            obstacle: (believed == SparseTrees).then(|| at(5.0, 0.0)),
        };
        let message = Message::Orchard(tape.id(0), orchard::Said::Perception(perception));
        tape.run(for_s, |tape, _| {
            tape.say(message.clone());
            tape.report(0, (2.0, 0.0), 0.0, |_| {});
        });
    }
    let written = tape.end(Phase::Aborted);
    written.has("record=waiting code=obstacle-ahead", "duration_s", 3.0, 0.0);
    written.has("code=dense-trees state=sparse-trees", "duration_s", 3.0, 0.0);
    written.has("code=no-pose state=headland", "duration_s", 4.0, 0.0);
    written.says("agreed with the map for 75.0 % of the time. For 2 s, one had trees");
}
