//! The extended Kalman filter.
//!
//! Speed and rate of turn are states, so every sensor is a measurement, and dropping one is only
//! leaving it out. The slow errors of the sensors are states too, and are learned while it drives.

mod gaussian;
mod measurements;

use gaussian::Gaussian;
use headland_geometry::{Coord, Pose, wrap_rad};
use nalgebra::{Matrix2, SMatrix, SVector};

const STATES: usize = 12;
const X: usize = 0;
const Y: usize = 1;
const YAW: usize = 2;
const SPEED: usize = 3;
const RATE: usize = 4;
/// From the nose to the course.
const CRAB: usize = 5;
/// Of the gyro.
const BIAS: usize = 6;
/// The share by which the wheels count too much.
const SLIP: usize = 7;
/// The curvature that the steering reads on a straight.
const ZERO: usize = 8;
/// How far the laser is turned on its mount.
const MOUNT: usize = 9;
/// From a row's line to the face of its leaves.
const LEAF: usize = 10;
/// The share by which matched scans count too much.
const STRETCH: usize = 11;

/// The crab angle's deviation, and the distance over which it forgets itself.
const CRAB_RAD: f64 = 0.007;
const CRAB_M: f64 = 8.0;

/// What has been learned of the sensors' slow errors.
#[derive(Debug, Clone, Copy)]
pub struct Calibration {
    pub bias_rad_per_s: f64,
    pub slip: f64,
    pub zero_per_m: f64,
    /// From the laser's axis to the course.
    pub askew_rad: f64,
}

#[derive(Debug, Clone)]
pub struct Filter {
    known: Gaussian<STATES>,
    laser_ahead_m: f64,
}

impl Filter {
    /// Knows nothing until it is [placed](Self::place).
    pub fn new(laser_ahead_m: f64, half_canopy_m: f64) -> Self {
        let deviations =
            [0.0, 0.0, 0.0, 1.0, 0.3, CRAB_RAD, 0.005, 0.025, 0.006, 0.008, 0.12, 0.005];
        let mut state = SVector::zeros();
        state[LEAF] = 0.35 * half_canopy_m;
        // Beams sink into leaves from either side, so trees seem to pass a little slowly.
        state[STRETCH] = -0.007;
        let covariance = SMatrix::from_diagonal(&deviations.map(|it| it * it).into());
        Self { known: Gaussian { state, covariance }, laser_ahead_m }
    }

    /// Gives it a new pose, with deviations along, across and in yaw. It keeps its calibration.
    pub fn place(&mut self, pose: Pose, [along_m, across_m, yaw_rad]: [f64; 3]) {
        for index in [X, Y, YAW] {
            self.known.covariance.row_mut(index).fill(0.0);
            self.known.covariance.column_mut(index).fill(0.0);
        }
        (self.known[X], self.known[Y], self.known[YAW]) = (pose.at.x, pose.at.y, pose.yaw_rad);
        self.known.covariance[(YAW, YAW)] = yaw_rad * yaw_rad;
        self.blur(along_m * along_m, across_m * across_m);
    }

    pub fn pose(&self) -> Pose {
        Pose::new(self.known[X], self.known[Y], wrap_rad(self.known[YAW]))
    }

    /// Where the laser is, and where it really looks.
    pub fn laser(&self) -> Pose {
        let at = self.pose().offset(self.laser_ahead_m, 0.0);
        Pose { at, yaw_rad: self.known[YAW] + self.known[MOUNT] }
    }

    pub fn course_rad(&self) -> f64 {
        self.known[YAW] + self.known[CRAB]
    }

    /// Metres and radians a second.
    pub fn motion(&self) -> (f64, f64) {
        (self.known[SPEED], self.known[RATE])
    }

    pub fn calibration(&self) -> Calibration {
        Calibration {
            bias_rad_per_s: self.known[BIAS],
            slip: self.known[SLIP],
            zero_per_m: self.known[ZERO],
            askew_rad: self.known[CRAB] - self.known[MOUNT],
        }
    }

    /// Along, across and in yaw.
    pub fn deviations(&self) -> [f64; 3] {
        let Coord { x, y } = self.pose().forward();
        let [along, across] =
            [[(X, x), (Y, y)], [(X, -y), (Y, x)]].map(|it| self.known.variance(&it));
        [along, across, self.known.covariance[(YAW, YAW)]].map(|it| it.max(0.0).sqrt())
    }

    /// Drives on at its speed and rate. Each noise is a deviation over a metre, or over a second.
    fn predict(&mut self, step_s: f64) {
        let (ahead_m, turn_rad) = (self.known[SPEED] * step_s, self.known[RATE] * step_s);
        let (sin, cos) = (self.course_rad() + turn_rad / 2.0).sin_cos();
        let (driven_m, kept) = (ahead_m.abs(), (-ahead_m.abs() / CRAB_M).exp());
        self.known[X] += ahead_m * cos;
        self.known[Y] += ahead_m * sin;
        self.known[YAW] += turn_rad;
        self.known[CRAB] *= kept;
        let moved = |along: f64, across: f64| {
            let across = across * ahead_m;
            [(SPEED, along * step_s), (YAW, across), (CRAB, across), (RATE, across * step_s / 2.0)]
        };
        let (of_x, of_y) = (moved(cos, -sin), moved(sin, cos));
        self.known.transform(&[
            (X, &of_x),
            (Y, &of_y),
            (YAW, &[(RATE, step_s)]),
            (CRAB, &[(CRAB, kept - 1.0)]),
        ]);
        self.blur(0.01f64.powi(2) * driven_m, 0.004f64.powi(2) * driven_m);
        for (index, variance) in [
            (CRAB, CRAB_RAD * CRAB_RAD * (1.0 - kept * kept)),
            (BIAS, 1.2e-4f64.powi(2) * step_s),
            (SLIP, 0.008f64.powi(2) * driven_m),
            (ZERO, 1e-4f64.powi(2) * driven_m),
            (MOUNT, 1e-4f64.powi(2) * driven_m),
            (LEAF, 0.004f64.powi(2) * driven_m),
            (STRETCH, 2e-4f64.powi(2) * driven_m),
        ] {
            self.known.covariance[(index, index)] += variance;
        }
    }

    /// Adds variances to the position, along and across.
    fn blur(&mut self, along: f64, across: f64) {
        let Coord { x, y } = self.pose().forward();
        let mixed = (along - across) * x * y;
        let (xx, yy) = (along * x * x + across * y * y, along * y * y + across * x * x);
        let mut block = self.known.covariance.fixed_view_mut::<2, 2>(X, X);
        block += Matrix2::new(xx, mixed, mixed, yy);
    }
}
