//! The drones of a survey: sorties, photographs, wind, and the ways down.

use headland_bridge::Role;
use headland_geometry::{Coord, Frame, Waypoint, distance_m};
use headland_protocol::{self as protocol, RoutePlan, Start, VehicleState, Verdict};
use mavlink::dialects::common::MavCmd::*;

use crate::bench::{Base, Bench, ORIGIN, route};
use crate::vehicle::{Kind, Mode};

const FLYERS: [Kind; 2] = [Kind::Copter, Kind::Px4Copter];
const PAD: Coord = Coord { x: 0.0, y: 0.0 };

/// Round a no-fly zone that spans 15 to 25 m east and 5 to 15 m north, with two legs of work.
const ROUND: [(f64, f64, u8); 6] =
    [(0., 0., 0), (10., 0., 1), (40., 0., 0), (40., 20., 1), (0., 20., 0), (0., 0., 0)];

fn sortie(id: &str, legs: &[(f64, f64, u8)], alt_m: f64) -> RoutePlan {
    let point = |&(x, y, camera): &(f64, f64, u8)| Waypoint {
        sections: vec![camera],
        alt_m: Some(alt_m),
        ..Waypoint::new(Coord { x, y }, 3.0)
    };
    RoutePlan { id: id.into(), photo_every_m: Some(4.0), ..route(legs.iter().map(point).collect()) }
}

fn drone(kind: Kind, options: &str) -> Bench {
    let mut bench = Bench::new([(kind, options, sortie("first", &ROUND, 10.0))]);
    let frame = Frame::new(ORIGIN);
    let ring = |left, bottom, right, top| {
        let corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)];
        Vec::from(corners.map(|it| frame.to_lat_lon(it.into())))
    };
    bench.plan.field = vec![ring(-5.0, -5.0, 45.0, 25.0), ring(15.0, 5.0, 25.0, 15.0)];
    let tractor = bench.plan.vehicles.remove(0);
    bench.plan.vehicles.push(protocol::Vehicle {
        link: tractor.link,
        obeys: tractor.obeys,
        route: tractor.route,
        start: Some(Start { lat: ORIGIN.lat, lon: ORIGIN.lon, heading_deg: None }),
        ..protocol::Vehicle::drone(tractor.id)
    });
    bench.restart(Role::Command);
    bench
}

#[track_caller]
fn lands_on_its_pad(bench: &mut Bench) {
    bench.until(|bench| !bench.it().is_armed);
    bench.run(2.0);
    assert!(distance_m(bench.it().at, PAD) < 0.2 && bench.report().alt_m == Some(0.0));
}

#[test]
fn a_sortie_takes_off_photographs_its_working_legs_and_lands() {
    for kind in FLYERS {
        let mut bench = drone(kind, "");
        bench.it().camera.count = 70;
        bench.until(|bench| bench.it().driven_m > 119.9 && bench.it().height_m < 5.0);
        assert_eq!(bench.report().state, VehicleState::Moving);
        lands_on_its_pad(&mut bench);
        assert_eq!(bench.report().state, VehicleState::Finished);
        assert!(bench.ever_raised.is_empty() && bench.it().store.uploads == 1);
        let taken = bench.it().camera.taken.clone();
        assert!((17..=20).contains(&taken.len()) && bench.photos.len() == taken.len());
        for ((number, photo), at) in (1..).zip(&bench.photos).zip(taken) {
            assert!(distance_m(Frame::new(ORIGIN).to_local(photo.position()), at) < 0.02);
            assert_eq!((photo.number, photo.alt_m, photo.route.as_str()), (number, 10.0, "first"));
            let along_m = if at.y < 1.0 { at.x } else { 100.0 - at.x };
            assert!((photo.along_m - along_m).abs() < 0.6, "{photo:?} at {at:?}");
            assert!(at.y.abs() < 0.1 && at.x > 9.9 || (at.y - 20.0).abs() < 0.1, "{at:?}");
        }
    }
}

#[test]
fn the_next_sortie_follows_a_change_of_battery_once_a_person_has_armed_it() {
    for kind in FLYERS {
        let mut bench = drone(kind, "");
        bench.loss = (0.2, 0.2);
        lands_on_its_pad(&mut bench);
        let openings = bench.openings();
        bench.it().reboot();
        bench.run(5.0);
        bench.reroute(sortie("second", &[(0., 0., 1), (0., 18., 0), (0., 0., 0)], 14.0));
        assert!(bench.stays() && bench.it().height_m == 0.0 && bench.alarm("not-armed").is_some());
        bench.it().is_armed = true;
        bench.drive_to(125.0);
        assert_eq!(bench.it().height_m, 14.0);
        lands_on_its_pad(&mut bench);
        let second = bench.photos.iter().filter(|it| it.route.as_str() == "second");
        assert_eq!(Vec::from_iter(second.map(|it| it.number))[..5], [1, 2, 3, 4, 5]);
        assert_eq!((bench.report().state, bench.openings()), (VehicleState::Finished, openings));
        assert_eq!(Vec::from_iter(&bench.ever_raised), ["not-armed"]);
    }
}

#[test]
fn a_route_that_begins_in_the_air_changes_height_on_the_spot() {
    for kind in FLYERS {
        let mut bench = drone(kind, "");
        bench.drive_to(20.0);
        bench.base = Base::Pause("negotiating");
        assert!(bench.stays() && bench.it().camera.every_m == 0.0);
        let Coord { x, y } = bench.it().at;
        bench.reroute(sortie("second", &[(x, y, 0), (0., 0., 0)], 5.0));
        bench.base = Base::Go;
        bench.until(|bench| bench.it().at.x < x - 0.1);
        assert_eq!(bench.it().height_m, 5.0);
        assert!(bench.it().store.items.iter().all(|it| it.command != MAV_CMD_NAV_TAKEOFF));
        lands_on_its_pad(&mut bench);
        assert!(bench.ever_raised.is_empty());
    }
}

