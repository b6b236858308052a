//! Heights, return and land.

use headland_bridge::Role;
use headland_geometry::{Coord, distance_m};
use headland_protocol::{Command, VehicleState};
use mavlink::dialects::common::MavCmd::MAV_CMD_DO_SET_MODE;

use crate::bench::{Base, Bench, route, swaths};
use crate::vehicle::{Kind, Mode};

const FLYERS: [Kind; 2] = [Kind::Copter, Kind::Px4Copter];

fn in_flight(kind: Kind, options: &str) -> Bench {
    let mut bench = Bench::new([(kind, options, route(swaths()))]);
    bench.drive_to(12.0);
    bench
}

/// How far from home it has landed.
fn lands_m(bench: &mut Bench) -> f64 {
    bench.until(|bench| !bench.it().is_armed);
    distance_m(bench.it().at, Coord::zero())
}

#[test]
fn a_multicopter_climbs_before_it_sets_off_and_flies_each_leg_at_the_routes_height() {
    for kind in FLYERS {
        let mut plan = route(swaths());
        for (point, alt_m) in plan.points.iter_mut().zip([8.0, 8.0, 12.0, 12.0, 12.0]) {
            point.alt_m = Some(alt_m);
        }
        let mut bench = Bench::new([(kind, "alt_m=30", plan)]);
        for (driven_m, alt_m) in [(0.1, 8.0), (14.5, 8.0), (16.0, 12.0), (29.0, 12.0)] {
            bench.drive_to(driven_m);
            assert_eq!((bench.it().height_m, bench.report().alt_m), (alt_m, Some(alt_m)));
        }
    }
}

#[test]
fn one_whose_route_has_no_height_stays_on_the_ground() {
    let mut bench = Bench::new([(Kind::Copter, "", route(swaths()))]);
    assert!(bench.stays() && bench.it().height_m == 0.0);
    assert!(bench.alarm("route-rejected").unwrap().contains("?alt_m="));
}

#[test]
fn it_returns_or_lands_when_the_operator_or_its_link_says_so_in_spite_of_loss() {
    for kind in FLYERS {
        for (options, reason, from_home_m) in [
            ("alt_m=6", Command::RETURN, 0.0..0.5),
            ("alt_m=6&on_stop=return", Command::LAND, 12.0..15.0),
            ("alt_m=6&on_stop=return", "very-close", 0.0..0.5),
            ("alt_m=6&on_stop=land", "operator", 12.0..15.0),
        ] {
            let mut bench = in_flight(kind, options);
            (bench.base, bench.loss) = (Base::Stop(reason), (0.3, 0.3));
            let landed_m = lands_m(&mut bench);
            assert!(from_home_m.contains(&landed_m), "{kind:?}, {reason}: {landed_m} m");
            assert!(bench.it().outputs == [false; 2] && bench.ever_raised.is_empty());
        }
    }
}

#[test]
fn a_rover_only_stops_for_a_return_or_a_landing() {
    for (kind, reason) in [(Kind::Rover, Command::RETURN), (Kind::Px4Rover, Command::LAND)] {
        let mut bench = in_flight(kind, "on_stop=return");
        bench.base = Base::Stop(reason);
        assert!(bench.stays() && bench.it().mode == Mode::Hold && bench.report().alt_m.is_none());
    }
}

#[test]
fn its_way_home_is_broken_off_by_a_stop_and_not_by_a_pause_or_a_new_bridge() {
    for kind in FLYERS {
        let mut bench = in_flight(kind, "alt_m=6");
        bench.base = Base::Stop(Command::RETURN);
        bench.until(|bench| bench.it().mode == Mode::Return);
        bench.restart(Role::Command);
        bench.run(2.0);
        bench.base = Base::Pause("starting-up");
        bench.run(2.0);
        assert_eq!((bench.it().mode, bench.report().state), (Mode::Return, VehicleState::Moving));
        bench.base = Base::Stop("operator");
        assert!(bench.stays() && bench.it().mode == Mode::Hold && bench.it().height_m == 6.0);
    }
}

#[test]
fn a_landing_of_its_own_is_never_interrupted() {
    for base in [Base::Go, Base::Stop("operator"), Base::Stop(Command::RETURN)] {
        let mut bench = in_flight(Kind::Copter, "alt_m=20");
        let asked = bench.it().commands(MAV_CMD_DO_SET_MODE).len();
        bench.it().enter(Mode::Land);
        bench.run(0.5);
        bench.base = base;
        assert_eq!(bench.report().state, VehicleState::Manual);
        assert!(lands_m(&mut bench) > 12.0);
        assert_eq!(bench.it().commands(MAV_CMD_DO_SET_MODE).len(), asked);
    }
}

#[test]
fn a_copter_that_refuses_to_brake_is_paused_in_its_mission() {
    let mut bench = in_flight(Kind::Copter, "alt_m=6");
    bench.it().refuses.push(MAV_CMD_DO_SET_MODE);
    bench.base = Base::Pause("traffic");
    bench.run(5.5);
    assert!(bench.it().driven_m < 13.5 && bench.it().mode == Mode::Auto);
    assert_eq!(bench.alarm("command-ignored"), Some("v1 has not gone into BRAKE: it refuses"));
}

#[test]
fn a_return_that_is_acknowledged_and_not_flown_is_an_alarm() {
    let mut bench = in_flight(Kind::Px4Copter, "alt_m=6");
    bench.base = Base::Pause("traffic");
    bench.run(3.0);
    bench.it().shrugs_off.push(MAV_CMD_DO_SET_MODE);
    bench.base = Base::Stop(Command::RETURN);
    bench.run(6.0);
    assert_eq!(bench.alarm("command-ignored"), Some("v1 has not gone into Return"));
}
