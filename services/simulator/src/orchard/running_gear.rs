//! How the tractor really moves on soft ground, and what its wheels and gyro make of that.

use headland_geometry::Pose;
use headland_protocol::sensing::{Gyro, Instrument, Odometry};
use headland_service::Random;
use rand::RngExt;

use super::ailments::Ailments;
use super::chance::{Wander, normal};
use crate::driving::swept;

/// The ground turns the tractor by this deviation over a metre.
const RUTS_RAD: f64 = 0.003;

/// The gyro's angle wanders by this deviation in a second.
const GYRO_WALK_RAD: f64 = 0.001;

/// The wheels slip by this share more, for each radian turned in a metre.
const TURNING_SLIP_M: f64 = 0.06;

const ENCODER_STEP_M: f64 = 0.005;
const STEERING_NOISE_RAD: f64 = 0.005;

/// A short piece of driving.
#[derive(Debug, Clone, Copy, Default)]
pub struct Stride {
    /// Negative in reverse.
    pub distance_m: f64,
    pub turn_rad: f64,
}

#[derive(Debug)]
pub struct RunningGear {
    /// The truth.
    pub pose: Pose,
    random: Random,
    wheelbase_m: f64,
    /// The share of the steered turn that the ground allows.
    grip: f64,
    /// Between its nose and its course, on a side slope.
    crab_rad: Wander,
    tyre_error: f64,
    slip: Wander,
    steering_zero_rad: f64,
    gyro_gain: f64,
    gyro_zero_rad_per_s: f64,
    gyro_drift_rad_per_s: Wander,
    counted_m: f64,
    turned_rad: f64,
    /// What was steered since the last reading.
    steered: Stride,
    /// The true angle, and the last reading of it.
    angle_rad: f64,
    read_rad: f64,
}

impl RunningGear {
    pub fn new(pose: Pose, wheelbase_m: f64, mut random: Random) -> Self {
        Self {
            pose,
            wheelbase_m,
            grip: random.random_range(0.95..1.0),
            crab_rad: Wander::new(&mut random, 0.006, 8.0),
            tyre_error: random.random_range(-0.01..0.03),
            slip: Wander::new(&mut random, 0.015, 5.0),
            steering_zero_rad: random.random_range(-0.015..0.015),
            gyro_gain: random.random_range(0.995..1.005),
            gyro_zero_rad_per_s: random.random_range(-0.005..0.005),
            gyro_drift_rad_per_s: Wander::new(&mut random, 0.0007, 100.0),
            counted_m: random.random_range(0.0..1e4),
            turned_rad: 0.0,
            steered: Stride::default(),
            angle_rad: 0.0,
            read_rad: 0.0,
            random,
        }
    }

    /// Drives as steered, and returns the stride as the wheels and the steering angle have it.
    pub fn roll(&mut self, steered: Stride, step_s: f64, ailments: &Ailments) -> Stride {
        let (random, distance_m) = (&mut self.random, steered.distance_m);
        let turn_rad =
            self.grip * steered.turn_rad + normal(random, RUTS_RAD * distance_m.abs().sqrt());
        self.pose = swept(self.pose, distance_m, turn_rad);
        self.pose.at =
            self.pose.offset(0.0, distance_m * self.crab_rad.advance(random, distance_m));

        let drift_rad_per_s = self.gyro_drift_rad_per_s.advance(random, step_s);
        let bias_rad_per_s = self.gyro_zero_rad_per_s + drift_rad_per_s + ailments.gyro_rad_per_s;
        if !ailments.is_stuck(Instrument::Gyro) {
            let walk_rad = normal(random, GYRO_WALK_RAD * step_s.sqrt());
            self.turned_rad += self.gyro_gain * turn_rad + bias_rad_per_s * step_s + walk_rad;
        }
        if distance_m == 0.0 {
            return Stride::default();
        }
        let curvature_per_m = steered.turn_rad / distance_m;
        let slip = self.slip.advance(random, distance_m) + TURNING_SLIP_M * curvature_per_m.abs();
        let counted_m = match ailments.is_stuck(Instrument::Wheels) {
            true => 0.0,
            false => distance_m * (1.0 + self.tyre_error + slip) * (1.0 + ailments.slip),
        };
        self.counted_m += counted_m;
        self.steered.distance_m += distance_m;
        self.steered.turn_rad += steered.turn_rad;
        let angle_rad = self.misread((curvature_per_m * self.wheelbase_m).atan(), ailments);
        Stride { distance_m: counted_m, turn_rad: counted_m * angle_rad.tan() / self.wheelbase_m }
    }

    /// The running totals begin again.
    pub fn reboot(&mut self) {
        (self.counted_m, self.turned_rad) = (0.0, 0.0);
    }

    pub fn odometry(&mut self, time_ms: i64, ailments: &Ailments) -> Odometry {
        let Stride { distance_m, turn_rad } = std::mem::take(&mut self.steered);
        if distance_m.abs() > 1e-6 {
            self.angle_rad = (turn_rad / distance_m * self.wheelbase_m).atan();
        }
        let noisy_rad = self.angle_rad + normal(&mut self.random, STEERING_NOISE_RAD);
        self.read_rad = self.misread(noisy_rad, ailments);
        Odometry {
            time_ms,
            distance_m: (self.counted_m / ENCODER_STEP_M).round() * ENCODER_STEP_M,
            steering_rad: ailments.is_alive(Instrument::Steering).then_some(self.read_rad),
        }
    }

    pub fn gyro(&self, time_ms: i64) -> Gyro {
        Gyro { time_ms, turned_rad: self.turned_rad }
    }

    fn misread(&self, angle_rad: f64, ailments: &Ailments) -> f64 {
        match ailments.is_stuck(Instrument::Steering) {
            true => self.read_rad,
            false => (angle_rad + self.steering_zero_rad + ailments.steering_rad).clamp(-1.5, 1.5),
        }
    }
}
