//! The guard: vehicles that right of way cannot answer for.

use headland_protocol::*;

use crate::farm::*;

/// A person with a phone, whom the test plays.
fn with_person(mut fleet: Vec<Entrant>) -> Farm {
    let person = Vehicle {
        kind: VehicleKind::Person,
        link: Link::Mqtt,
        obeys: Obeys::Nothing,
        length_m: 0.6,
        width_m: 0.6,
        turn_radius_m: 0.0,
        ..Vehicle::tractor("ana".parse().unwrap())
    };
    fleet.push((person, None));
    Farm::new(fleet)
}

fn stand_at(farm: &mut Farm, (x, y): (f64, f64), for_s: f64) {
    for _ in 0..(for_s * 4.0) as u32 {
        let report = Telemetry::new((farm.now_s() * 1e3) as i64, position(x, y), 0.0, 0.0);
        farm.publish(Message::Telemetry("ana".parse().unwrap(), report));
        farm.run(0.25);
    }
}

#[test]
fn a_vehicle_stops_short_of_a_person_and_drives_on_when_they_have_gone() {
    for obeys in [Obeys::Authority, Obeys::Pause] {
        let mut farm = with_person(vec![obeying(obeys, solo().remove(0))]);
        stand_at(&mut farm, (30.0, 0.0), 60.0);
        assert!((20.0..27.0).contains(&farm.at("t1").0), "{:?}", farm.at("t1"));
        assert_eq!(farm.unit("t1").holds[0].text, "ana is in its way");
        assert!(farm.raised("very-close").is_empty());
        stand_at(&mut farm, (30.0, 20.0), 60.0);
        assert!(farm.progress("t1").last().unwrap().finished);
    }
}

#[test]
fn a_watched_vehicle_that_falls_silent_may_be_ever_further_from_where_it_was() {
    let mut farm = with_person(solo());
    stand_at(&mut farm, (80.0, 20.0), 5.0);
    farm.run(60.0);
    assert!(!farm.is_moving("t1") && farm.at("t1").0 < 70.0);
    farm.ask(RequestAction::Retire, Some("ana"));
    farm.run(60.0);
    assert!(farm.progress("t1").last().unwrap().finished);
}

#[test]
fn a_jump_to_very_close_latches_a_stop_that_resume_lifts_only_once_the_danger_has_gone() {
    let mut farm = with_person(solo());
    stand_at(&mut farm, (0.0, 200.0), 10.0);
    let (x, jumped_s) = (farm.at("t1").0, farm.now_s());
    stand_at(&mut farm, (x + 2.0, 1.5), 3.0);
    let stop = farm.commands("t1").into_iter().find(|(_, it)| it.action == Action::Stop).unwrap();
    assert!(stop.0 - jumped_s < 0.01 && stop.1.reason == "very-close");

    farm.ask(RequestAction::Resume, None);
    stand_at(&mut farm, (x + 2.0, 1.5), 1.0);
    stand_at(&mut farm, (0.0, 200.0), 20.0);
    assert_eq!(farm.goes_since("t1", jumped_s + 0.01), 0);
    farm.ask(RequestAction::Resume, None);
    stand_at(&mut farm, (0.0, 200.0), 2.0);
    assert!(farm.is_moving("t1"));
}

#[test]
fn of_two_that_are_very_close_one_may_creep_only_if_its_route_leads_away() {
    for (person_x, leads_away) in [(-3.0, true), (2.5, false)] {
        let mut farm = with_person(solo());
        stand_at(&mut farm, (person_x, 0.0), 8.0);
        assert_eq!(farm.unit("t1").state, UnitState::Stopped);
        farm.ask(RequestAction::Creep, Some("t1"));
        stand_at(&mut farm, (person_x, 0.0), 15.0);
        assert!(farm.track("t1").iter().all(|truth| truth.speed_mps < 0.35));
        assert_eq!(farm.at("t1").0 > 0.4, leads_away);
        farm.ask(RequestAction::Resume, None);
        stand_at(&mut farm, (person_x, 0.0), 5.0);
        assert_eq!(farm.is_moving("t1"), leads_away);
    }
}

#[test]
fn a_robot_keeps_out_of_the_way_of_a_tractor_with_a_driver() {
    for obeys in [Obeys::Authority, Obeys::Pause] {
        for driver_y in [-30.0, -40.0, -45.0, -50.0, -60.0] {
            let driver = obeying(Obeys::Nothing, tractor("t2", &[(0.0, driver_y), (0.0, 40.0)]));
            Farm::new(vec![obeying(obeys, crossing().remove(0)), driver]).completes();
        }
    }
}

#[test]
fn a_vehicle_that_has_stopped_for_an_oncoming_driver_does_not_set_off_towards_them() {
    for obeys in [Obeys::Authority, Obeys::Pause] {
        let mut driver = obeying(Obeys::Nothing, tractor("ana", &[(0.0, 0.0), (1.0, 0.0)])).0;
        driver.link = Link::Mqtt;
        let mut farm = Farm::new(vec![obeying(obeys, solo().remove(0)), (driver, None)]);
        let mut stopped_at = None;
        for beat in 0..140 {
            let at = position(120.0 - 0.5 * f64::from(beat), 0.0);
            let report = Telemetry::new(250 * i64::from(beat), at, 270.0, 2.0);
            farm.publish(Message::Telemetry("ana".parse().unwrap(), report));
            farm.run(0.25);
            if farm.at("t1").0 > 5.0 && !farm.is_moving("t1") {
                stopped_at.get_or_insert(farm.at("t1").0);
            }
        }
        assert!(farm.at("t1").0 - stopped_at.unwrap() < 0.1, "{obeys:?} {stopped_at:?}");
        assert!(farm.raised("very-close").is_empty(), "{obeys:?} {stopped_at:?}");
    }
}

