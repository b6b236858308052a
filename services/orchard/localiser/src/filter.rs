//! The extended Kalman filter.
//!
//! Speed and rate of turn are states, so every sensor is a measurement, and dropping one is only
//! leaving it out. The slow errors of the sensors are states too, and are learned while it drives.

use headland_geometry::{Coord, Pose, wrap_rad};
use headland_protocol::sensing::Instrument;
use nalgebra::{Matrix2, SMatrix, SVector, Vector2};

use crate::epoch::{Epoch, Position, Set, Sweep};
use crate::rows::{RowEnd, RowLine, beside};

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

/// A receiver's error lasts for many fixes, so each counts as one that is so many times worse.
const FIX_INFLATION: f64 = 3.5;

/// The deviation of a full row's face, and the distance after which other trees make it up.
const FACE_M: f64 = 0.09;
const FACE_LASTS_M: f64 = 6.0;

/// The same for the outermost leaves of a row's last tree. One that is further off than the gate
/// is another tree: the last is missing.
const END_M: f64 = 0.2;
const END_LASTS_M: f64 = 3.0;
const END_GATE_M: f64 = 0.8;

/// The deviations that a match adds to the path for good, less what the next takes back.
const SWEEP_M: f64 = 0.012;
const SWEEP_LEFT_M: f64 = 0.008;
const SWEEP_RAD: f64 = 0.004;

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
    state: SVector<f64, STATES>,
    covariance: SMatrix<f64, STATES, STATES>,
    laser_ahead_m: f64,
}

impl Filter {
    /// Knows nothing until it is [placed](Self::place).
    pub fn new(laser_ahead_m: f64, half_canopy_m: f64) -> Self {
        let deviations =
            [0.0, 0.0, 0.0, 1.0, 0.3, CRAB_RAD, 0.005, 0.025, 0.006, 0.008, 0.12, 0.005];
        let mut state = SVector::zeros();
        state[LEAF] = 0.35 * half_canopy_m;
        // Beams sink into leaves from whichever side they come, so trees seem to pass a little slowly.
        state[STRETCH] = -0.007;
        let covariance = SMatrix::from_diagonal(&deviations.map(|it| it * it).into());
        Self { state, covariance, laser_ahead_m }
    }

    /// Gives it a new pose, with deviations along, across and in yaw. It keeps its calibration.
    pub fn place(&mut self, pose: Pose, [along_m, across_m, yaw_rad]: [f64; 3]) {
        for index in [X, Y, YAW] {
            self.covariance.row_mut(index).fill(0.0);
            self.covariance.column_mut(index).fill(0.0);
        }
        (self.state[X], self.state[Y], self.state[YAW]) = (pose.at.x, pose.at.y, pose.yaw_rad);
        self.covariance[(YAW, YAW)] = yaw_rad * yaw_rad;
        self.blur(along_m * along_m, across_m * across_m);
    }

    pub fn pose(&self) -> Pose {
        Pose::new(self.state[X], self.state[Y], wrap_rad(self.state[YAW]))
    }

    /// Where the laser is, and where it really looks.
    pub fn laser(&self) -> Pose {
        let at = self.pose().offset(self.laser_ahead_m, 0.0);
        Pose { at, yaw_rad: self.state[YAW] + self.state[MOUNT] }
    }

    pub fn course_rad(&self) -> f64 {
        self.state[YAW] + self.state[CRAB]
    }

    /// Metres and radians a second.
    pub fn motion(&self) -> (f64, f64) {
        (self.state[SPEED], self.state[RATE])
    }

    pub fn calibration(&self) -> Calibration {
        Calibration {
            bias_rad_per_s: self.state[BIAS],
            slip: self.state[SLIP],
            zero_per_m: self.state[ZERO],
            askew_rad: self.state[CRAB] - self.state[MOUNT],
        }
    }

    /// Along, across and in yaw.
    pub fn deviations(&self) -> [f64; 3] {
        let Coord { x, y } = self.pose().forward();
        let [along, across] = [[(X, x), (Y, y)], [(X, -y), (Y, x)]].map(|it| self.variance(&it));
        [along, across, self.covariance[(YAW, YAW)]].map(|it| it.max(0.0).sqrt())
    }

    /// How many deviations a fix lies from its position.
    pub fn surprise(&self, fix: &Position) -> f64 {
        let error = Vector2::new(fix.at.x - self.state[X], fix.at.y - self.state[Y]);
        let noise = Matrix2::identity() * fix.deviation_m.powi(2);
        let inverse = (self.covariance.fixed_view::<2, 2>(X, X) + noise).try_inverse();
        inverse.map_or(f64::INFINITY, |inverse| error.dot(&(inverse * error)).sqrt())
    }

