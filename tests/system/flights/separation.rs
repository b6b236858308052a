//! Drones among drones, and among those on the ground.

use headland_protocol::air::Descent;

use super::*;
use crate::farm::{Losing, fault, obeying, tractor};

fn crossing(heights_m: [f64; 2]) -> Vec<Entrant> {
    let [low_m, high_m] = heights_m;
    vec![
        drone("d1", &[(-60.0, 0.0, low_m), (60.0, 0.0, low_m)]),
        drone("d2", &[(0.0, -60.0, high_m), (0.0, 60.0, high_m)]),
    ]
}

#[track_caller]
fn keeps_apart(farm: &mut Farm) {
    farm.flies_to_the_end();
    assert!(farm.least_separation_m("d1", "d2") > 5.0, "{}", farm.least_separation_m("d1", "d2"));
    assert!(farm.raised(code::VERY_CLOSE).is_empty());
}

#[test]
fn drones_that_would_meet_take_turns_however_they_obey() {
    let head_on = || {
        vec![
            drone(
                "d1",
                &[(0.0, 20.0, 15.0), (0.0, 0.0, 15.0), (100.0, 0.0, 15.0), (100.0, 20.0, 15.0)],
            ),
            drone(
                "d2",
                &[(90.0, -20.0, 15.0), (90.0, 0.0, 15.0), (10.0, 0.0, 15.0), (10.0, -20.0, 15.0)],
            ),
        ]
    };
    for obeys in [Obeys::Authority, Obeys::Pause] {
        for fleet in [crossing([15.0; 2]), head_on()] {
            let mut farm = Farm::new(fleet.into_iter().map(|it| obeying(obeys, it)).collect());
            keeps_apart(&mut farm);
            assert!(!farm.raised(code::COLLISION).is_empty());
            assert_eq!(farm.codes(), [""; 0], "{:?}", farm.alarms);
        }
    }
}

#[test]
fn drones_whose_failsafe_is_to_return_cross_in_their_layers_without_waiting() {
    let mut fleet = crossing([15.0, 23.0]);
    fleet[0] = drone("d1", &[(-76.0, 0.0, 15.0), (60.0, 0.0, 15.0)]);
    let returning = |it| built(|it| it.failsafe = Some(Descent::Return), it);
    let mut farm = Farm::new(fleet.into_iter().map(returning).collect());
    keeps_apart(&mut farm);
    assert!(farm.raised(code::COLLISION).is_empty(), "{:?}", farm.alarms);
    assert!(farm.least_separation_m("d1", "d2") < 10.0, "{}", farm.least_separation_m("d1", "d2"));
}

#[test]
fn drones_on_neighbouring_pads_climb_one_after_the_other() {
    let d1 = drone("d1", &[(0.0, 0.0, 15.0), (0.0, 50.0, 15.0), (0.0, 0.0, 15.0)]);
    let d2 = drone("d2", &[(3.0, 0.0, 25.0), (50.0, 0.0, 25.0), (3.0, 0.0, 25.0)]);
    keeps_apart(&mut Farm::new(vec![d1, d2]));
}

#[test]
fn separation_holds_whenever_the_base_falls_silent_for_good() {
    for from_s in [15.0, 19.0, 21.0, 23.0, 26.0] {
        let mut farm = Farm::new(crossing([15.0, 23.0]));
        farm.rehearsal
            .world
            .set_network(Box::new(Losing(move |now_s, _: &_, _: &_| now_s > from_s)));
        farm.run(from_s + 50.0);
        assert!(farm.least_separation_m("d1", "d2") > 5.0);
        assert_eq!([farm.alt_m("d1"), farm.alt_m("d2")], [0.0; 2]);
    }
}

#[test]
fn the_airspace_of_a_lost_drone_is_free_once_it_must_be_down() {
    let mut fleet = crossing([15.0; 2]);
    fleet[1] = drone("d2", &[(0.0, -150.0, 15.0), (0.0, 60.0, 15.0)]);
    let mut farm = Farm::with_faults(fleet, mishap(21.0, None, air::Mishap::DroneLost));
    farm.run(80.0);
    assert!(farm.at("d2").1 < -5.0 && farm.alt_m("d1") == 0.0);
    farm.run(60.0);
    assert!(farm.progress("d2").last().unwrap().finished);
}

#[test]
fn drones_recalled_together_get_home_across_each_others_ways() {
    let d1 = drone("d1", &[(0.0, 0.0, 15.0), (0.0, 40.0, 15.0), (300.0, 40.0, 15.0)]);
    let d2 = drone("d2", &[(30.0, -40.0, 23.0), (30.0, 300.0, 23.0)]);
    let mut farm = Farm::new(vec![d1, d2]);
    farm.run(50.0);
    farm.ask(RequestAction::Return, None);
    farm.run(120.0);
    assert!(farm.range_m("d1", (0.0, 0.0)) < 0.5 && farm.range_m("d2", (30.0, -40.0)) < 0.5);
    assert!(
        farm.least_separation_m("d1", "d2") > 5.0 && farm.alt_m("d1") + farm.alt_m("d2") == 0.0
    );
}

