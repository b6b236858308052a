//! The meetings that go wrong in practice, each driven to its end.

use std::f64::consts::{FRAC_PI_2, PI};

use headland_traffic::{Cause, Mover, Schedule};

use crate::drive::Drive;
use crate::judge::{between, gap_m, pairs, spots};
use crate::missions::{Pen, field, line, tractor};

/// That of a vehicle at 2 m/s that only obeys `pause`.
const PAUSE_BAND_M: f64 = 6.3;

fn start(movers: &[Mover]) -> Drive {
    Drive::new(movers, Schedule::find(movers).unwrap())
}

/// Drives to the end, and checks the margins at every step.
fn finish(mut drive: Drive) -> Drive {
    let spots: Vec<_> = drive.movers.iter().map(|mover| spots(mover, 0.05)).collect();
    while !drive.is_finished() {
        drive.step();
        assert!(drive.time_s < 1000.0, "stuck at {:?}", drive.at_m);
        let here = |v: usize| &between(&spots[v], drive.at_m[v] - 0.051, f64::INFINITY)[0];
        for (a, b) in pairs(spots.len()) {
            assert!(gap_m(here(a), here(b)) >= 1.84, "{a} and {b} at {:?}", drive.at_m);
        }
    }
    drive
}

/// With vehicles that stop by themselves, then with ones that only pause.
fn with_either_kind(movers: &[Mover]) -> [Drive; 2] {
    [0.2, PAUSE_BAND_M].map(|stop_band_m| {
        let movers: Vec<_> = movers.iter().map(|it| Mover { stop_band_m, ..it.clone() }).collect();
        finish(start(&movers))
    })
}

fn waiters(drive: &Drive) -> Vec<usize> {
    (0..drive.movers.len()).filter(|&vehicle| drive.waited_s[vehicle] > 0.5).collect()
}

/// Two that come in from the side to drive 48 m in opposite directions, `apart_m` apart.
fn opposite_lanes(apart_m: f64) -> [Mover; 2] {
    let east = Pen::at(0.0, 20.0, -FRAC_PI_2).straight(14.0).turn(6.0, FRAC_PI_2).straight(48.0);
    let west = Pen::at(60.0, 20.0 - apart_m, -FRAC_PI_2).straight(14.0).turn(6.0, -FRAC_PI_2);
    [east.turn(6.0, -FRAC_PI_2), west.straight(48.0).turn(6.0, FRAC_PI_2)]
        .map(|pen| tractor(pen.straight(14.0).route(2.0)))
}

#[test]
fn of_two_that_reach_a_crossing_together_just_one_waits() {
    let movers = [line((0.0, 0.0), (40.0, 0.0)), line((20.0, -20.0), (20.0, 20.0))];
    let drives = with_either_kind(&movers);
    assert!(drives.iter().all(|drive| waiters(drive).len() == 1));
    let expected_s = Schedule::find(&movers).unwrap().expected_waits_s();
    for (expected_s, waited_s) in expected_s.iter().zip(&drives[0].waited_s) {
        assert!((expected_s - waited_s).abs() < 1.0, "{expected_s} against {waited_s}");
    }
}

#[test]
fn the_first_to_reach_a_crossing_leads_whatever_its_index() {
    let (near, far) = (line((0.0, 0.0), (40.0, 0.0)), line((20.0, -25.0), (20.0, 20.0)));
    assert_eq!(waiters(&finish(start(&[near.clone(), far.clone()]))), [1]);
    assert_eq!(waiters(&finish(start(&[far, near]))), [0]);
}

#[test]
fn four_at_a_crossing_of_two_lanes_do_not_lock_each_other_in() {
    let drives = with_either_kind(&[
        line((0.0, 0.0), (50.0, 0.0)),
        line((30.0, -20.0), (30.0, 30.0)),
        line((50.0, 10.0), (0.0, 10.0)),
        line((20.0, 30.0), (20.0, -20.0)),
    ]);
    assert!(drives[0].time_s < 45.0, "{}", drives[0].time_s);
}

