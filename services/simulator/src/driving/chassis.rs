//! The machine itself. Whatever is asked of it, it moves only as a tractor can.

use std::f64::consts::PI;

use headland_geometry::{Pose, wrap_rad};
use headland_protocol::Vehicle;

use super::piece::swept;

const ACCELERATION_MPS2: f64 = 1.0;

/// What stands for turning on the spot.
const LEAST_RADIUS_M: f64 = 0.1;

/// From straight ahead to full lock takes this long, or a tenth of the turning radius if that is
/// sooner: planned routes join straights to arcs without a transition, at any speed.
const TO_FULL_LOCK_S: f64 = 0.4;
const TO_FULL_LOCK_RADII: f64 = 0.1;

/// A kinematic body whose centre moves along its own axis.
#[derive(Debug)]
pub struct Chassis {
    pub pose: Pose,
    pub turn_radius_m: f64,
    pub brake_mps2: f64,
    speed_mps: f64,
    reverse: bool,
    /// The curvature that the wheels are set to; positive when they point left.
    steering_per_m: f64,
}

impl Chassis {
    /// At rest, in forward gear.
    pub fn new(vehicle: &Vehicle, pose: Pose) -> Self {
        Self {
            pose,
            turn_radius_m: vehicle.turn_radius_m.max(LEAST_RADIUS_M),
            brake_mps2: vehicle.brake_mps2,
            speed_mps: 0.0,
            reverse: false,
            steering_per_m: 0.0,
        }
    }

    /// Never negative.
    pub fn speed_mps(&self) -> f64 {
        self.speed_mps
    }

    pub fn is_standing(&self) -> bool {
        self.speed_mps == 0.0
    }

    /// Changes gear if it stands, and says whether it is in that gear.
    pub fn engage(&mut self, reverse: bool) -> bool {
        if self.is_standing() {
            self.reverse = reverse;
        }
        self.reverse == reverse
    }

    /// The direction in which it travels.
    pub fn course_rad(&self) -> f64 {
        self.pose.yaw_rad + if self.reverse { PI } else { 0.0 }
    }

    /// Accelerates or brakes for a time, and returns the distance that it has to roll meanwhile.
    pub fn change_speed(&mut self, wanted_mps: f64, step_s: f64) -> f64 {
        let before_mps = self.speed_mps;
        let slowest_mps = (before_mps - self.brake_mps2 * step_s).max(0.0);
        self.speed_mps = wanted_mps.clamp(slowest_mps, before_mps + ACCELERATION_MPS2 * step_s);
        (before_mps + self.speed_mps) / 2.0 * step_s
    }

    /// Turns the wheels while it stands, and says whether they are near enough to set off.
    pub fn set_wheels(&mut self, curvature_per_m: f64, step_s: f64) -> bool {
        self.roll(0.0, step_s, curvature_per_m);
        (self.gear() * curvature_per_m - self.steering_per_m).abs() * self.turn_radius_m < 0.5
    }

    /// Rolls, steering for a curvature that is positive to the left of its course.
    pub fn roll(&mut self, distance_m: f64, step_s: f64, curvature_per_m: f64) {
        let gear = self.gear();
        let lock_per_m = 1.0 / self.turn_radius_m;
        let locks = (step_s / TO_FULL_LOCK_S).max(distance_m * lock_per_m / TO_FULL_LOCK_RADII);
        let wanted_per_m = (gear * curvature_per_m).clamp(-lock_per_m, lock_per_m);
        let most_per_m = locks * lock_per_m;
        self.steering_per_m += (wanted_per_m - self.steering_per_m).clamp(-most_per_m, most_per_m);
        self.pose = swept(self.pose, gear * distance_m, gear * distance_m * self.steering_per_m);
        self.pose.yaw_rad = wrap_rad(self.pose.yaw_rad);
    }

    fn gear(&self) -> f64 {
        if self.reverse { -1.0 } else { 1.0 }
    }
}