#[test]
fn a_vehicle_under_manual_control_is_an_obstacle_and_gets_no_go() {
    for manual in ["t1", "t2"] {
        let mut farm =
            Farm::with_faults(crossing(), vec![fault(manual, 6.0, Some(25.0), Mishap::Manual)]);
        farm.run(30.0);
        assert_eq!((farm.unit(manual).state, farm.goes_since(manual, 7.5)), (UnitState::Manual, 0));
        farm.completes();
    }
}

#[test]
fn a_vehicle_stops_short_of_one_that_has_drifted_into_its_lane() {
    let fleet = vec![
        tractor("t1", &[(0.0, 0.0), (100.0, 0.0)]),
        tractor("t2", &[(100.0, 8.0), (0.0, 8.0)]),
    ];
    let drift = fault("t1", 8.0, Some(15.0), Mishap::Drift { right_m: -3.0 });
    let mut farm = Farm::with_faults(fleet, vec![drift]);
    farm.run(70.0);
    assert_eq!(farm.unit("t1").holds[0].reason, "wrong-position");
    assert_eq!(farm.unit("t2").holds[0].text, "t1 is in its way");
    assert!(farm.least_gap_m() > 1.0 && farm.raised("very-close").is_empty());
}

#[test]
fn a_vehicle_that_is_paused_far_off_its_route_can_creep_back() {
    let drift = fault("t1", 8.0, Some(15.0), Mishap::Drift { right_m: 3.0 });
    let mut farm = Farm::with_faults(solo(), vec![drift]);
    farm.run(30.0);
    assert!(farm.stands_for("t1", 10.0));
    farm.ask(RequestAction::Creep, Some("t1"));
    farm.completes();
}

#[test]
fn two_vehicles_under_one_id_are_named_and_neither_gets_a_go() {
    let mut farm = Farm::new(solo());
    farm.run(10.0);
    for beat in 0..40 {
        let twin = Telemetry::new(9_000_000 + 250 * beat, position(100.0, 0.0), 90.0, 0.0);
        let twin = Telemetry { seq: Some(0), ..twin };
        farm.publish(Message::Telemetry("t1".parse().unwrap(), twin));
        farm.run(0.25);
    }
    assert_eq!(farm.goes_since("t1", 10.01), 0);
    assert!(farm.raised("duplicate-id")[0].1.text.contains("t1"));
    assert!(farm.progress("t1").iter().all(|progress| progress.along_m < 25.0));
    farm.completes();
}

#[test]
fn a_course_over_ground_that_flips_in_reverse_does_not_flip_the_footprint() {
    let mut driver = obeying(Obeys::Nothing, tractor("ana", &[(0.0, 0.0), (1.0, 0.0)])).0;
    driver.link = Link::Mqtt;
    // Its boom is behind it, to the west. Flipped to the east, it would be 0.5 m from t1's.
    let parked = tractor("t1", &[(4.9, 5.5), (60.0, 5.5)]);
    let mut farm =
        Farm::of(plan(vec![parked, (driver, None)], vec![]).unwrap(), |it| it.start = false);
    for beat in 0..20 {
        let (heading_deg, speed_mps) = if beat < 10 { (90.0, 0.0) } else { (270.0, 0.2) };
        let at = position(-0.05 * f64::from((beat - 9).max(0)), 0.0);
        let report = Telemetry::new(250 * i64::from(beat), at, heading_deg, speed_mps);
        farm.publish(Message::Telemetry("ana".parse().unwrap(), report));
        farm.run(0.25);
    }
    assert!(farm.raised("very-close").is_empty());
}

#[test]
fn a_position_that_leaps_ahead_on_the_route_for_a_while_frees_no_ground() {
    let fleet = vec![tractor("t1", &[(-15.0, 0.0), (40.0, 0.0)]), crossing().remove(1)];
    let mut farm = Farm::with_faults(fleet, vec![fault("t1", 24.0, Some(30.0), Mishap::Silence)]);
    farm.run(10.0);
    farm.ask(RequestAction::Pause, Some("t1"));
    farm.run(14.5);
    let report = farm.report("t1");
    for beat in 0..24 {
        let (time_ms, at) = (report.time_ms + 500 + 250 * beat, position(30.0, 0.0));
        let leap =
            Telemetry { time_ms, lat: at.lat, lon: at.lon, speed_mps: 0.0, ..report.clone() };
        farm.publish(Message::Telemetry("t1".parse().unwrap(), leap));
        farm.run(0.25);
    }
    assert!(farm.at("t1").0.abs() < 5.0 && farm.at("t2").1 < -4.0, "{:?}", farm.at("t1"));
}

#[test]
fn a_vehicle_that_is_first_heard_far_from_its_route_gets_no_go() {
    let mut fleet = solo();
    fleet[0].0.link = Link::Mqtt;
    let mut farm = Farm::new(fleet);
    farm.run(5.0);
    farm.ask(RequestAction::Start, None);
    for beat in 0..40 {
        farm.run(0.25);
        let report = Telemetry::new(250 * beat, position(0.0, 55.0), 90.0, 0.0);
        farm.publish(Message::Telemetry("t1".parse().unwrap(), report));
    }
    assert_eq!((farm.goes_since("t1", 0.0), farm.raised("wrong-position").len()), (0, 1));
}