    /// How far to the left of its own position a row puts the tractor, and the deviation of that.
    pub fn offset(&self, line: &RowLine) -> (f64, f64) {
        let (error_m, slopes) = self.compare(line);
        (error_m, (self.variance(&slopes) + face_variance(line)).sqrt())
    }

    /// Moves on by an epoch, as the sensors of motion in `used` have it.
    pub fn drive(&mut self, epoch: &Epoch, used: Set) {
        let step_s = epoch.step_s;
        self.covariance[(SPEED, SPEED)] += (0.8 * step_s).powi(2);
        self.covariance[(RATE, RATE)] += (0.6 * step_s).powi(2);
        if epoch.is_parked {
            self.measure(-self.state[SPEED], &[(SPEED, 1.0)], 1e-3);
            self.measure(-self.state[RATE], &[(RATE, 1.0)], 1e-4);
        }
        if let Some(wheels_m) = epoch.wheels_m.filter(|_| used.has(Instrument::Wheels)) {
            // Linearised about the reading, as the speed of a moment ago may be far off.
            let gain = (1.0 + self.state[SLIP]) * step_s;
            let slopes = [(SPEED, gain), (SLIP, wheels_m)];
            self.measure(
                wheels_m - gain * self.state[SPEED],
                &slopes,
                0.003 + 0.01 * wheels_m.abs(),
            );
        }
        if let Some(gyro_rad) = epoch.gyro_rad.filter(|_| used.has(Instrument::Gyro)) {
            let error_rad = gyro_rad - (self.state[RATE] + self.state[BIAS]) * step_s;
            let deviation_rad = 0.0012 * step_s.sqrt() + 0.02 * gyro_rad.abs();
            self.measure(error_rad, &[(RATE, step_s), (BIAS, step_s)], deviation_rad);
        }
        if let Some(sweep) = epoch.laser.filter(|_| used.has(Instrument::Laser) && !epoch.is_parked)
        {
            self.sweep(&sweep, step_s);
        }
        if let Some(read_per_m) = epoch.steering_per_m.filter(|_| used.has(Instrument::Steering)) {
            let (speed_mps, curve_per_m) = (self.state[SPEED], read_per_m - self.state[ZERO]);
            let slopes = [(RATE, 1.0), (SPEED, -curve_per_m), (ZERO, speed_mps)];
            let deviation = 0.002 + speed_mps.abs() * (0.007 + 0.2 * curve_per_m.abs());
            self.measure(speed_mps * curve_per_m - self.state[RATE], &slopes, deviation);
        }
        self.predict(step_s);
    }

    pub fn take_fix(&mut self, fix: &Position) {
        for (index, at_m) in [(X, fix.at.x), (Y, fix.at.y)] {
            self.measure(
                at_m - self.state[index],
                &[(index, 1.0)],
                FIX_INFLATION * fix.deviation_m,
            );
        }
    }

    /// The same trees are seen scan after scan, so a line counts for the ground driven since the
    /// last. Only a filter that knows less than one line tells takes it whole.
    pub fn take_row(&mut self, line: &RowLine, step_s: f64) {
        let ((error_m, slopes), variance) = (self.compare(line), face_variance(line));
        let share = match self.variance(&slopes) > 2.0 * variance {
            true => 1.0,
            false => (self.state[SPEED].abs() * step_s / FACE_LASTS_M).clamp(1e-6, 1.0),
        };
        self.measure(error_m, &slopes, (variance / share).sqrt());
    }

    /// The only thing that the rows say of the place along them.
    pub fn take_end(&mut self, end: &RowEnd, step_s: f64) {
        let error_m = -beside(end.expected, self.laser().offset(end.seen.x, end.seen.y)).x;
        let share = (self.state[SPEED].abs() * step_s / END_LASTS_M).clamp(1e-6, 1.0);
        let Coord { x, y } = end.expected.forward();
        if error_m.abs() < END_GATE_M {
            self.measure(error_m, &[(X, x), (Y, y)], END_M / share.sqrt());
        }
    }

