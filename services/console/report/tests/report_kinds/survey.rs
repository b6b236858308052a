//! Drones.

use std::f64::consts::PI;

use headland_protocol::air::Photo;
use headland_protocol::survey::*;
use headland_protocol::{Message, Phase, Telemetry, Vehicle, VehicleState, air};

use crate::tape::*;

/// Two drones with a 20 m swath, over 100 by 60 m. A photograph from 20 m spans 20 by 10 m.
fn start() -> Tape {
    let drones = ["d1", "d2"].map(|id| {
        let mut drone = Vehicle { has_more: true, ..Vehicle::drone(id.parse().unwrap()) };
        drone.airframe.as_mut().unwrap().camera =
            Some(Camera { focal_mm: 6.0, sensor_width_mm: 6.0, width_px: 4000, height_px: 2000 });
        drone
    });
    let layer = |it: &Vehicle| Layer {
        drone: it.id.clone(),
        alt_m: 20.0,
        swath_m: 20.0,
        photo_every_m: 10.0,
    };
    let (layers, mut plan) = (drones.iter().map(layer).collect(), plan(drones.into()));
    plan.field = rectangle([0.0, 0.0], [100.0, 60.0]);
    let ground = Region(vec![plan.field.clone()]);
    plan.survey = Some(Survey { fence: ground.clone(), ground, layers, ..Survey::default() });
    Tape::start(plan, Vec::new())
}

fn report(tape: &mut Tape, place: (f64, f64), [speed_mps, alt_m]: [f64; 2], state: VehicleState) {
    tape.report(0, place, speed_mps, |it| {
        // Its nose points north-west, whichever way it flies.
        *it = Telemetry {
            state,
            heading_deg: 300.0,
            alt_m: Some(alt_m),
            wind_mps: Some(4.0),
            battery_pct: Some(100.0 - place.0 / 10.0),
            sections: Some(vec![u8::from(speed_mps > 1.0)]),
            ..it.clone()
        };
    });
}

/// After 10 s on the ground: 8 s up, 12 s from x = 20 to 80, a hover of 5 s, and 8 s down.
/// It flies 0.4 m beside its lane and 0.5 m above it.
fn sortie(tape: &mut Tape, route: &str, y: f64) {
    use VehicleState::*;
    let flown_y = y + 0.4;
    tape.run(10.0, |tape, _| report(tape, (20.0, flown_y), [0.0, 0.0], Ready));
    tape.reroute(0, lane(route, [20.0, 80.0], y, Some(20.0)), true);
    tape.run(8.0, |tape, t| report(tape, (20.0, flown_y), [0.0, 0.7 + 2.5 * t], Moving));
    tape.run(12.0, |tape, t| report(tape, (21.25 + 5.0 * t, flown_y), [5.0, 20.5], Moving));
    tape.run(5.0, |tape, _| report(tape, (80.0, flown_y), [0.2, 20.5], Paused));
    tape.run(8.0, |tape, t| report(tape, (80.0, flown_y), [0.0, 20.5 - 2.5 * t], Moving));
    tape.run(1.0, |tape, _| report(tape, (80.0, flown_y), [0.0, 0.0], Finished));
}

#[test]
fn the_papers_metrics_and_the_ground_covered_hold_across_two_sorties() {
    let mut tape = start();
    sortie(&mut tape, "a", 15.0);
    sortie(&mut tape, "b", 45.0);
    tape.run(20.0, |tape, _| report(tape, (80.0, 45.4), [0.0, 0.0], VehicleState::Finished));
    let written = tape.end(Phase::Aborted);

    for (code, expected, within) in [
        ("mission-time", 87.0, 0.01),
        ("grounded-time", 21.0, 0.01),
        ("flight-time", 66.0, 0.01),
        ("hovering-time", 10.0, 2.0),
        ("effective-time", 56.0, 2.0),
        ("path", 120.0, 0.1),
        ("position-error-mean", 0.4, 0.01),
        ("altitude-error-max", 0.5, 0.01),
        ("relative-altitude-error-mean", 2.5, 0.01),
        ("wind-mean", 4.0, 0.01),
    ] {
        written.has(&format!("vehicle=d1 code={code}"), "value", expected, within);
        written.has(&format!("vehicle= code={code}"), "value", expected, within);
    }
    let covered_m2 = 2.0 * (58.75 * 20.0 + PI * 100.0);
    written.has("code=covered", "area_m2", covered_m2, 4.0);
    written.has("code=uncovered", "area_m2", 6000.0 - covered_m2, 4.0);
    written.has("vehicle=d1 code=working", "duration_s", 24.0, 0.01);
    let sorties = written.all("record=sortie state=landed");
    assert!(sorties.len() == 2 && sorties.iter().all(|it| it["value"] == 6.0), "{sorties:?}");
    assert!(written.all("code=missed").is_empty() && !written.page.contains("As applied"));
}

