//! Faults of every sensor, drawn from a seed, and how each was dealt with.

use std::f64::consts::TAU;
use std::ops::Range;

use headland_geometry::{Coord, Pose};
use headland_protocol::sensing::Instrument::{self, Gnss, Gyro, Laser, Steering, Wheels};
use headland_protocol::sensing::Mishap;
use headland_service::Random;
use rand::{RngExt, SeedableRng};

use super::{Sample, Trial, Trip};

/// A stuck reading of the turning is right until the true rate differs from it by so much.
const SHOWS_RAD_PER_S: f64 = 0.05;

/// A sensor, a name, and a way to draw a fault.
pub type Kind = (Instrument, &'static str, fn(&mut Random) -> Mishap);

pub const KINDS: [Kind; 16] = [
    (Gnss, "jump of 0.3 to 3 m", |it| {
        let Coord { x, y } = any_way(it, 0.3..3.0);
        Mishap::GnssJump { east_m: x, north_m: y }
    }),
    (Gnss, "stuck", |_| Mishap::SensorStuck { sensor: Gnss }),
    (Gnss, "dead", |_| Mishap::SensorDead { sensor: Gnss }),
    (Wheels, "off by 25 to 80 %", |it| Mishap::WheelSlip { factor: 1.0 + signed(it, 0.25..0.8) }),
    (Wheels, "stuck", |_| Mishap::SensorStuck { sensor: Wheels }),
    (Wheels, "dead", |_| Mishap::SensorDead { sensor: Wheels }),
    (Steering, "off by 6 to 20 deg", |it| Mishap::SteeringOffset {
        left_deg: signed(it, 6.0..20.0),
    }),
    (Steering, "stuck", |_| Mishap::SensorStuck { sensor: Steering }),
    (Steering, "dead", |_| Mishap::SensorDead { sensor: Steering }),
    (Gyro, "off by 3 to 15 deg/s", |it| Mishap::GyroBias { left_deg_per_s: signed(it, 3.0..15.0) }),
    (Gyro, "stuck", |_| Mishap::SensorStuck { sensor: Gyro }),
    (Gyro, "dead", |_| Mishap::SensorDead { sensor: Gyro }),
    (Laser, "knocked by 6 to 25 deg", |it| Mishap::LaserKnocked {
        left_deg: signed(it, 6.0..25.0),
    }),
    (Laser, "blind", |_| Mishap::LaserBlind),
    (Laser, "stuck", |_| Mishap::SensorStuck { sensor: Laser }),
    (Laser, "dead", |_| Mishap::SensorDead { sensor: Laser }),
];

fn signed(random: &mut Random, size: Range<f64>) -> f64 {
    random.random_range(size) * if random.random_bool(0.5) { 1.0 } else { -1.0 }
}

fn any_way(random: &mut Random, size: Range<f64>) -> Coord {
    Pose::new(0.0, 0.0, random.random_range(0.0..TAU)).forward() * random.random_range(size)
}

/// How one fault was dealt with.
#[derive(Debug)]
pub struct Outcome {
    /// From when it showed until its sensor was dropped; infinite if that never was.
    pub delay_s: f64,
    /// The sound sensors that were dropped too.
    pub wronged: Vec<Instrument>,
    pub is_in_rows: bool,
}

/// One fault at any moment of an alley or of the turn after it. The receiver has its unscripted
/// faults too, unless it is the one under test.
pub fn inject((sensor, _, draw): Kind, seed: u32) -> Outcome {
    let mut random = Random::seed_from_u64(u64::from(seed) << 8 | sensor as u64);
    let trial = if sensor == Gnss { Trial::calm(seed) } else { Trial::new(seed) };
    let (mishap, layout) = (draw(&mut random), &trial.layout);
    let turn_s = layout.route.time_at_s(layout.length_m + 11.0);
    let next_s = layout.route.time_at_s(layout.length_m + 14.0 + 3.2 * layout.spacing_m);
    let hides = matches!(mishap, Mishap::SensorStuck { sensor: Gyro | Steering });
    let at_s = random.random_range(if hides { turn_s - 10.0..turn_s - 2.0 } else { 8.0..next_s });
    let trip = trial.with(at_s, None, mishap).until(at_s + if hides { 18.0 } else { 6.0 }).run();
    let since = trip.samples.iter().position(|it| it.time_s >= at_s).unwrap();
    // It shows once the tractor turns, and goes on turning for a second.
    let turns = |it: &[Sample]| it.iter().all(|it| it.turning_rad_per_s.abs() > SHOWS_RAD_PER_S);
    let shows = trip.samples[since..].windows(4).find(|it| turns(it)).filter(|_| hides);
    let from_s = shows.map_or(at_s, |it| it[0].time_s);
    let shares_message = |it| sensor == Wheels && it == Steering && is_silent(&trip, it);
    let wronged = trip.false_drops().into_iter().filter(|it| it.0 >= since).map(|it| it.1);
    Outcome {
        delay_s: trip
            .without(sensor, at_s)
            .map_or(f64::INFINITY, |it| (it.answered_s - from_s).max(0.0)),
        wronged: wronged.filter(|&it| it != sensor && !shares_message(it)).collect(),
        is_in_rows: trip.samples[since].is_in_rows,
    }
}

fn is_silent(trip: &Trip, sensor: Instrument) -> bool {
    let mut standings = trip.samples.iter().flat_map(|it| &it.diagnosis.sensors);
    standings.any(|it| it.sensor == sensor && it.state.as_str() == "silent")
}

/// The largest errors of the fused pose while a drifting receiver was still trusted.
#[derive(Debug, Default)]
pub struct Drift {
    /// Across the row, while between rows.
    pub across_m: f64,
    /// In any direction, anywhere.
    pub any_m: f64,
    /// Whether it was dropped by the time that it was 1.2 m off.
    pub is_found: bool,
}

/// A receiver that drifts any way, from some moment of the first alley or turn on.
pub fn drift(seed: u32, speed_mps: Range<f64>) -> Drift {
    let mut random = Random::seed_from_u64(u64::from(seed) << 8 | 0xd);
    let (trial, by) = (Trial::calm(seed), any_way(&mut random, speed_mps));
    let at_s = random.random_range(8.0..trial.layout.route.time_at_s(trial.layout.length_m + 20.0));
    let mishap = Mishap::GnssDrift { east_mps: by.x, north_mps: by.y };
    let until_s = trial.until_s.min(at_s + 1.2 / by.x.hypot(by.y));
    let trip = trial.with(at_s, None, mishap).until(until_s).run();
    let mut drift = Drift { is_found: trip.without(Gnss, at_s).is_some(), ..Drift::default() };
    for it in trip.samples.iter().filter(|it| it.time_s >= at_s).take_while(|it| it.trusts(Gnss)) {
        drift.any_m = drift.any_m.max(it.error_m.x.hypot(it.error_m.y));
        drift.across_m = drift.across_m.max(if it.is_in_rows { it.error_m.y.abs() } else { 0.0 });
    }
    drift
}
