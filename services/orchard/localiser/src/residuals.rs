//! The parity relations: differences that stay near zero while their sensors are sound.
//!
//! The distance driven is measured three times over, and so is the turn. Each relation is computed
//! whenever its sensors give readings. Those of place are in `places`.

use std::ops::Add;

use headland_geometry::Pose;
use headland_protocol::sensing::Instrument::{self, Gnss, Gyro, Laser, Steering, Wheels};

use crate::epoch::{Epoch, Set};
use crate::filter::{Calibration, Filter};
use crate::rows::beside;

/// Relations of motion are summed over this long.
pub const WINDOW_S: f64 = 1.5;

/// What a relation compares, which decides when it is heeded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Distance,
    Turn,
    /// Any fault of motion moves the filter, so these accuse only while the others are calm.
    Place,
}

#[derive(Debug, Clone, Copy)]
pub struct Relation {
    pub name: &'static str,
    pub kind: Kind,
    pub sensors: &'static [Instrument],
    /// Its size over its threshold.
    pub ratio: f64,
}

impl Relation {
    pub fn is_among(&self, set: Set) -> bool {
        self.sensors.iter().all(|&sensor| set.has(sensor))
    }
}

/// One epoch's motion by each sensor, with its known errors taken out.
struct Stride<'a> {
    epoch: &'a Epoch,
    wheels_m: Option<f64>,
    laser_m: Option<f64>,
    gnss_m: Option<f64>,
    gyro_rad: Option<f64>,
    steering_rad: Option<f64>,
    laser_rad: Option<f64>,
    /// By the sensors that are trusted.
    distance_m: f64,
    /// The turn by the gyro and the steering, unless they differ; or by the laser, without them.
    agreed_rad: Option<f64>,
}

impl<'a> Stride<'a> {
    fn new(epoch: &'a Epoch, before: &Filter, known: Calibration, trusted: Set) -> Self {
        let wheels_m = epoch.wheels_m.map(|it| it / (1.0 + known.slip));
        let laser_m = epoch.laser.map(|it| it.ahead_m);
        let midway_rad = before.course_rad() + before.motion().1 * epoch.step_s / 2.0;
        let gnss_m = epoch.travel_m.map(|it| beside(Pose::new(0.0, 0.0, midway_rad), it).x);
        let sources = [(Wheels, wheels_m), (Laser, laser_m), (Gnss, gnss_m)];
        let distance_m = sources.into_iter().find_map(|(by, it)| it.filter(|_| trusted.has(by)));
        let steered = epoch.steering_per_m.zip(distance_m);
        let gyro_rad = epoch.gyro_rad.map(|it| it - known.bias_rad_per_s * epoch.step_s);
        let steering_rad = steered.map(|(per_m, by_m)| (per_m - known.zero_per_m) * by_m);
        let laser_rad = epoch.laser.map(|it| it.turn_rad);

        let agreed_rad = match (
            gyro_rad.filter(|_| trusted.has(Gyro)),
            steering_rad.filter(|_| trusted.has(Steering)),
        ) {
            (Some(one), Some(other)) => {
                ((one - other).abs() < 0.008 + 0.15 * one.abs()).then_some(one)
            }
            _ => laser_rad,
        };
        Self {
            epoch,
            agreed_rad,
            wheels_m,
            laser_m,
            gnss_m,
            gyro_rad,
            steering_rad,
            laser_rad,
            distance_m: distance_m.unwrap_or(0.0),
        }
    }
}

