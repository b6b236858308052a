//! Motion, judged from the true poses.

use std::f64::consts::PI;

use headland_geometry::{Route, distance_m, wrap_rad};
use headland_protocol::Vehicle;
use headland_service::Random;
use rand::{RngExt, SeedableRng};

use crate::routes::Pen;
use crate::yard::*;

/// Drives a whole route, and checks that a tractor could have moved so.
fn drive(vehicle: Vehicle, route: &Route) -> Vec<Sample> {
    let track = Yard::driving(vehicle.clone(), route, Vec::new()).finish().track();
    for pair in track.windows(2) {
        let (before, after) = (&pair[0], &pair[1]);
        let step_m = distance_m(before.pose.at, after.pose.at);
        let turn_rad = wrap_rad(after.pose.yaw_rad - before.pose.yaw_rad).abs();
        assert_eq!(after.time_s - before.time_s, 0.25);
        assert!(step_m <= before.speed_mps.max(after.speed_mps) * 0.25 + 0.02, "{pair:?}");
        assert!(before.speed_mps - after.speed_mps <= vehicle.brake_mps2 * 0.2501, "{pair:?}");
        assert!(after.speed_mps - before.speed_mps <= 0.2501, "{pair:?}");
        assert!(turn_rad * vehicle.turn_radius_m <= 1.05 * step_m + 0.02, "{pair:?}");
    }
    assert!(distance_m(track[0].pose.at, route.pose_at(0.0).at) < 1e-6);
    track
}

/// The largest errors of position and of heading. A sampled arc's own legs are 0.08 rad off it.
fn errors(route: &Route, track: &[Sample]) -> (f64, f64) {
    let (mut along_m, mut worst) = (0.0, (0.0_f64, 0.0_f64));
    for sample in track {
        let place = route.locate(sample.pose, along_m - 0.5..=along_m + 3.0, along_m);
        along_m = place.along_m;
        let heading_rad = wrap_rad(sample.pose.yaw_rad - route.pose_at(along_m).yaw_rad);
        worst = (worst.0.max(place.off_m), worst.1.max(heading_rad.abs()));
    }
    worst
}

fn short_of_end_m(route: &Route, track: &[Sample]) -> f64 {
    distance_m(track[track.len() - 1].pose.at, route.pose_at(route.length_m()).at)
}

#[test]
fn any_chain_of_straights_and_tight_arcs_is_followed_within_five_centimetres() {
    let mut random = Random::seed_from_u64(1);
    for case in 0..100 {
        let (turn_radius_m, brake_mps2) =
            (random.random_range(1.0..5.0), random.random_range(0.3..3.0));
        let mut pen = Pen::new(1.0).straight(3.0);
        for _ in 0..8 {
            pen = pen.speed(random.random_range(0.5..4.0));
            pen = match random.random_bool(0.3) {
                true => pen.straight(random.random_range(0.05..8.0)),
                false => pen.arc(1.1 * turn_radius_m, random.random_range(-200.0..200.0)),
            };
        }
        let route = pen.route();
        let track = drive(Vehicle { turn_radius_m, brake_mps2, ..tractor() }, &route);
        let (off_m, heading_rad) = errors(&route, &track);
        assert!(off_m < 0.05 && heading_rad < 0.11, "case {case}: {off_m} m, {heading_rad} rad");
        assert!(short_of_end_m(&route, &track) < 0.05, "case {case}");
    }
}

#[test]
fn in_a_headland_turn_the_nose_keeps_within_two_degrees_of_the_true_circle() {
    let route = Pen::new(0.56).straight(10.0).arc(3.3, 180.0).straight(10.0).route();
    for Sample { pose, .. } in drive(tractor(), &route) {
        let tangent_rad = (pose.at.x - 10.0).max(0.0).atan2(3.3 - pose.at.y);
        assert_near(wrap_rad(pose.yaw_rad - tangent_rad).to_degrees(), 0.0, 2.0);
    }
}

