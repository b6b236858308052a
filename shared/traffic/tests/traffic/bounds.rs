//! Input at and beyond the limits.

use headland_geometry::Route;
use headland_traffic::{Cause, Mover, Schedule};

use crate::grants::ledger;
use crate::missions::{line, tractor};

#[test]
fn a_measure_out_of_range_is_refused_with_its_vehicle() {
    let sound = line((0.0, 0.0), (40.0, 0.0));
    for unsound in [
        Mover { margin_m: f64::NAN, ..sound.clone() },
        Mover { stop_band_m: -1.0, ..sound.clone() },
        Mover { turn_radius_m: f64::INFINITY, ..sound.clone() },
        line((0.0, 0.0), (1e300, 0.0)),
        line((1e15, 0.0), (1e15, 40.0)),
        tractor(Route::through([(0.0, 0.0), (40.0, 0.0)], 1e-310).unwrap()),
    ] {
        let refusal = Schedule::find(&[sound.clone(), unsound]).unwrap_err();
        assert_eq!((refusal.vehicles, refusal.cause), (vec![1], Cause::BadMeasure));
    }
}

#[test]
fn routes_too_long_to_hold_in_memory_are_refused() {
    let movers = vec![line((0.0, 0.0), (1e7, 0.0)); 30];
    assert_eq!(Schedule::find(&movers).unwrap_err().cause, Cause::TooLarge);
}

#[test]
fn a_route_too_jagged_to_sweep_is_refused() {
    let zigzag = (0..600_000).map(|point| (f64::from(point % 2) * 0.0011, f64::from(point) * 1e-5));
    let jagged = Mover { turn_radius_m: 1000.0, ..tractor(Route::through(zigzag, 1.0).unwrap()) };
    assert_eq!(Schedule::find(&[jagged]).unwrap_err().cause, Cause::TooLarge);
}

#[test]
fn no_vehicles_and_routes_of_a_centimetre_are_missions_too() {
    assert!(Schedule::find(&[]).unwrap().expected_waits_s().is_empty());
    let mut ledger = ledger(&[line((0.0, 0.0), (0.01, 0.0)), line((0.0, 9.0), (0.01, 9.0))]);
    assert_eq!(ledger.extend(1, 5.0).until_m, 0.01);
}