type Reading = fn(&Stride<'_>) -> Option<f64>;

/// A name, the two sensors and their readings, and a threshold: so much, and a share of the motion.
type Pair = (&'static str, Kind, &'static [Instrument], [Reading; 2], f64, f64);

#[rustfmt::skip]
const PAIRS: [Pair; 7] = [
    ("distance-wheels-laser", Kind::Distance, &[Wheels, Laser],
        [|it| it.wheels_m, |it| it.laser_m], 0.07, 0.08),
    ("distance-wheels-gnss", Kind::Distance, &[Wheels, Gnss],
        [|it| it.wheels_m, |it| it.gnss_m], 0.08, 0.08),
    ("distance-laser-gnss", Kind::Distance, &[Laser, Gnss],
        [|it| it.laser_m, |it| it.gnss_m], 0.1, 0.06),
    ("turn-gyro-steering", Kind::Turn, &[Gyro, Steering],
        [|it| it.gyro_rad, |it| it.steering_rad], 0.035, 0.1),
    ("turn-gyro-laser", Kind::Turn, &[Gyro, Laser],
        [|it| it.gyro_rad, |it| it.laser_rad], 0.028, 0.03),
    ("turn-steering-laser", Kind::Turn, &[Steering, Laser],
        [|it| it.steering_rad, |it| it.laser_rad], 0.04, 0.1),
    ("turn-gyro-parked", Kind::Turn, &[Gyro],
        [|it| it.gyro_rad, |it| it.epoch.is_parked.then_some(0.0)], 0.025, 0.0),
];

/// The relations of motion over a window of epochs, each with the filter as it was before it.
pub fn of_motion(window: &[(&Epoch, &Filter)], known: Calibration, trusted: Set) -> Vec<Relation> {
    let stride = |&(epoch, before)| Stride::new(epoch, before, known, trusted);
    let strides: Vec<_> = window.iter().map(stride).collect();
    let doubts = strides.iter().filter_map(|it| Some(it.epoch.laser?.doubt));
    let (squares, count) = doubts.fold((0.0, 0.0), |sum, it| (sum.0 + it * it, sum.1 + 1.0));
    let doubt = f64::sqrt(squares / count).max(1.0);
    let pair = |(name, kind, sensors, [one, other], least, share): Pair| {
        let both = strides.iter().filter_map(|it| one(it).zip(other(it)));
        let motion =
            both.clone().map(|(one, other)| one.abs().min(other.abs())).reduce(f64::add)?;
        let differences = both.map(|(one, other)| one - other);
        let (size, least) = match sensors.contains(&Laser) {
            true => (lasting(differences), least * doubt),
            false => (differences.sum::<f64>().abs(), least),
        };
        Some(Relation { name, kind, sensors, ratio: size / (least + share * motion) })
    };
    let course_rad = window.first().map_or(0.0, |(_, before)| before.course_rad());
    let course = |name, sensors, turn: Reading| {
        let ratio = course(&strides, course_rad, turn)?;
        Some(Relation { name, kind: Kind::Turn, sensors, ratio })
    };
    let others = [
        course("course-gyro-gnss", &[Gyro, Gnss], |it| it.gyro_rad),
        course("course-steering-gnss", &[Steering, Gnss], |it| it.steering_rad),
        sideways(&strides, known, doubt),
    ];
    PAIRS.into_iter().map(pair).chain(others).flatten().collect()
}

/// How far the receiver strays sideways from the path that a sensor of turning draws.
fn course(strides: &[Stride<'_>], mut course_rad: f64, turn: Reading) -> Option<f64> {
    let (mut left_m, mut limit_m) = (0.0, 0.1);
    for stride in strides {
        let turn_rad = turn(stride)?;
        let midway = Pose::new(0.0, 0.0, course_rad + turn_rad / 2.0);
        left_m += beside(midway, stride.epoch.travel_m?).y;
        limit_m += 0.03 * stride.distance_m.abs() + 0.08 * turn_rad.abs();
        course_rad += turn_rad;
    }
    Some(left_m.abs() / limit_m)
}

/// A tractor does not move sideways, but a laser that is askew sees it do so.
fn sideways(strides: &[Stride<'_>], known: Calibration, doubt: f64) -> Option<Relation> {
    let slips = strides.iter().filter_map(|it| {
        let sweep = it.epoch.laser?;
        let swing_m = (sweep.pivot_m + sweep.ahead_m / 2.0) * it.agreed_rad?.sin();
        Some((sweep.left_m - swing_m - sweep.ahead_m * known.askew_rad, sweep.ahead_m, swing_m))
    });
    let limit_m = slips.clone().map(|it| 0.02 * it.1.abs() + 0.04 * it.2.abs()).reduce(f64::add)?;
    let ratio = lasting(slips.map(|it| it.0)) / (limit_m + 0.05 * doubt);
    Some(Relation { name: "sideways-laser", kind: Kind::Turn, sensors: &[Laser], ratio })
}

/// The size of a sum without its greatest term: one wrong match is no fault of the laser.
fn lasting(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let sum: f64 = terms.clone().sum();
    (sum.abs() - terms.map(|it| it * sum.signum()).fold(0.0, f64::max)).max(0.0)
}
