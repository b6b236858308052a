//! What a ledger grants, one call at a time.

use headland_traffic::{Ledger, Mover, Schedule};

use crate::missions::line;

/// Vehicle 0 leads. Both are 30 m from the crossing or more, and 70 m from their ends.
pub fn crossing() -> [Mover; 2] {
    [line((0.0, 0.0), (70.0, 0.0)), line((30.0, -35.0), (30.0, 35.0))]
}

pub fn ledger(movers: &[Mover]) -> Ledger {
    Ledger::new(Schedule::find(movers).unwrap())
}

pub fn is_let_through(ledger: &mut Ledger, vehicle: usize) -> bool {
    ledger.extend(vehicle, 70.0).until_m == 70.0
}

#[test]
fn a_follower_is_told_whom_it_waits_for_and_where() {
    let authority = ledger(&crossing()).extend(1, 70.0);
    let wait = authority.waits_for.unwrap();
    assert!((27.0..28.5).contains(&authority.until_m), "{authority:?}");
    assert!(wait.leader == 0 && (wait.at.x - 30.0).hypot(wait.at.y) < 2.0, "{wait:?}");
}

#[test]
fn a_silent_leader_keeps_all_that_it_was_granted() {
    let mut ledger = ledger(&crossing());
    assert!(is_let_through(&mut ledger, 0));
    ledger.set_held(0, true);
    assert!(!is_let_through(&mut ledger, 1) && !ledger.reorder(1));
    ledger.report(0, 38.0);
    assert!(is_let_through(&mut ledger, 1));
}

#[test]
fn a_held_leader_gives_way_and_a_punctual_one_does_not() {
    let mut ledger = ledger(&crossing());
    assert!(!is_let_through(&mut ledger, 1) && !ledger.reorder(1));
    let version = ledger.orders_version();
    ledger.set_held(0, true);
    assert!(ledger.reorder(1) && ledger.orders_version() > version);
    assert!(is_let_through(&mut ledger, 1) && !is_let_through(&mut ledger, 0));
}

#[test]
fn numbers_that_mean_nothing_grant_and_free_nothing() {
    let mut ledger = ledger(&crossing());
    ledger.report(0, 5.0);
    for nonsense in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0] {
        ledger.report(0, nonsense);
    }
    assert_eq!((ledger.progress_m(0), ledger.extend(1, f64::NAN).until_m), (5.0, 0.0));
    assert!(ledger.extend(1, f64::INFINITY).until_m < 30.0);
}

#[test]
fn a_leader_stops_short_of_a_follower_that_may_have_driven_on() {
    let mut ledger = ledger(&crossing());
    ledger.assume_reached(1, 50.0);
    assert!(ledger.extend(0, 70.0).until_m < 24.0);
    ledger.report_standstill(1, 20.0);
    assert!(is_let_through(&mut ledger, 0));
}

#[test]
fn a_follower_that_overran_into_a_crossing_becomes_its_leader() {
    let mut ledger = ledger(&crossing());
    ledger.extend(1, 70.0);
    ledger.report(1, 33.0);
    assert!(!is_let_through(&mut ledger, 0) && ledger.reorder(1));
    assert!(is_let_through(&mut ledger, 1));
}

#[test]
fn a_vehicle_retired_short_of_a_crossing_blocks_nobody() {
    let mut ledger = ledger(&crossing());
    ledger.extend(0, 15.0);
    ledger.retire(0);
    assert!(is_let_through(&mut ledger, 1) && ledger.blocked_for_good(1).is_none());
    assert_eq!(ledger.extend(0, 70.0).until_m, 15.0);
}

#[test]
fn a_retired_vehicle_blocks_its_grant_until_it_is_known_to_stand() {
    let mut ledger = ledger(&crossing());
    ledger.extend(0, 70.0);
    ledger.retire(0);
    assert_eq!(ledger.blocked_for_good(1).map(|wait| wait.leader), Some(0));
    ledger.report_standstill(0, 10.0);
    assert!(ledger.blocked_for_good(1).is_none() && is_let_through(&mut ledger, 1));
}

#[test]
fn a_retired_vehicle_that_clears_the_crossing_after_all_blocks_it_no_more() {
    let mut ledger = ledger(&crossing());
    ledger.extend(0, 70.0);
    ledger.retire(0);
    ledger.report_standstill(0, 45.0);
    assert!(is_let_through(&mut ledger, 1));
}

#[test]
fn others_go_ahead_of_one_that_a_retired_vehicle_strands() {
    let [east, north] = crossing();
    let mut ledger = ledger(&[east, north, line((100.0, 20.0), (0.0, 20.0))]);
    ledger.extend(0, 30.0);
    ledger.report(0, 30.0);
    assert_eq!(ledger.extend(2, 100.0).waits_for.map(|wait| wait.leader), Some(1));
    ledger.retire(0);
    assert_eq!(ledger.blocked_for_good(1).map(|wait| wait.leader), Some(0));
    assert_eq!(ledger.extend(2, 100.0).until_m, 100.0);
}