#[test]
fn it_has_slowed_by_the_time_that_it_reaches_a_slower_leg() {
    let pen = Pen::new(3.0).straight(20.0).straight(0.5).speed(0.5).straight(5.0);
    let track = drive(tractor(), &pen.route());
    let fastest_from = |x_m| {
        track.iter().filter(|it| it.pose.at.x >= x_m).fold(0.0, |most, it| it.speed_mps.max(most))
    };
    assert_eq!((fastest_from(14.0), fastest_from(20.5)), (3.0, 0.5));
}

#[test]
fn a_right_angle_is_driven_within_a_metre_however_densely_it_is_drawn() {
    let dense = |pen| (0..40).fold(pen, |pen: Pen, _| pen.straight(0.5));
    let sparse = |pen: Pen| pen.straight(20.0);
    for route in
        [sparse(sparse(Pen::new(0.5)).corner(90.0)), dense(dense(Pen::new(0.5)).corner(90.0))]
    {
        let track = drive(tractor(), &route.route());
        let miss_m = track.iter().map(|it| (it.pose.at.x - 20.0).hypot(it.pose.at.y));
        let overshoot_m = track.iter().map(|it| it.pose.at.x - 20.0);
        let worst_m = [miss_m.fold(f64::MAX, f64::min), overshoot_m.fold(0.0, f64::max)];
        assert!(worst_m.iter().all(|&it| it < 0.95), "{worst_m:?}");
    }
}

#[test]
fn after_any_drawn_corners_it_finds_its_line_again() {
    let mut random = Random::seed_from_u64(2);
    for case in 0..200 {
        let mut pen = Pen::new(random.random_range(0.5..3.0));
        for _ in 0..6 {
            let turn_deg = [random.random_range(-180.0..180.0), 180.0][usize::from(case % 10 == 0)];
            pen = pen.straight(random.random_range(0.01..12.0)).corner(turn_deg);
        }
        let route = pen.straight(80.0).route();
        let turn_radius_m = [0.0, 1.0, 3.0, 5.0][case % 4];
        let track = drive(Vehicle { turn_radius_m, ..tractor() }, &route);
        assert!(short_of_end_m(&route, &track) < 0.05, "case {case}");
    }
}

#[test]
fn a_three_point_turn_is_driven_with_a_halt_at_each_change_of_gear() {
    let route = (Pen::new(1.0).straight(5.0).arc(3.3, 60.0).change_gear())
        .arc(3.3, 60.0)
        .change_gear()
        .arc(3.3, 60.0)
        .straight(5.0)
        .route();
    let track = drive(tractor(), &route);
    let (off_m, heading_rad) = errors(&route, &track);
    assert!(off_m < 0.05 && heading_rad < 0.12, "{off_m} m, {heading_rad} rad");
    assert_near(wrap_rad(track[track.len() - 1].pose.yaw_rad - PI), 0.0, 0.01);
    let slowings = track.chunk_by(|a, b| (a.speed_mps < 0.2) == (b.speed_mps < 0.2));
    assert_eq!(slowings.filter(|run| run[0].speed_mps < 0.2).count(), 4);
}

#[test]
fn reversing_keeps_the_nose_where_it_was() {
    let route = Pen::new(1.0).change_gear().straight(10.0).route();
    let track = drive(tractor(), &route);
    assert!(track.iter().all(|it| wrap_rad(it.pose.yaw_rad).abs() < 0.001));
    assert_near(track[track.len() - 1].pose.at.x, -10.0, 0.05);
}

#[test]
fn a_route_that_runs_over_itself_is_driven_in_full() {
    let pen = Pen::new(2.0).straight(10.0).arc(4.0, 720.0).arc(4.0, 270.0).straight(10.0);
    let route = pen.route();
    let track = drive(tractor(), &route);
    let driven_m = track.windows(2).map(|pair| distance_m(pair[0].pose.at, pair[1].pose.at)).sum();
    assert_near(driven_m, route.length_m(), 0.5);
}
