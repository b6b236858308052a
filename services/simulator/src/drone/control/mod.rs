//! The two control laws of Barrientos et al., J. Field Robotics 2011, section 4.
//!
//! Both are cascades: the error of position gives a force, which gives the thrust and the attitude
//! to take, and the error of attitude gives the torque.

mod backstepping;
mod pid;

use headland_protocol::air::Controller;
use nalgebra::{Rotation3, UnitQuaternion};

use super::body::{Demand, GRAVITY_MPS2, State, Vector};

/// The tangent of the steepest tilt, which is 45 degrees.
const MAX_TILT: f64 = 1.0;

/// The most that an integral may add, lest it wind up while the rotors can give no more.
const MAX_PUSH_MPS2: f64 = 9.0;
const MAX_TWIST_RADPS2: f64 = 30.0;

/// The nose turns no faster.
const YAW_RADPS: f64 = 1.5;

/// Three for position, then three for attitude: `c1`, `c2` and `λ` for backstepping, and the
/// proportional, derivative and integral gain for PID.
pub type Gains = [[f64; 3]; 2];

/// Where the drone should be: a point that moves along a level curve, and up or down.
#[derive(Debug, Clone, Copy, Default)]
pub struct Reference {
    pub at: Vector,
    /// Of the curve's tangent, anticlockwise from east. The nose follows it.
    pub course_rad: f64,
    /// Positive to the left.
    pub curvature_per_m: f64,
    pub speed_mps: f64,
    pub gain_mps2: f64,
    pub climb_mps: f64,
    pub climb_mps2: f64,
}

impl Reference {
    /// The tangent and the normal of the Frenet-Serret frame. The binormal is straight up.
    fn frame(&self) -> (Vector, Vector) {
        let (north, east) = self.course_rad.sin_cos();
        (Vector::new(east, north, 0.0), Vector::new(-north, east, 0.0))
    }

    pub fn velocity(&self) -> Vector {
        self.frame().0 * self.speed_mps + Vector::z() * self.climb_mps
    }
}

/// A control law, with its memory.
#[derive(Debug)]
pub struct Control {
    law: Controller,
    gains: Gains,
    /// Of the errors of position and of attitude.
    integrals: [Vector; 2],
    yaw_rad: f64,
}

impl Control {
    /// With gains that are calm enough for stops and corners.
    pub fn stock(law: Controller, yaw_rad: f64) -> Self {
        let gains = match law {
            Controller::Backstepping => [[1.8, 1.8, 1.0], [8.0, 8.0, 10.0]],
            Controller::Pid => [[5.2, 3.6, 1.8], [75.0, 16.0, 80.0]],
        };
        Self::new(law, gains, yaw_rad)
    }

    pub fn new(law: Controller, gains: Gains, yaw_rad: f64) -> Self {
        Self { law, gains, integrals: [Vector::zeros(); 2], yaw_rad }
    }

    /// On the ground, errors say nothing about the wind.
    pub fn rest(&mut self) {
        self.integrals = [Vector::zeros(); 2];
    }

    pub fn steer(&mut self, state: &State, to: &Reference, step_s: f64) -> Demand {
        let turn_rad = headland_geometry::wrap_rad(to.course_rad - self.yaw_rad);
        self.yaw_rad += turn_rad.clamp(-YAW_RADPS * step_s, YAW_RADPS * step_s);
        match self.law {
            Controller::Backstepping => backstepping::steer(self, state, to, step_s),
            Controller::Pid => pid::steer(self, state, to, step_s),
        }
    }

    /// Adds an error to the integral of a loop, whose output it moves by `gain`.
    fn integrate(&mut self, level: usize, error: Vector, gain: f64, step_s: f64) -> Vector {
        let most = [MAX_PUSH_MPS2, MAX_TWIST_RADPS2][level] / gain.max(f64::EPSILON);
        self.integrals[level] = (self.integrals[level] + error * step_s).cap_magnitude(most);
        self.integrals[level]
    }

    /// The thrust that gives an acceleration, and the error of attitude in the body's axes.
    fn lean(&self, state: &State, wanted_mps2: Vector) -> (f64, Vector) {
        let lift_mps2 = GRAVITY_MPS2 * (1.0 + (wanted_mps2.z / GRAVITY_MPS2).clamp(-0.6, 0.6));
        let level = wanted_mps2.xy().cap_magnitude(MAX_TILT * lift_mps2);
        let up = Vector::new(level.x, level.y, lift_mps2).normalize();
        let (north, east) = self.yaw_rad.sin_cos();
        let left = up.cross(&Vector::new(east, north, 0.0)).normalize();
        let wanted = Rotation3::from_basis_unchecked(&[left.cross(&up), left, up]);
        let error = state.attitude.inverse() * UnitQuaternion::from_rotation_matrix(&wanted);
        // Height comes first: the thrust is what holds it at the present tilt.
        let upright = (state.attitude * Vector::z()).z.max(0.5);
        (lift_mps2 / upright, error.scaled_axis())
    }
}
