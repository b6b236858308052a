//! Dropping the sensor that is at fault, admitting it again, and stopping without any.

use headland_protocol::sensing::Instrument::{self, Gnss, Gyro, Laser, Steering, Wheels};
use headland_protocol::sensing::Mishap;

use crate::rig::faults::{self, KINDS};
use crate::rig::{Trial, Trip};

fn dead(sensor: Instrument) -> Mishap {
    Mishap::SensorDead { sensor }
}

/// How far it truly drives from a time on.
fn driven_m(trip: &Trip, from_s: f64) -> f64 {
    trip.samples.iter().filter(|it| it.time_s > from_s).map(|it| it.speed_mps / 4.0).sum()
}

#[test]
fn every_kind_of_fault_is_laid_to_its_own_sensor_within_two_seconds() {
    let mut misses = Vec::new();
    for kind in KINDS {
        let outcomes = (21_000..21_004).map(|seed| faults::inject(kind, seed));
        let missed: Vec<_> =
            outcomes.filter(|it| it.delay_s > 2.0 || !it.wronged.is_empty()).collect();
        assert!(missed.len() <= 1, "{:?} {}: {missed:?}", kind.0, kind.1);
        misses.extend(missed);
    }
    assert!(misses.len() <= 3, "{misses:?}");
}

#[test]
fn a_slow_drift_is_nearly_always_found_before_it_is_half_a_metre_across_the_row() {
    let drifts: Vec<_> = (22_000..22_008).map(|seed| faults::drift(seed, 0.02..0.1)).collect();
    assert!(drifts.iter().all(|it| it.is_found && it.across_m < 0.7), "{drifts:?}");
    // One begins in a turn, where no row is in sight, and is found only at the next alley's mouth.
    assert!(drifts.iter().filter(|it| it.across_m >= 0.5).count() <= 1, "{drifts:?}");
}

#[test]
fn a_sensor_stays_out_while_its_fault_lasts_and_comes_back_after() {
    for (sensor, mishap) in [
        (Gnss, Mishap::GnssJump { east_m: 1.0, north_m: 1.0 }),
        (Wheels, Mishap::WheelSlip { factor: 1.6 }),
        (Steering, Mishap::SteeringOffset { left_deg: 10.0 }),
        (Gyro, Mishap::GyroBias { left_deg_per_s: 5.0 }),
        (Laser, Mishap::LaserKnocked { left_deg: 15.0 }),
        (Laser, Mishap::LaserBlind),
        (Gyro, dead(Gyro)),
    ] {
        let trip = Trial::calm(23_001).with(15.0, 25.0, mishap.clone()).until(70.0).run();
        for it in &trip.samples {
            assert!(!(17.0..40.0).contains(&it.time_s) || !it.trusts(sensor), "{mishap:?}: {it:?}");
            assert!(it.error_m.y.abs() < 0.2, "{mishap:?}: {it:?}");
        }
        let last = trip.samples.last().unwrap();
        assert!(last.trusts(sensor) && last.speed_mps > 0.5, "{mishap:?}: {last:?}");
        assert_eq!(trip.drops().len(), 1, "{mishap:?}");
    }
}

#[test]
fn one_fault_after_another_is_found_by_the_residuals_that_are_left() {
    let trip = Trial::calm(23_005)
        .with(15.0, None, Mishap::GnssJump { east_m: 2.0, north_m: -2.0 })
        .with(20.0, None, Mishap::WheelSlip { factor: 1.5 })
        .with(25.0, None, Mishap::GyroBias { left_deg_per_s: 6.0 })
        .until(40.0)
        .run();
    assert_eq!(Vec::from_iter(trip.drops().iter().map(|it| it.1)), [Gnss, Wheels, Gyro]);
    let last = trip.samples.last().unwrap();
    assert!(last.speed_mps > 0.5 && last.error_m.y.abs() < 0.2, "{last:?}");
    let active = last.diagnosis.residuals.iter().filter(|it| it.active);
    let names: Vec<_> = active.map(|it| it.name.as_str()).collect();
    assert_eq!(names, ["turn-steering-laser", "sideways-laser", "offset-rows", "angle-rows"]);
}

#[test]
fn with_nothing_left_to_trust_it_is_lost_and_stands_until_a_sensor_is_back() {
    let lie = Mishap::GnssJump { east_m: 2.0, north_m: 2.0 };
    let all = [dead(Gnss), dead(Wheels), dead(Gyro), dead(Laser)];
    for mishaps in [&[lie, Mishap::LaserBlind][..], &all, &all[1..]] {
        let add = |trial: Trial, it: &Mishap| trial.with(20.0, 30.0, it.clone());
        let trial = mishaps.iter().fold(Trial::calm(23_009), add);
        let trip = trial.clone().until(50.0).run();
        let mut after = trip.samples.iter().filter(|it| it.time_s > 22.0);
        assert!(after.all(|it| it.diagnosis.lost.is_some()), "{mishaps:?}");
        assert!(driven_m(&trip, 24.0) < 0.01, "{mishaps:?}");
        let trip = trial.until(90.0).run();
        let last = trip.samples.last().unwrap();
        assert!(driven_m(&trip, 50.0) > 5.0 && last.error_m.y.abs() < 0.15, "{mishaps:?} {last:?}");
    }
}

#[test]
fn with_neither_receiver_nor_rows_it_stops_before_it_strays_half_a_metre() {
    let mut trial =
        Trial { may_use_rows: false, ..Trial::calm(23_013) }.with(15.0, None, dead(Gnss));
    trial.layout.grove.felled = (1..=6).collect();
    let trip = trial.until(120.0).run();
    assert!(trip.samples.last().unwrap().diagnosis.lost.is_some());
    assert!(driven_m(&trip, 100.0) < 0.01);
    assert!(trip.samples.iter().all(|it| !it.is_in_rows || it.off_alley_m.abs() < 0.5));
}