#[test]
fn the_guard_stops_a_drone_that_a_pilot_flies_too_near() {
    let manual =
        vec![fault("d1", 0.0, None, Mishap::Manual), fault("d2", 20.25, Some(30.0), Mishap::Stall)];
    let mut fleet = crossing([15.0; 2]);
    fleet[0] = drone("d1", &[(-150.0, 0.0, 15.0), (60.0, 0.0, 15.0)]);
    fleet[1] = drone("d2", &[(0.0, -50.0, 15.0), (0.0, 60.0, 15.0)]);
    let mut farm = Farm::with_faults(fleet, manual);
    farm.run(60.0);
    assert!(farm.least_separation_m("d1", "d2") < 5.0, "{}", farm.least_separation_m("d1", "d2"));
    assert_eq!(farm.raised(code::VERY_CLOSE).len(), 1);
    assert_eq!(farm.unit("d2").state, UnitState::Stopped);
}

#[test]
fn drones_aloft_unheard_or_without_a_route_never_hold_up_a_tractor() {
    let t1 = || tractor("t1", &[(0.0, -40.0), (0.0, 40.0)]);
    let unheard = Vehicle { link: Link::Mqtt, ..Vehicle::drone("d2".parse().unwrap()) };
    let mut alone = Farm::new(vec![t1()]);
    let mut farm = Farm::new(vec![
        t1(),
        drone("d1", &[(-70.0, 0.0, 10.0), (70.0, 0.0, 10.0)]),
        (unheard, None),
    ]);
    farm.ask(RequestAction::Start, None);
    farm.run(1.0);
    farm.ask(RequestAction::Start, None);
    alone.run(40.0);
    farm.run(39.0);
    assert!(farm.range_m("t1", alone.at("t1")) < 3.0 && farm.at("t1").1 > 20.0);
    assert!(farm.raised(code::COLLISION).is_empty());
}

#[test]
fn a_tractor_stops_short_of_a_parked_drone_which_then_takes_off() {
    let d1 = drone("d1", &[(30.0, 0.0, 10.0), (30.0, 50.0, 10.0)]);
    let mut farm = Farm::new(vec![d1, tractor("t1", &[(0.0, 0.0), (60.0, 0.0)])]);
    farm.run(0.5);
    farm.ask(RequestAction::Pause, Some("d1"));
    farm.run(30.0);
    assert!((24.0..27.0).contains(&farm.at("t1").0), "{:?}", farm.at("t1"));
    farm.ask(RequestAction::Resume, None);
    farm.flies_to_the_end();
    assert_eq!(farm.raised(code::VERY_CLOSE).len(), 0);
}

#[test]
fn a_drone_neither_takes_off_nor_lands_beside_a_person() {
    for (person_m, highest_m) in [(3.0, 0.0), (43.0, 10.0)] {
        let (walker, way) =
            obeying(Obeys::Nothing, tractor("p1", &[(person_m, 0.0), (person_m, 60.0)]));
        let person = Vehicle {
            kind: VehicleKind::Person,
            implement: None,
            length_m: 0.6,
            width_m: 0.6,
            ..walker
        };
        let fleet = vec![drone("d1", &[(0.0, 0.0, 10.0), (40.0, 0.0, 10.0)]), (person, way)];
        let mut farm = Farm::with_faults(fleet, vec![fault("p1", 0.0, Some(45.0), Mishap::Stall)]);
        farm.run(44.0);
        assert!((farm.alt_m("d1") - highest_m).abs() < 0.3, "{}", farm.alt_m("d1"));
        farm.flies_to_the_end();
    }
}

#[test]
fn a_drone_in_gusts_stops_short_of_the_end_of_its_authority() {
    let stall = vec![fault("d1", 20.0, Some(20.0), Mishap::Stall)];
    let mut fleet = crossing([15.0; 2]);
    fleet[1] = drone("d2", &[(0.0, -100.0, 15.0), (0.0, 60.0, 15.0)]);
    let mut farm = in_wind(8.0, plan(fleet, stall).unwrap());
    farm.run(39.0);
    let until_m = farm.commands("d2").into_iter().filter_map(|(_, it)| match &it.action {
        Action::Go(go) => Some(go.until_m),
        _ => None,
    });
    let furthest_m = farm.flight("d2").iter().map(|it| it.0.y + 100.0).fold(0.0, f64::max);
    let short_m = until_m.fold(0.0, f64::max) - furthest_m;
    assert!((0.0..1.0).contains(&short_m) && furthest_m > 80.0, "{short_m} short at {furthest_m}");
}

#[test]
fn a_drone_that_does_not_take_off_is_reported_and_holds_up_nobody_for_long() {
    let d1 = drone("d1", &[(0.0, 0.0, 15.0), (0.0, 50.0, 15.0)]);
    let d2 = drone("d2", &[(-40.0, 12.0, 15.0), (40.0, 12.0, 15.0)]);
    let mut farm = Farm::with_faults(vec![d1, d2], vec![fault("d1", 0.0, None, Mishap::Stall)]);
    farm.run(80.0);
    assert!(farm.progress("d2").last().unwrap().finished && farm.alt_m("d1") == 0.0);
    assert_eq!(farm.raised(code::WRONG_SPEED)[0].1.text, "d1 does not take off");
}
