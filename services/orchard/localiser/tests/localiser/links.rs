//! Loss, lateness, other robots' habits, and restarts at either end.

use std::sync::Arc;

use headland_geometry::Frame;
use headland_localiser::{Context, Localiser, Rows, SensorRules};
use headland_protocol::orchard::SemanticState;
use headland_protocol::sensing::{
    Belief, Controller, Gnss, Gyro, Instrument, Mishap, Odometry, Said, Scan,
};
use headland_protocol::{Fix, Message, Mishap as Common, Vehicle, VehicleState};
use headland_service::Random;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::rig::{Layout, ORIGIN, Trial, Trip, quantile};

const JUMP: Mishap = Mishap::GnssJump { east_m: 1.2, north_m: -1.1 };

#[track_caller]
fn assert_sound(trip: &Trip) {
    let last = trip.samples.last().unwrap();
    assert!(trip.has_finished, "{last:?}");
    let across_m = trip.samples.iter().filter(|it| it.is_in_rows).map(|it| it.error_m.y);
    let worst_m = quantile(across_m, 1.0);
    assert!(worst_m < 0.25, "{worst_m}");
    assert!(
        quantile(trip.samples.iter().map(|it| f64::from(!it.is_within_accuracy())), 0.95) == 0.0
    );
}

fn without_echo(said: Said) -> Option<Said> {
    Some(match said {
        Said::Controller(it) => Said::Controller(Controller { belief: None, ..it }),
        other => other,
    })
}

#[test]
fn a_tenth_of_the_messages_may_be_lost_and_the_rest_late_and_out_of_order() {
    let mut false_drops = 0;
    for seed in 24_000..24_003 {
        let trip =
            Trial { loss: 0.1, delay_s: 0.35, ..Trial::calm(seed) }.with(30.0, 10.0, JUMP).run();
        assert_sound(&trip);
        assert!(trip.without(Instrument::Gnss, 30.0).unwrap().time_s < 32.0);
        false_drops += trip.false_drops().len();
    }
    assert!(false_drops <= 1, "{false_drops}");
}

#[test]
fn a_slow_receiver_a_gyro_that_wraps_and_a_laser_that_sweeps_right_will_do() {
    let tamper = |said| match said {
        Said::Gnss(it) => (it.time_ms.rem_euclid(1_000) < 250).then_some(said),
        Said::Gyro(it) => {
            let turned_rad = headland_geometry::wrap_rad(it.turned_rad + 3.1);
            Some(Said::Gyro(Gyro { turned_rad, ..it }))
        }
        Said::Scan(it) => Some(Said::Scan(Scan {
            angle_min: it.angle_max,
            angle_max: it.angle_min,
            angle_increment: -it.angle_increment,
            ranges: it.ranges.iter().rev().map(|range_m| range_m.clamp(0.0, 8.0)).collect(),
            ..it
        })),
        other => Some(other),
    };
    let trip = Trial { tamper, ..Trial::calm(24_005) }.with(30.0, 10.0, JUMP).run();
    assert_sound(&trip);
    assert!(trip.without(Instrument::Gnss, 30.0).unwrap().time_s < 32.5);
    assert_eq!(trip.false_drops(), []);
}

#[test]
fn restarted_in_mid_row_it_does_not_take_the_word_of_a_lying_receiver() {
    let trial = Trial { restart_s: Some(30.0), ..Trial::calm(24_009) }.with(25.0, 20.0, JUMP);
    assert_sound(&trial.run());
}

#[test]
fn restarted_with_no_echo_it_waits_until_the_rows_bear_the_receiver_out() {
    let trial = Trial { restart_s: Some(30.0), tamper: without_echo, ..Trial::calm(24_009) };
    let left = trial.layout.axes.offset(0.0, 1.0);
    let trip = trial.with(25.0, 20.0, Mishap::GnssJump { east_m: left.x, north_m: left.y }).run();
    assert!(!trip.samples.iter().any(|it| (30.5..44.5).contains(&it.time_s)));
    assert_sound(&trip);
}

