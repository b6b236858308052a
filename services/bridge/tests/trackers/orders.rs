//! From a route and commands to orders.

use std::f64::consts::PI;

use headland_bridge::Role;
use headland_geometry::{Coord, Pose, Route, Waypoint, distance_m};
use headland_protocol::VehicleState;
use headland_service::{Input, Random};
use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::bench::place;
use crate::robot::{GO, Wish, Yard};

/// 10 m east, spraying from 3 m to 8 m; a half circle in short legs; and 3 m in reverse.
fn hook() -> Route {
    let point = |x, y, sections: [u8; 2]| Waypoint {
        sections: sections.into(),
        ..Waypoint::new(Coord { x, y }, 1.0)
    };
    let mut points =
        vec![point(0.0, 0.0, [0, 0]), point(3.0, 0.0, [1, 0]), point(8.0, 0.0, [0, 0])];
    for step in 0..=120 {
        let (sin, cos) = (PI * f64::from(step) / 120.0).sin_cos();
        points
            .push(Waypoint { speed_mps: 0.5, ..point(10.0 + 3.0 * sin, 3.0 - 3.0 * cos, [0, 0]) });
    }
    points.extend([Waypoint { reverse: true, ..point(5.0, 6.0, [0, 0]) }, point(8.0, 6.0, [0, 0])]);
    Route::new(points).unwrap()
}

#[test]
fn a_route_is_driven_as_one_order_without_a_halt_in_its_speeds_gears_and_sections() {
    let (route, mut stood) = (hook(), 0);
    let mut yard = Yard::new(&route, "", 0);
    yard.run(GO, 1.0);
    while yard.bench.last().state != VehicleState::Finished && stood < 10 {
        yard.run(GO, 0.05);
        let (robot, along_m) = (&yard.robot, yard.robot.driven_m);
        stood += usize::from(robot.speed_mps == 0.0);
        assert!(distance_m(robot.pose.at, route.pose_at(along_m).at) < 0.01);
        if let [leg] = route.legs_within(along_m - 0.02..=along_m + 0.02)
            && robot.speed_mps != 0.0
        {
            assert_eq!(robot.speed_mps, if leg.reverse { -leg.speed_mps } else { leg.speed_mps });
            assert_eq!(robot.sections, json!(leg.sections));
        }
    }
    assert!(stood <= 2 && (yard.robot.driven_m - route.length_m()).abs() < 0.01);
    let orders = &yard.robot.orders;
    assert!(orders.iter().all(|order| order["orderId"] == orders[0]["orderId"]));
    assert!(orders.iter().all(|order| order.to_string().len() < 32_000));
    assert!(yard.bench.alarms.is_empty(), "{:?}", yard.bench.alarms);
}

#[test]
fn a_robot_comes_right_up_to_the_end_of_its_authority_and_goes_on_from_there() {
    let mut yard = Yard::lane();
    yard.run(Wish::Go(7.37), 12.0);
    assert!((7.36..=7.37).contains(&yard.robot.driven_m), "{}", yard.robot.driven_m);
    yard.run(GO, 25.0);
    assert_eq!((yard.bench.last().state, yard.count("cancelOrder")), (VehicleState::Finished, 0));
}

#[test]
fn a_base_that_the_guard_has_come_to_forbid_is_cancelled_and_released_anew() {
    let mut yard = Yard::lane();
    yard.run(GO, 5.0);
    let limit_m = yard.robot.driven_m + 1.5;
    assert!(yard.robot.reach_m() > limit_m + 0.5);
    yard.run(Wish::Go(limit_m), 6.0);
    assert!((yard.robot.driven_m - limit_m).abs() < 0.01 && yard.count("cancelOrder") == 1);
}

