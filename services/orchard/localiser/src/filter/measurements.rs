//! What each sensor says of the filter's states, and how far it is to be believed.

use headland_geometry::Coord;
use headland_protocol::sensing::Instrument;
use nalgebra::{Matrix2, Vector2};

use super::{BIAS, CRAB, Filter, LEAF, MOUNT, RATE, SLIP, SPEED, STRETCH, X, Y, YAW, ZERO};
use crate::epoch::{Epoch, Position, Set, Sweep};
use crate::rows::{RowEnd, RowLine, beside};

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

impl Filter {
    /// How many deviations a fix lies from its position.
    pub fn surprise(&self, fix: &Position) -> f64 {
        let error = Vector2::new(fix.at.x - self.known[X], fix.at.y - self.known[Y]);
        let noise = Matrix2::identity() * fix.deviation_m.powi(2);
        let inverse = (self.known.covariance.fixed_view::<2, 2>(X, X) + noise).try_inverse();
        inverse.map_or(f64::INFINITY, |inverse| error.dot(&(inverse * error)).sqrt())
    }

    /// How far to the left of its own position a row puts the tractor, and the deviation of that.
    pub fn offset(&self, line: &RowLine) -> (f64, f64) {
        let (error_m, slopes) = self.compare(line);
        (error_m, (self.known.variance(&slopes) + face_variance(line)).sqrt())
    }

    /// Moves on by an epoch, as the sensors of motion in `used` have it.
    pub fn drive(&mut self, epoch: &Epoch, used: Set) {
        let step_s = epoch.step_s;
        self.known.covariance[(SPEED, SPEED)] += (0.8 * step_s).powi(2);
        self.known.covariance[(RATE, RATE)] += (0.6 * step_s).powi(2);
        if epoch.is_parked {
            self.known.measure(-self.known[SPEED], &[(SPEED, 1.0)], 1e-3);
            self.known.measure(-self.known[RATE], &[(RATE, 1.0)], 1e-4);
        }
        if let Some(wheels_m) = epoch.wheels_m.filter(|_| used.has(Instrument::Wheels)) {
            // Linearised about the reading, as the speed of a moment ago may be far off.
            let gain = (1.0 + self.known[SLIP]) * step_s;
            let slopes = [(SPEED, gain), (SLIP, wheels_m)];
            self.known.measure(
                wheels_m - gain * self.known[SPEED],
                &slopes,
                0.003 + 0.01 * wheels_m.abs(),
            );
        }
        if let Some(gyro_rad) = epoch.gyro_rad.filter(|_| used.has(Instrument::Gyro)) {
            let error_rad = gyro_rad - (self.known[RATE] + self.known[BIAS]) * step_s;
            let deviation_rad = 0.0012 * step_s.sqrt() + 0.02 * gyro_rad.abs();
            self.known.measure(error_rad, &[(RATE, step_s), (BIAS, step_s)], deviation_rad);
        }
        if let Some(sweep) = epoch.laser.filter(|_| used.has(Instrument::Laser) && !epoch.is_parked)
        {
            self.sweep(&sweep, step_s);
        }
        if let Some(read_per_m) = epoch.steering_per_m.filter(|_| used.has(Instrument::Steering)) {
            let (speed_mps, curve_per_m) = (self.known[SPEED], read_per_m - self.known[ZERO]);
            let slopes = [(RATE, 1.0), (SPEED, -curve_per_m), (ZERO, speed_mps)];
            let deviation = 0.002 + speed_mps.abs() * (0.007 + 0.2 * curve_per_m.abs());
            self.known.measure(speed_mps * curve_per_m - self.known[RATE], &slopes, deviation);
        }
        self.predict(step_s);
    }

    pub fn take_fix(&mut self, fix: &Position) {
        for (index, at_m) in [(X, fix.at.x), (Y, fix.at.y)] {
            self.known.measure(
                at_m - self.known[index],
                &[(index, 1.0)],
                FIX_INFLATION * fix.deviation_m,
            );
        }
    }

    /// The same trees are seen scan after scan, so a line counts for the ground driven since the
    /// last. Only a filter that knows less than one line tells takes it whole.
    pub fn take_row(&mut self, line: &RowLine, step_s: f64) {
        let ((error_m, slopes), variance) = (self.compare(line), face_variance(line));
        let share = match self.known.variance(&slopes) > 2.0 * variance {
            true => 1.0,
            false => (self.known[SPEED].abs() * step_s / FACE_LASTS_M).clamp(1e-6, 1.0),
        };
        self.known.measure(error_m, &slopes, (variance / share).sqrt());
    }

    /// The only thing that the rows say of the place along them.
    pub fn take_end(&mut self, end: &RowEnd, step_s: f64) {
        let error_m = -beside(end.expected, self.laser().offset(end.seen.x, end.seen.y)).x;
        let share = (self.known[SPEED].abs() * step_s / END_LASTS_M).clamp(1e-6, 1.0);
        let Coord { x, y } = end.expected.forward();
        if error_m.abs() < END_GATE_M {
            self.known.measure(error_m, &[(X, x), (Y, y)], END_M / share.sqrt());
        }
    }

    fn compare(&self, line: &RowLine) -> (f64, [(usize, f64); 5]) {
        let laser = self.laser();
        let face = beside(line.row, laser.offset(line.middle.x, line.middle.y));
        let lever_m = |from| face.x - beside(line.row, from).x;
        let Coord { x, y } = line.row.forward();
        let (of_yaw, of_mount) = (lever_m(self.pose().at), lever_m(laser.at));
        let slopes = [(X, -y), (Y, x), (YAW, of_yaw), (MOUNT, of_mount), (LEAF, -line.side)];
        (line.side * self.known[LEAF] - face.y, slopes)
    }

    fn sweep(&mut self, sweep: &Sweep, step_s: f64) {
        let gain = (1.0 + self.known[STRETCH]) * step_s;
        let slopes = [(SPEED, gain), (STRETCH, self.known[SPEED] * step_s)];
        self.known.measure(
            sweep.ahead_m - gain * self.known[SPEED],
            &slopes,
            SWEEP_M * sweep.doubt,
        );
        let error_rad = sweep.turn_rad - self.known[RATE] * step_s;
        self.known.measure(error_rad, &[(RATE, step_s)], SWEEP_RAD * sweep.doubt);
        let ahead_m = self.known[SPEED] * step_s;
        let lever = (sweep.pivot_m + ahead_m / 2.0) * step_s;
        let left_m = ahead_m * self.calibration().askew_rad + lever * self.known[RATE];
        let slopes = [(CRAB, ahead_m), (MOUNT, -ahead_m), (RATE, lever)];
        let deviation_m = SWEEP_LEFT_M * sweep.doubt + 0.1 * (lever * self.known[RATE]).abs();
        self.known.measure(sweep.left_m - left_m, &slopes, deviation_m);
    }
}

fn face_variance(line: &RowLine) -> f64 {
    FACE_M * FACE_M / line.fullness
}