#[test]
fn it_follows_a_tractor_through_reboots_and_silences_with_or_without_the_echo() {
    for tamper in [Some, without_echo] {
        let trial = Trial { tamper, until_s: 600.0, ..Trial::calm(24_013) };
        let turn_s = trial.layout.route.time_at_s(trial.layout.length_m + 16.0);
        let trip = trial
            .suffering(15.0, None, Common::Reboot { clock_s: 0.0 })
            .suffering(25.0, Some(2.0), Common::Silence)
            .suffering(35.0, Some(8.0), Common::Silence)
            .suffering(turn_s + 10.0, None, Common::Reboot { clock_s: 1e6 })
            .suffering(turn_s + 16.0, Some(2.5), Common::Silence)
            .run();
        assert_sound(&trip);
    }
}

#[test]
fn a_reboot_that_barely_moves_the_clock_is_ridden_out_too() {
    let trial = Trial { until_s: 600.0, ..Trial::calm(24_017) }
        .suffering(10.0, None, Common::Reboot { clock_s: 0.0 })
        .suffering(30.0, None, Common::Reboot { clock_s: 19.0 })
        .suffering(50.0, None, Common::Reboot { clock_s: 41.0 });
    let trip = trial.run();
    assert!(trip.has_finished);
    assert!(trip.samples.iter().all(|it| !it.is_in_rows || it.off_alley_m.abs() < 0.25));
}

/// Any reading that the protocol lets through, at about a time.
fn wild(random: &mut Random, time_ms: i64) -> Said {
    let mut pick = |among: &[f64]| *among.choose(random).unwrap();
    let (lat, lon) = (pick(&[ORIGIN.lat, 55.6701, -90.0, 0.0]), pick(&[ORIGIN.lon, -180.0]));
    let (accuracy_m, large) = (pick(&[0.0, 0.02, 1e7]), pick(&[0.0, 0.3, -1e9, 1e9]));
    let steering_rad = Some(pick(&[0.0, std::f64::consts::FRAC_PI_2]));
    match pick(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0]) as u8 {
        0 => {
            let (fix, accuracy_m) = (Fix::RtkFixed, Some(accuracy_m));
            Said::Gnss(Gnss { time_ms, lat, lon, fix, accuracy_m, heading_deg: Some(0.0) })
        }
        1 => Said::Odometry(Odometry { time_ms, distance_m: large, steering_rad }),
        2 => Said::Gyro(Gyro { time_ms, turned_rad: large }),
        3 => Said::Scan(Scan {
            time_ms,
            angle_min: -3.0,
            angle_max: 3.0,
            angle_increment: 0.1,
            time_increment: 0.0,
            scan_time: 0.0,
            range_min: 0.0,
            range_max: 1e3,
            ranges: (0..61).map(|_| pick(&[1e-30, 2.0, 2.1, 999.0, f64::NAN]) as f32).collect(),
            intensities: Vec::new(),
        }),
        kind => Said::Controller(Controller {
            time_ms,
            state: VehicleState::Moving,
            route: None,
            along_m: Some(large / 10.0),
            seq: None,
            sections: None,
            sections_age_ms: None,
            belief: (kind == 4).then_some(Belief { lat, lon, heading_deg: 720.0, accuracy_m }),
        }),
    }
}

#[test]
fn whatever_it_hears_it_says_only_valid_messages() {
    let (layout, frame, mut said) = (Layout::new(1), Frame::new(ORIGIN), 0);
    let (rows, rules) =
        (Arc::new(Rows::new(&layout.map, &frame)), SensorRules::built_in().unwrap());
    let (state, route) = (SemanticState::DenseTrees, Some(&layout.route));
    for seed in 0..40 {
        let (mut random, mut time_ms) = (Random::seed_from_u64(seed), 0);
        let vehicle = Vehicle::tractor("t1".parse().unwrap());
        let mut localiser = Localiser::new(&vehicle, frame, Arc::clone(&rows), &rules);
        for _ in 0..500 {
            time_ms += random.random_range(-60..160);
            if random.random_bool(0.01) {
                time_ms = random.random_range(-(1 << 52)..1 << 52);
            }
            let context = Context { state, may_use_rows: true, route };
            for it in localiser.hear(&wild(&mut random, time_ms), &context) {
                assert_eq!(Message::decode(it.topic(), &it.encode()).err(), None, "seed {seed}");
                said += 1;
            }
        }
    }
    assert!(said > 5_000, "{said}");
}