#[test]
fn a_pause_keeps_the_order_and_a_stop_cancels_it() {
    let mut yard = Yard::lane();
    for (wish, state, cancelled) in
        [(Wish::Pause, VehicleState::Paused, 0), (Wish::Stop, VehicleState::Stopped, 1)]
    {
        yard.run(GO, 4.0);
        let before_m = yard.robot.driven_m;
        yard.run(wish, 5.0);
        assert!(yard.robot.driven_m - before_m < 0.25);
        assert_eq!((yard.bench.last().state, yard.count("cancelOrder")), (state, cancelled));
    }
    yard.run(GO, 30.0);
    assert_eq!((yard.bench.last().state, yard.count("startPause")), (VehicleState::Finished, 2));
}

#[test]
fn the_bridge_pauses_a_robot_when_the_lease_lapses_and_when_it_shuts_down() {
    let mut yard = Yard::lane();
    yard.run(GO, 4.0);
    yard.run(Wish::Silence, 1.7);
    assert!(yard.robot.is_paused);
    yard.run(GO, 2.0);
    assert!(!yard.robot.is_paused);
    yard.bench.give(Input::Shutdown);
    yard.run(Wish::Silence, 0.1);
    assert!(yard.robot.is_paused);
}

#[test]
fn a_limit_on_speed_holds_from_the_next_edge_and_at_once_after_a_pause() {
    let mut yard = Yard::lane();
    yard.run(GO, 3.0);
    yard.max_speed_mps = Some(0.5);
    yard.run(GO, 4.5);
    assert_eq!(yard.robot.speed_mps, 0.5);
    yard.run(Wish::Pause, 1.0);
    yard.max_speed_mps = Some(0.3);
    yard.run(GO, 1.0);
    assert_eq!(yard.robot.speed_mps, 0.3);
}

#[test]
fn a_bridge_that_restarts_carries_on_with_the_same_order() {
    let mut yard = Yard::new(&hook(), "", 0);
    for _ in 0..20 {
        yard.run(GO, 3.0);
        yard.bench.restart(Role::Command);
    }
    yard.run(GO, 3.0);
    assert_eq!((yard.bench.last().state, yard.count("cancelOrder")), (VehicleState::Finished, 0));
}

#[test]
fn the_map_may_lie_anywhere_and_any_way_round() {
    // Its y axis points east, so its x axis points south.
    let route = Route::through([(10.0, 5.0), (16.0, 5.0)], 1.0).unwrap();
    let mut yard = Yard::new(&route, "&rotation_deg=90", 0);
    yard.robot.pose = Pose::new(-5.0, 10.0, PI / 2.0);
    yard.run(GO, 9.0);
    assert!(distance_m(yard.robot.pose.at, Coord { x: -5.0, y: 16.0 }) < 0.01);
    assert!(distance_m(place(yard.bench.last()), Coord { x: 16.0, y: 5.0 }) < 0.01);
    assert!((yard.bench.last().heading_deg - 90.0).abs() < 0.1);
}

/// The robot itself checks each message's stitching, and the yard each base against the grants.
#[test]
fn under_loss_restarts_and_changing_commands_a_robot_keeps_within_its_grants_and_finishes() {
    let route = hook();
    for seed in 0..20 {
        let (mut yard, mut random) = (Yard::new(&route, "", seed), Random::seed_from_u64(seed));
        yard.loss = 0.3;
        for _ in 0..25 {
            let limit_m = yard.robot.driven_m + random.random_range(0.0..4.0);
            let wishes = [GO, GO, Wish::Go(limit_m), Wish::Pause, Wish::Stop, Wish::Silence];
            yard.run(wishes[random.random_range(0..6)], random.random_range(0.2..3.0));
            if random.random_bool(0.1) {
                yard.bench.restart(Role::Command);
            }
        }
        yard.run(GO, 90.0);
        assert_eq!(yard.bench.last().state, VehicleState::Finished, "seed {seed}");
        assert!((yard.robot.driven_m - route.length_m()).abs() < 0.1, "seed {seed}");
    }
}