#[test]
fn the_old_route_is_never_set_off_on_once_there_is_a_new_one() {
    for steps in 0..12 {
        let mut bench = drone(Kind::Px4Copter, "");
        (bench.base, bench.delay_steps) = (Base::Pause("start"), 3);
        bench.run(15.0);
        bench.base = Base::Go;
        (0..steps).for_each(|_| bench.step());
        bench.reroute(sortie("second", &[(0., 0., 0), (0., 18., 0), (0., 0., 0)], 10.0));
        bench.drive_to(5.0);
        assert!(bench.it().at.x.abs() < 0.1, "after {steps} steps");
    }
}

#[test]
fn a_landing_that_was_paused_goes_on_without_climbing_again() {
    for kind in FLYERS {
        let mut bench = drone(kind, "");
        bench.until(|bench| bench.it().driven_m > 119.9 && bench.it().height_m < 6.0);
        bench.base = Base::Pause("traffic");
        bench.run(8.0);
        let height_m = bench.it().height_m;
        assert!(height_m > 4.0 && bench.report().state == VehicleState::Paused);
        bench.base = Base::Go;
        bench.until(|bench| bench.it().height_m > height_m || !bench.it().is_armed);
        assert_eq!(bench.it().height_m, 0.0);
    }
}

#[test]
fn it_returns_by_its_own_mode_where_the_line_is_clear_and_else_round_the_no_fly_zone() {
    for (kind, (from_m, mode)) in
        FLYERS.into_iter().flat_map(|it| [(it, (30.0, Mode::Return)), (it, (62.0, Mode::Auto))])
    {
        let mut bench = drone(kind, "");
        bench.drive_to(from_m);
        bench.base = Base::Pause("return");
        bench.run(4.0);
        (bench.base, bench.loss) = (Base::Stop("return"), (0.2, 0.2));
        let driven_m = bench.it().driven_m;
        bench.drive_to(driven_m + 8.0);
        assert_eq!((bench.it().mode, bench.report().state), (mode, VehicleState::Stopped));
        bench.base = Base::Pause("traffic");
        assert!(bench.stays() && bench.it().height_m == 10.0, "a pause has it hover");
        let photos = bench.it().camera.taken.len();
        bench.base = Base::Stop("return");
        bench.until(|bench| {
            let Coord { x, y } = bench.it().at;
            assert!(!((15.0..25.0).contains(&x) && (5.0..15.0).contains(&y)), "{kind:?}");
            !bench.it().is_armed
        });
        lands_on_its_pad(&mut bench);
        assert_eq!(bench.it().camera.taken.len(), photos);
        assert!(bench.ever_raised.is_empty(), "{:?}", bench.alarms);
    }
}

#[test]
fn a_pilot_who_breaks_off_the_way_home_is_not_overruled() {
    let mut bench = drone(Kind::Px4Copter, "");
    bench.drive_to(60.0);
    bench.base = Base::Stop("return");
    bench.drive_to(70.0);
    bench.it().enter(Mode::Hold);
    assert!(bench.stays());
}

#[test]
fn a_new_bridge_gives_no_number_of_a_photograph_twice() {
    let mut bench = drone(Kind::Copter, "");
    bench.drive_to(25.0);
    bench.restart(Role::Command);
    lands_on_its_pad(&mut bench);
    assert!(bench.photos.len() > 15 && bench.photos.is_sorted_by(|a, b| a.number < b.number));
}

#[test]
fn the_wind_is_reported_while_it_is_a_number() {
    for kind in FLYERS {
        let mut bench = drone(kind, "");
        bench.it().wind_mps = 7.5;
        bench.run(5.0);
        assert_eq!(bench.report().wind_mps, Some(7.5));
        bench.it().wind_mps = f32::NAN;
        bench.run(6.0);
        assert_eq!(bench.report().wind_mps, None);
    }
}

#[test]
fn a_barometer_that_has_drifted_does_not_keep_a_landed_drone_in_the_air() {
    for kind in FLYERS {
        let mut bench = drone(kind, "");
        (bench.base, bench.it().drift_m) = (Base::Pause("start"), 1.5);
        bench.run(6.0);
        assert_eq!(bench.report().alt_m, Some(0.0));
    }
}

#[test]
fn settings_that_would_spoil_a_survey_are_found() {
    for (kind, settings, wanted) in [
        (Kind::Copter, [("RTL_ALT", 1500.0), ("CAM1_TYPE", 0.0)], ["RTL_ALT to 0", "CAM1_TYPE"]),
        (Kind::Px4Copter, [("NAV_DLL_ACT", 3.0), ("TRIG_MODE", 0.0)], ["ACT to 2", "MODE to 4"]),
    ] {
        let mut bench = drone(kind, "");
        bench.it().parameters.extend(settings);
        bench.restart(Role::Check);
        bench.run(10.0);
        let (settings, camera) = (bench.finding("settings"), bench.finding("camera"));
        assert!(settings.0 == Verdict::Warn && settings.1.contains(wanted[0]), "{settings:?}");
        assert!(camera.0 == Verdict::Fail && camera.1.contains(wanted[1]), "{camera:?}");
    }
}