    fn compare(&self, line: &RowLine) -> (f64, [(usize, f64); 5]) {
        let laser = self.laser();
        let face = beside(line.row, laser.offset(line.middle.x, line.middle.y));
        let lever_m = |from| face.x - beside(line.row, from).x;
        let Coord { x, y } = line.row.forward();
        let (of_yaw, of_mount) = (lever_m(self.pose().at), lever_m(laser.at));
        let slopes = [(X, -y), (Y, x), (YAW, of_yaw), (MOUNT, of_mount), (LEAF, -line.side)];
        (line.side * self.state[LEAF] - face.y, slopes)
    }

    fn sweep(&mut self, sweep: &Sweep, step_s: f64) {
        let gain = (1.0 + self.state[STRETCH]) * step_s;
        let slopes = [(SPEED, gain), (STRETCH, self.state[SPEED] * step_s)];
        self.measure(sweep.ahead_m - gain * self.state[SPEED], &slopes, SWEEP_M * sweep.doubt);
        let error_rad = sweep.turn_rad - self.state[RATE] * step_s;
        self.measure(error_rad, &[(RATE, step_s)], SWEEP_RAD * sweep.doubt);
        let ahead_m = self.state[SPEED] * step_s;
        let lever = (sweep.pivot_m + ahead_m / 2.0) * step_s;
        let left_m = ahead_m * self.calibration().askew_rad + lever * self.state[RATE];
        let slopes = [(CRAB, ahead_m), (MOUNT, -ahead_m), (RATE, lever)];
        let deviation_m = SWEEP_LEFT_M * sweep.doubt + 0.1 * (lever * self.state[RATE]).abs();
        self.measure(sweep.left_m - left_m, &slopes, deviation_m);
    }

    fn predict(&mut self, step_s: f64) {
        let (ahead_m, turn_rad) = (self.state[SPEED] * step_s, self.state[RATE] * step_s);
        let (sin, cos) = (self.course_rad() + turn_rad / 2.0).sin_cos();
        let (driven_m, kept) = (ahead_m.abs(), (-ahead_m.abs() / CRAB_M).exp());
        self.state[X] += ahead_m * cos;
        self.state[Y] += ahead_m * sin;
        self.state[YAW] += turn_rad;
        self.state[CRAB] *= kept;
        // The Jacobian is the identity but for a few terms, so it is applied row by row.
        let moved = |along: f64, across: f64| {
            let across = across * ahead_m;
            [(SPEED, along * step_s), (YAW, across), (CRAB, across), (RATE, across * step_s / 2.0)]
        };
        let (of_x, of_y) = (moved(cos, -sin), moved(sin, cos));
        let terms: [(usize, &[_]); 4] =
            [(X, &of_x), (Y, &of_y), (YAW, &[(RATE, step_s)]), (CRAB, &[(CRAB, kept - 1.0)])];
        for _ in 0..2 {
            for (index, slopes) in terms {
                let change = self.spread(slopes);
                let column = &mut self.covariance.data.0[index];
                (0..STATES).for_each(|row| column[row] += change[row]);
            }
            self.covariance.transpose_mut();
        }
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
            self.covariance[(index, index)] += variance;
        }
    }

    /// Adds variances to the position, along and across.
    fn blur(&mut self, along: f64, across: f64) {
        let Coord { x, y } = self.pose().forward();
        let mixed = (along - across) * x * y;
        let (xx, yy) = (along * x * x + across * y * y, along * y * y + across * x * x);
        let mut block = self.covariance.fixed_view_mut::<2, 2>(X, X);
        block += Matrix2::new(xx, mixed, mixed, yy);
    }

    /// The covariance of every state with a sum of some.
    fn spread(&self, slopes: &[(usize, f64)]) -> [f64; STATES] {
        let mut spread = [0.0; STATES];
        for &(index, slope) in slopes {
            let column = &self.covariance.data.0[index];
            (0..STATES).for_each(|row| spread[row] += slope * column[row]);
        }
        spread
    }

    fn variance(&self, slopes: &[(usize, f64)]) -> f64 {
        let spread = self.spread(slopes);
        slopes.iter().map(|&(index, slope)| slope * spread[index]).sum()
    }

    /// The update for one measurement, given its innovation and its few slopes.
    fn measure(&mut self, error: f64, slopes: &[(usize, f64)], deviation: f64) {
        let (spread, variance) =
            (self.spread(slopes), self.variance(slopes) + deviation * deviation);
        for (index, column) in self.covariance.data.0.iter_mut().enumerate() {
            let gain = spread[index] / variance;
            self.state.data.0[0][index] += gain * error;
            (0..STATES).for_each(|row| column[row] -= gain * spread[row]);
        }
    }
}

fn face_variance(line: &RowLine) -> f64 {
    FACE_M * FACE_M / line.fullness
}
