//! A small sample of what the example measures at length.

use headland_protocol::sensing::{Instrument, Mishap, Shift};

use crate::rig::{Sample, Trial, Trip, quantile};

fn in_rows(trips: &[Trip]) -> impl Iterator<Item = &Sample> {
    trips.iter().flat_map(|it| &it.samples).filter(|it| it.is_in_rows)
}

#[test]
fn through_gnss_faults_it_keeps_to_the_row_far_better_than_without_supervision() {
    let [ours, plain] = [true, false].map(|is_supervised| {
        let trial = |seed| Trial { is_supervised, ..Trial::new(seed) };
        (20_000..20_008).map(|seed| trial(seed).run()).collect::<Vec<_>>()
    });
    assert!(ours.iter().all(|it| it.has_finished));
    assert!(quantile(in_rows(&ours).map(|it| it.error_m.y), 0.95) < 0.15);
    assert!(quantile(in_rows(&ours).map(|it| it.off_alley_m), 1.0) < 0.5);
    assert!(quantile(in_rows(&ours).map(|it| f64::from(!it.is_within_accuracy())), 0.95) == 0.0);
    assert!(quantile(in_rows(&ours).map(|it| it.accuracy_m), 0.5) < 0.2);
    assert!(ours.iter().map(|it| it.false_drops().len()).sum::<usize>() <= 1);
    let [ours_m, plain_m] = [ours, plain].map(|trips| {
        let faulty: Vec<_> = in_rows(&trips).filter(|it| it.is_gnss_wrong(0.2)).collect();
        assert!(faulty.len() > 100);
        quantile(faulty.iter().map(|it| it.error_m.y), 0.95)
    });
    assert!(5.0 * ours_m < plain_m, "{ours_m} against {plain_m}");
}

#[test]
fn a_receiver_that_is_believed_really_drives_the_tractor_off_the_row() {
    let trial = Trial::calm(20_010);
    let left = trial.layout.axes.offset(0.0, 1.0);
    let trial = trial.with(20.0, None, Mishap::GnssJump { east_m: left.x, north_m: left.y });
    let off_m = |trial: Trial| trial.until(40.0).run().samples.last().unwrap().off_alley_m;
    assert!(off_m(trial.clone()).abs() < 0.15);
    assert!((off_m(Trial { is_supervised: false, ..trial }) + 1.0).abs() < 0.3);
}

#[test]
fn with_its_receiver_dead_it_finishes_the_tour_by_the_rows_and_knows_how_well() {
    let dead = Mishap::SensorDead { sensor: Instrument::Gnss };
    let trips: Vec<_> = (20_020..20_024)
        .map(|seed| Trial::calm(seed).with(20.0, None, dead.clone()).run())
        .collect();
    assert!(trips.iter().all(|it| it.has_finished));
    assert!(quantile(in_rows(&trips).map(|it| it.error_m.y), 0.95) < 0.2);
    assert!(quantile(in_rows(&trips).map(|it| it.error_m.x), 1.0) < 0.8);
    assert!(quantile(in_rows(&trips).map(|it| f64::from(!it.is_within_accuracy())), 0.95) == 0.0);
}

#[test]
fn rows_that_stand_well_beside_their_lines_can_be_told_from_a_faulty_receiver() {
    // Not in every orchard: at 20_028 the receiver is blamed. The docs give this as a limit.
    for seed in [20_026, 20_027] {
        let mut trial = Trial::calm(seed).until(40.0);
        trial.layout.grove.shifted = (1..=6).map(|row| Shift { row, left_m: 0.7 }).collect();
        let trip = trial.run();
        let dropped: Vec<_> = trip.drops().into_iter().map(|it| it.1).collect();
        assert_eq!(dropped, [Instrument::Rows], "{seed}");
        assert!(quantile(trip.samples.iter().map(|it| it.error_m.y), 1.0) < 0.15);
    }
}

#[test]
fn without_leave_to_use_the_rows_it_has_no_residuals_of_them() {
    let has_rows = |may_use_rows| {
        let trip = Trial { may_use_rows, ..Trial::calm(20_030) }.until(20.0).run();
        let mut residuals = trip.samples.iter().flat_map(|it| &it.diagnosis.residuals);
        residuals.any(|it| it.sensors.contains(&Instrument::Rows))
    };
    assert!(has_rows(true) && !has_rows(false));
}
