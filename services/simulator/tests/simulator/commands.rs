//! What each kind of vehicle does about commands.

use headland_geometry::{Frame, distance_m};
use headland_protocol::*;
use headland_service::{Input, Random};
use rand::{RngExt, SeedableRng};

use crate::routes::{Pen, swath};
use crate::yard::*;

fn ready(obeys: Obeys) -> Yard {
    let mut yard = Yard::standing(Vehicle { obeys, ..tractor() }, &swath(100.0), Vec::new());
    yard.run(1.0);
    yard
}

#[test]
fn it_stops_within_a_decimetre_short_of_any_authority_and_never_passes_it() {
    let mut random = Random::seed_from_u64(3);
    for _ in 0..20 {
        let pen = Pen::new(random.random_range(0.3..5.0)).straight(9.0).arc(3.3, 150.0);
        let route = pen.change_gear().arc(3.3, 20.0).straight(9.0).route();
        let vehicle = Vehicle { brake_mps2: random.random_range(0.3..5.0), ..tractor() };
        let (mut yard, mut until_m) = (Yard::standing(vehicle, &route, Vec::new()), 0.0);
        while until_m < 25.0 {
            until_m += random.random_range(0.01..4.0);
            yard.order = Some(go(until_m));
            let at = yard.run(16.0).last().pose.at;
            let off_m = distance_m(at, route.pose_at(until_m - 0.05).at);
            assert!(off_m < 0.05, "{off_m} m from the middle of the decimetre before {until_m}");
            assert_eq!(yard.last().speed_mps, 0.0);
        }
    }
}

#[test]
fn an_authority_that_ends_in_a_sharp_corner_is_not_passed() {
    let route = Pen::new(1.0).straight(10.0).corner(90.0).straight(10.0).route();
    let mut yard = Yard::standing(tractor(), &route, Vec::new());
    for until_m in (28..56).map(|quarter| f64::from(quarter) / 4.0) {
        yard.order = Some(go(until_m));
        let place = route.locate(yard.run(10.0).last().pose, 0.0..=20.0, until_m);
        assert!(place.along_m <= until_m, "at {} of {until_m}", place.along_m);
    }
    assert!(yard.last().pose.at.y > 3.6);
}

#[test]
fn it_brakes_when_its_lease_ends() {
    let mut yard = ready(Obeys::Authority);
    let reported_s = yard.reports().next_back().unwrap().0;
    yard.tell(1, 5000, go(100.0));
    yard.run(10.0);
    assert_eq!(yard.at(reported_s + 4.7).speed_mps, 1.0);
    assert_eq!(yard.at(reported_s + 6.0).speed_mps, 0.0);
    assert_eq!(yard.report().state, VehicleState::Paused);
}

#[test]
fn a_go_that_is_old_expired_retained_for_another_route_or_from_before_a_reboot_moves_nothing() {
    let mut yard = ready(Obeys::Authority);
    yard.tell(10, 0, command(Action::Pause));
    let elsewhere = command(Action::Go(Go { route: "r2".into(), ..leave(100.0) }));
    let useless = [(10, 5000, go(100.0)), (9, 5000, go(100.0)), (11, -1, go(100.0))];
    for (seq, lease_ms, go) in
        useless.into_iter().chain([(12, 5000, elsewhere), (13, 61_000, go(100.0))])
    {
        yard.tell(seq, lease_ms, go);
        yard.run(3.0);
    }
    let valid = Go { valid_until_ms: yard.report().time_ms + 5000, ..leave(100.0) };
    let valid = Message::Command(t1(), Command { seq: 14, ..command(Action::Go(valid)) });
    yard.handle(Input::Retained(&valid));
    assert_near(yard.run(2.0).last().pose.at.x, 0.0, 1e-6);
    assert_eq!((yard.report().state, yard.report().seq), (VehicleState::Ready, Some(13)));

    yard.send(valid);
    assert_eq!(yard.run(2.0).last().speed_mps, 1.0);
}

#[test]
fn every_pause_and_stop_is_obeyed_however_old() {
    for (action, state) in
        [(Action::Pause, VehicleState::Paused), (Action::Stop, VehicleState::Stopped)]
    {
        let mut yard = ready(Obeys::Authority);
        yard.tell(10, 50_000, go(100.0));
        yard.run(3.0).tell(2, 0, command(action));
        yard.run(1.25);
        assert_eq!((yard.last().speed_mps, yard.report().state), (0.0, state));
        assert_eq!(yard.report().seq, Some(10));
    }
}

#[test]
fn a_vehicle_that_only_obeys_pause_knows_no_authority_and_no_lease_but_heeds_a_speed_limit() {
    let mut yard = ready(Obeys::Pause);
    yard.tell(1, -1, command(Action::Go(Go { max_speed_mps: Some(0.4), ..leave(1.0) })));
    assert_eq!(yard.run(20.0).last().speed_mps, 0.4);
    yard.tell(2, 0, command(Action::Pause));
    assert_eq!(yard.run(1.0).last().speed_mps, 0.0);
}

#[test]
fn a_vehicle_that_obeys_nothing_drives_once_the_mission_runs() {
    let mut yard = Yard::empty(1, false);
    yard.send(Message::Plan(plan(vec![Vehicle { obeys: Obeys::Nothing, ..tractor() }])));
    yard.send(route(t1(), "r1", &swath(20.0)));
    yard.order = Some(go(20.0));
    assert_eq!(yard.run(5.0).last().speed_mps, 0.0);
    yard.order = Some(command(Action::Stop));
    yard.send(running());
    assert_near(yard.finish().last().pose.at.x, 20.0, 0.05);
}

#[test]
fn a_vehicle_without_a_route_stands_at_its_start() {
    let at = Frame::new(ORIGIN).to_lat_lon((5.0, 7.0).into());
    let start = Some(Start { lat: at.lat, lon: at.lon, heading_deg: Some(30.0) });
    let vehicle = Vehicle { obeys: Obeys::Nothing, start, ..Vehicle::tractor(t1()) };
    let mut yard = Yard::driving(vehicle, &swath(20.0), Vec::new());
    assert_near(yard.run(5.0).last().pose.at.y, 7.0, 1e-6);
    assert_near(yard.report().heading_deg, 30.0, 0.4);
    assert_eq!((&yard.report().route, &yard.report().sections), (&None, &None));
}
