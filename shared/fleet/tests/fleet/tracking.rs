use std::f64::consts::TAU;

use headland_geometry::{Pose, Route, Waypoint, wrap_rad};
use headland_protocol::{Fix, Name, Telemetry, VehicleState};

use crate::rig::{Rig, straight};

/// So many laps of a figure of eight, which begins at its crossing.
fn eight(laps: u32) -> Route {
    let angles = (0..=200 * laps).map(|step| f64::from(step) * TAU / 200.0);
    Route::through(angles.map(|a| (20.0 * a.sin(), 10.0 * (2.0 * a).sin())), 1.0).unwrap()
}

fn stand(report: &mut Telemetry) {
    (report.speed_mps, report.state) = (0.0, VehicleState::Ready);
}

#[test]
fn a_figure_of_eight_is_followed_through_its_crossing_and_finished_only_at_its_end() {
    let mut rig = Rig::new(eight(2));
    rig.step(0.0, stand);
    assert!(!rig.member().has_finished());
    let length_m = rig.route.length_m();
    rig.drive(0.125, length_m);
    assert!(!rig.member().has_finished());
    rig.step(length_m, stand);
    assert!(rig.member().has_finished());
}

#[test]
fn a_jump_of_a_metre_is_seen_at_once_but_progress_does_not_jump() {
    let mut rig = Rig::new(straight());
    rig.drive(0.0, 10.0);
    let track = rig.step(11.0, |report| report.fix = Some(Fix::RtkFloat));
    assert!((track.seen_m - 11.0).abs() < 0.01 && track.along_m < 10.15, "{track:?}");
    assert_eq!((rig.seen().error_m, rig.seen().is_steady), (1.0, true));
}

#[test]
fn the_nose_does_not_flip_with_the_course_over_ground_in_reverse() {
    let leg = |x, reverse| Waypoint { reverse, ..Waypoint::new((x, 0.0).into(), 1.0) };
    let route =
        Route::new(vec![leg(0.0, false), leg(10.0, true), leg(4.0, false), leg(20.0, false)]);
    let mut rig = Rig::new(route.unwrap());
    for along_m in (0..120).map(|step| f64::from(step) / 4.0) {
        let is_reversing = along_m > 10.0 && along_m < 16.0;
        let track = rig.step(along_m, |report| {
            report.heading_deg += if is_reversing { 180.0 } else { 0.0 };
        });
        assert!(wrap_rad(rig.seen().pose.yaw_rad).abs() < 0.01, "{along_m}");
        assert!((track.along_m - along_m).abs() < 0.3, "{along_m}: {track:?}");
    }
}

#[test]
fn a_start_in_mid_route_takes_the_earliest_lap_unless_a_hint_or_the_vehicle_knows_better() {
    let lap_m = eight(1).length_m();
    for true_m in [1.1, 1.3, 2.2, 2.45, 2.7, 2.9].map(|laps| laps * lap_m) {
        let mut rig = Rig::new(eight(3));
        let track = rig.step(true_m, |_| {});
        assert!((track.along_m - true_m % lap_m).abs() < 0.05, "{true_m}: {track:?}");
        rig.member().hint(true_m - 2.0);
        rig.drive(true_m + 0.25, true_m + 5.0);

        let track = Rig::new(eight(3)).step(true_m, |report| {
            (report.route, report.along_m) = (Some("m".into()), Some(true_m));
        });
        assert!((track.along_m - true_m).abs() < 0.05);
    }
}

#[test]
fn a_start_on_a_crossing_takes_the_leg_that_the_nose_points_along() {
    let corners = [(0.0, 0.0), (20.0, 0.0), (20.0, 10.0), (10.0, 10.0), (10.0, -10.0)];
    for along_m in [10.0, 50.0] {
        Rig::new(Route::through(corners, 1.0).unwrap()).drive(along_m, along_m + 5.0);
    }
}

#[test]
fn a_hint_does_not_move_a_vehicle_that_was_followed_from_its_start() {
    let mut rig = Rig::new(eight(2));
    rig.step(0.0, stand);
    rig.drive(0.125, 10.125);
    let lap_m = rig.route.length_m() / 2.0;
    rig.member().hint(lap_m + 10.0);
    rig.drive(10.125, 20.0);
}

#[test]
fn a_leap_is_reported_once_even_after_a_start_in_mid_route() {
    let mut rig = Rig::new(straight());
    rig.drive(10.0, 40.0);
    let leaps: Vec<f64> =
        (0..20).filter_map(|step| rig.step(70.0 + f64::from(step) / 4.0, |_| {}).leapt_m).collect();
    assert!(matches!(leaps[..], [leapt_m] if (leapt_m - 30.0).abs() < 1.0), "{leaps:?}");
}

#[test]
fn a_silent_receivers_last_speed_makes_no_progress() {
    for is_still_driving in [true, false] {
        let mut rig = Rig::new(straight());
        rig.drive(0.0, 10.25);
        for step in 1..80 {
            let track = rig.step_to(Pose::new(10.0, 0.0, 0.0), |report| {
                report.ages_ms.insert(Name::fixed("gnss"), f64::from(step) * 250.0);
            });
            assert!((track.along_m - 10.0).abs() < 0.01, "{track:?}");
        }
        let resumed_m = if is_still_driving { 30.0 } else { 11.0 };
        rig.drive(resumed_m, resumed_m + 5.0);
    }
}

#[test]
fn one_first_heard_on_ground_that_it_covers_twice_has_a_rival_place_until_it_has_finished() {
    let point = |x, reverse| Waypoint { reverse, ..Waypoint::new((x, 0.0).into(), 1.0) };
    let points = vec![point(0.0, false), point(20.0, true), point(15.0, true)];
    let mut rig = Rig::new(Route::new(points).unwrap());
    assert!((rig.step(24.75, |_| {}).along_m - 15.25).abs() < 0.01);
    assert!((rig.member().rival_m().unwrap() - 24.75).abs() < 0.01);
    rig.step(25.0, |report| (report.state, report.speed_mps) = (VehicleState::Finished, 0.0));
    assert!(rig.member().has_finished());
    assert_eq!(rig.member().rival_m(), None);
}

#[test]
fn a_vehicle_is_on_its_route_as_soon_as_a_poor_fix_that_misplaced_it_has_gone() {
    for jump_m in [-5.0, 5.0] {
        let mut rig = Rig::new(straight());
        rig.drive(0.0, 10.0);
        for along_m in (40..240).map(|step| f64::from(step) / 4.0) {
            let track = match along_m < 40.0 {
                true => rig.step(along_m + jump_m, |report| report.fix = Some(Fix::Single)),
                false => rig.step(along_m, |_| {}),
            };
            assert!(track.off_m < 0.01 && track.leapt_m.is_none(), "{along_m}: {track:?}");
        }
    }
}

#[test]
fn a_poor_fix_that_puts_a_robot_at_the_end_does_not_finish_its_route() {
    let mut rig = Rig::new(straight());
    rig.drive(0.0, 97.0);
    for (seen_m, fix) in [(100.0, Fix::Single), (97.0, Fix::RtkFixed)] {
        for _ in 0..100 {
            rig.step(seen_m, |report| (report.speed_mps, report.fix) = (0.0, Some(fix)));
            assert!(!rig.member().has_finished());
        }
    }
}