#[test]
fn one_of_two_that_meet_head_on_waits_outside_the_lane() {
    for drive in with_either_kind(&opposite_lanes(0.0)) {
        assert_eq!(waiters(&drive).len(), 1);
    }
}

#[test]
fn booms_need_right_of_way_where_bodies_would_pass() {
    let lanes =
        |apart_m: f64| [line((0.0, 0.0), (60.0, 0.0)), line((60.0, apart_m), (0.0, apart_m))];
    assert!(Schedule::find(&lanes(5.0)).is_err());
    assert_eq!(Schedule::find(&lanes(7.9)).unwrap().conflict_count(), 0);
    for drive in with_either_kind(&opposite_lanes(5.0)) {
        assert_eq!(waiters(&drive).len(), 1);
    }
}

#[test]
fn a_fast_vehicle_trails_a_slow_one_in_its_lane() {
    let slow = tractor(Pen::at(0.0, 0.0, 0.0).straight(80.0).route(1.0));
    for drive in with_either_kind(&[slow, line((-20.0, 0.0), (60.0, 0.0))]) {
        assert!(drive.time_s < 81.0, "{}", drive.time_s);
    }
}

#[test]
fn one_that_parks_in_the_way_lets_the_other_pass_first() {
    let movers = [line((0.0, 0.0), (0.0, 15.0)), line((-40.0, 15.0), (20.0, 15.0))];
    assert!(with_either_kind(&movers).iter().all(|drive| waiters(drive) == [0]));
}

#[test]
fn a_route_that_crosses_itself_is_no_conflict() {
    let loops = Pen::at(0.0, 0.0, 0.0).straight(30.0).turn(6.0, 1.5 * PI).straight(30.0);
    assert_eq!(Schedule::find(&[tractor(loops.route(2.0))]).unwrap().conflict_count(), 0);
}

#[test]
fn tractors_on_neighbouring_swaths_work_in_echelon() {
    let [drive, _] = with_either_kind(&field((0.0, 0.0), 3, 4, 100.0));
    let waited_s: f64 = drive.waited_s.iter().sum();
    assert!(waited_s < 0.15 * 3.0 * drive.time_s, "{:?} of {}", drive.waited_s, drive.time_s);
}

#[test]
fn a_swap_of_ends_is_refused_with_the_vehicles_and_the_place() {
    let bystander = line((0.0, 50.0), (40.0, 50.0));
    let movers = [line((0.0, 0.0), (40.0, 0.0)), bystander, line((40.0, 0.0), (0.0, 0.0))];
    let refusal = Schedule::find(&movers).unwrap_err();
    assert_eq!((refusal.vehicles, refusal.cause), (vec![0, 2], Cause::StartInEachOthersWay));
    assert!((refusal.at.x - 20.0).hypot(refusal.at.y) < 1.0);
}

#[test]
fn overtaking_in_one_lane_and_parking_on_one_spot_are_refused() {
    let cause = |other| Schedule::find(&[line((0.0, 0.0), (60.0, 0.0)), other]).unwrap_err().cause;
    assert_eq!(cause(line((20.0, 0.0), (40.0, 0.0))), Cause::NoWayPast);
    assert_eq!(cause(line((60.0, -30.0), (60.0, 0.0))), Cause::ParkInEachOthersWay);
}

#[test]
fn a_follower_goes_ahead_of_a_late_leader() {
    let movers = [line((0.0, 0.0), (60.0, 0.0)), line((30.0, -35.0), (30.0, 20.0))];
    let waited_s = |reorders| {
        finish(Drive { starts_s: vec![60.0, 0.0], reorders, ..start(&movers) }).waited_s[1]
    };
    assert!(waited_s(false) > 60.0);
    assert!(waited_s(true) < 0.5);
}
