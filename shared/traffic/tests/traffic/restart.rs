//! Snapshots, their stored form, and starting without one.

use headland_traffic::{Cause, Ledger, RestoreError, Snapshot};
use serde_json::{Value, json};

use crate::grants::{crossing, is_let_through, ledger};
use crate::missions::line;

/// The crossing, after the follower was let ahead of a held leader and drove 20 m.
fn format_1() -> String {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/snapshot-1.json");
    std::fs::read_to_string(path).unwrap()
}

fn restore_with(pointer: &str, value: Value) -> Result<Ledger, RestoreError> {
    let mut stored: Value = serde_json::from_str(&format_1()).unwrap();
    *stored.pointer_mut(pointer).unwrap() = value;
    Ledger::restore(&crossing(), &serde_json::from_value(stored).unwrap())
}

#[test]
fn a_snapshot_is_written_in_format_1() {
    let mut ledger = ledger(&crossing());
    ledger.set_held(0, true);
    ledger.extend(1, 70.0);
    ledger.reorder(1);
    ledger.report(1, 20.0);
    ledger.extend(1, 40.0);
    assert_eq!(serde_json::to_string(&ledger.snapshot()).unwrap(), format_1().trim_end());
}

#[test]
fn a_snapshot_in_format_1_gives_back_orders_progress_and_grants() {
    let snapshot: Snapshot = serde_json::from_str(&format_1()).unwrap();
    let mut ledger = Ledger::restore(&crossing(), &snapshot).unwrap();
    assert_eq!((ledger.progress_m(1), ledger.granted_m(1)), (20.0, 40.0));
    assert!(is_let_through(&mut ledger, 1) && !is_let_through(&mut ledger, 0));
}

#[test]
fn a_snapshot_that_is_damaged_or_foreign_is_refused() {
    assert_eq!(restore_with("/format", json!(2)).unwrap_err(), RestoreError::OtherFormat(2));
    for (pointer, value) in [
        ("/second_leads", json!([])),
        ("/second_leads/0", json!(0)),
        ("/horizon_m", json!(0)),
        ("/vehicles/0/granted_m", json!(35)),
        ("/vehicles/0/progress_m", json!(-1)),
        ("/vehicles/0/blocked", json!({"cell": 3, "conflict": 9})),
    ] {
        assert!(matches!(restore_with(pointer, value), Err(RestoreError::Damaged(_))), "{pointer}");
    }
    let [east, _] = crossing();
    let moved = [east, line((40.0, -35.0), (40.0, 35.0))];
    let outcome = Ledger::restore(&moved, &serde_json::from_str(&format_1()).unwrap());
    assert_eq!(outcome.unwrap_err(), RestoreError::OtherMission);
}

#[test]
fn a_restored_ledger_does_not_give_away_what_its_predecessor_may_have_granted() {
    let mut before = ledger(&crossing());
    let (snapshot, version) = (before.snapshot(), before.orders_version());
    before.extend(0, 31.0);
    assert_eq!(before.orders_version(), version);
    let mut after = Ledger::restore(&crossing(), &snapshot).unwrap();
    after.report(0, 0.0);
    after.set_held(0, true);
    assert!(!is_let_through(&mut after, 1) && !after.reorder(1));
}

#[test]
fn noise_across_a_restart_does_not_lock_a_leader_and_its_close_follower() {
    let convoy = [line((0.0, 0.0), (70.0, 0.0)), line((-20.0, 0.0), (50.0, 0.0))];
    let mut before = ledger(&convoy);
    let snapshot = before.snapshot();
    before.extend(0, 10.0);
    before.report(0, 10.05);
    let follower_m = before.extend(1, 31.0).until_m;
    let mut after = Ledger::restore(&convoy, &snapshot).unwrap();
    after.report(0, 9.95);
    after.report(1, follower_m);
    assert!(is_let_through(&mut after, 0));
    assert!(Ledger::resume(&convoy, &[9.91, follower_m + 0.09]).is_ok());
}

#[test]
fn a_successor_without_state_lets_the_one_in_the_crossing_lead() {
    let mut ledger = Ledger::resume(&crossing(), &[10.0, 35.0]).unwrap();
    assert!(!is_let_through(&mut ledger, 0) && is_let_through(&mut ledger, 1));
}

#[test]
fn a_successor_refuses_vehicles_that_are_unplaced_or_on_one_spot() {
    let cause = |at_m: &[f64]| Ledger::resume(&crossing(), at_m).unwrap_err().cause;
    assert_eq!(cause(&[10.0]), Cause::BadMeasure);
    assert_eq!(cause(&[10.0, f64::NAN]), Cause::BadMeasure);
    assert_eq!(cause(&[30.0, 35.0]), Cause::StartInEachOthersWay);
}