#[test]
fn a_photograph_is_listed_once_where_it_was_taken_and_one_that_was_lost_is_counted() {
    let mut tape = start();
    tape.run(1.0, |tape, _| report(tape, (0.0, 0.0), [0.0, 0.0], VehicleState::Ready));
    for (route, number, x) in [("a", 1, 20.0), ("a", 3, 40.0), ("a", 1, 20.0), (MARKUP, 1, 45.0)] {
        let (place, route) = (at(x, 30.0), route.into());
        let (lat, lon) = (place.lat, place.lon);
        let photo = Photo {
            time_ms: 1,
            route,
            number,
            along_m: x,
            lat,
            lon,
            alt_m: 20.0,
            heading_deg: 90.0,
        };
        tape.say(Message::Air(tape.id(0), air::Said::Photo(photo)));
    }
    let written = tape.end(Phase::Aborted);

    written.has("code=photos", "count", 3.0, 0.0);
    written.has("code=unrecorded-photos", "count", 1.0, 0.0);
    written.has("code=in-photographs", "area_m2", 20.0 * (10.0 + 15.0), 1.0);
    let second = at(40.0, 30.0);
    let photos =
        Vec::from_iter(written.features.iter().filter(|it| it["properties"]["record"] == "photo"));
    assert!((photos[1]["geometry"]["coordinates"][0].as_f64().unwrap() - second.lon).abs() < 1e-9);
    let row = format!("{:.7},{:.7},,,1,3,,,a,20.0,90.0,,", second.lat, second.lon);
    assert!(photos.len() == 3 && written.csv.contains(&row), "{}", written.csv);
}

#[test]
fn agreements_have_their_rounds_and_shares_and_a_drone_that_was_relieved_has_dropped_out() {
    let mut tape = start();
    let portion = |drone, [south, north]: [f64; 2]| {
        let region = Region(vec![rectangle([0.0, south], [100.0, north])]);
        Portion { drone, region, area_m2: 100.0 * (north - south), finish_s: 90.0 }
    };
    let first = vec![portion(tape.id(0), [0.0, 40.0]), portion(tape.id(1), [40.0, 60.0])];
    let second = vec![portion(tape.id(0), [40.0, 60.0])];
    let relief = Relief { drone: tape.id(1), route: None };
    for (place, (portions, relieves)) in
        [(first, vec![]), (second, vec![relief])].into_iter().enumerate()
    {
        let caller = Party { drone: tape.id(0), life: "l".into() };
        let session = Session { mission: "m".into(), agreement: place, attempt: 1, caller };
        let call = Call { session, ground: Region::default(), relieves: vec![], parties: vec![] };
        tape.run(3.0, |tape, _| tape.say(Message::Survey(tape.id(0), Said::Call(call.clone()))));
        let agreement = Agreement { portions, relieves, attempt: 1, rounds: 7 + place as u32 };
        tape.revise(|plan| plan.survey.as_mut().unwrap().agreements.push(agreement));
    }
    let written = tape.end(Phase::Aborted);

    written.has("record=agreement vehicle=", "count", 7.0, 0.0);
    written.has("record=agreement vehicle=d2", "duration_s", 3.0, 0.0);
    written.has("record=agreement vehicle=d2", "time_s", 6.0, 0.0);
    written.has("record=share vehicle=d2", "area_m2", 2000.0, 0.0);
    written.says("Dropped out: d2.");
    written.says("The shares of agreement 2");
}
