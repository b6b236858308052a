//! Flies one controller along a curve, with nothing else of a mission, to compare controllers.

use std::collections::VecDeque;

use headland_geometry::Pose;
use headland_protocol::air::{Controller, Wind};
use headland_service::Random;
use rand::{RngExt, SeedableRng};

use super::STEP;
use super::body::{Body, State, Vector};
pub use super::control::Gains;
use super::control::{Control, Reference};
use super::wind::{Air, scatter};

/// As in the paper's appendix.
const ALT_M: f64 = 20.0;

/// It hovers for so long in the wind, then gathers speed, and has settled by the second time.
const HOVER_S: f64 = 4.0;
const SETTLED_S: f64 = 10.0;
const GAIN_MPS2: f64 = 2.0;

/// The noise of what the controller is told: of position, velocity, attitude and spin.
const NOISE: [f64; 4] = [0.02, 0.05, 0.005, 0.02];

/// Further than this from its place, the controller has lost the drone.
const LOST_M: f64 = 50.0;

/// One flight.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    /// The curvature of the path, by the distance along it; positive to the left.
    pub curvature_per_m: fn(f64) -> f64,
    /// Over the ground.
    pub speed_mps: f64,
    /// For how long it is measured.
    pub duration_s: f64,
    /// What it flies in.
    pub wind: Wind,
    /// How old the errors of position and velocity are when the controller gets them.
    pub latency_s: f64,
    /// Of the gusts and the noise.
    pub seed: u64,
}

/// Means over the measured time, from the true position.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Errors {
    /// In the plane, from where it should be at that moment.
    pub position_m: f64,
    /// The greatest of the same.
    pub worst_m: f64,
    /// Up or down.
    pub altitude_m: f64,
    /// The power drawn, against that of a hover.
    pub power: f64,
}

impl Trial {
    /// `None` if the controller loses the drone.
    pub fn fly(&self, law: Controller, gains: Gains) -> Option<Errors> {
        let (mut random, step_s) = (Random::seed_from_u64(self.seed), STEP.as_secs_f64());
        let mut air = Air::new(self.wind, Random::seed_from_u64(random.random()));
        let mut body = Body::new(Vector::z() * ALT_M, 0.0, 0.0);
        let mut control = Control::new(law, gains, 0.0);
        let mut to = Reference { at: body.state.at, ..Reference::default() };
        let (mut along_m, mut sum) = (0.0, Errors::default());
        let [hover, settled, measured] =
            [HOVER_S, SETTLED_S, self.duration_s].map(|time_s| (time_s / step_s) as u32);
        let mut errors =
            VecDeque::from(vec![Default::default(); (self.latency_s / step_s).round() as usize]);
        for step in 0..settled + measured {
            errors.push_back([body.state.at - to.at, body.state.velocity - to.velocity()]);
            let [off, faster] = errors.pop_front().unwrap_or_default();
            let late = State { at: to.at + off, velocity: to.velocity() + faster, ..body.state };
            let demand = control.steer(&sensed(&late, &mut random), &to, step_s);
            body.step(demand, air.step(step_s), step_s);
            let left_mps = if step < hover { 0.0 } else { self.speed_mps - to.speed_mps };
            to.gain_mps2 = GAIN_MPS2.min(left_mps / step_s);
            along_m += self.advance(&mut to, along_m, step_s);
            let error = to.at - body.state.at;
            if error.norm() > LOST_M || body.is_grounded() {
                return None;
            }
            if step >= settled {
                let share = 1.0 / f64::from(measured);
                sum.position_m += share * error.xy().norm();
                sum.worst_m = sum.worst_m.max(error.xy().norm());
                sum.altitude_m += share * error.z.abs();
                sum.power += share * body.power();
            }
        }
        Some(sum)
    }

    /// Moves the reference on by a step, and says how far.
    fn advance(&self, to: &mut Reference, along_m: f64, step_s: f64) -> f64 {
        to.speed_mps += to.gain_mps2 * step_s;
        let step_m = to.speed_mps * step_s;
        to.curvature_per_m = (self.curvature_per_m)(along_m);
        let turn_rad = to.curvature_per_m * step_m;
        let at = Pose::new(to.at.x, to.at.y, to.course_rad + turn_rad / 2.0).offset(step_m, 0.0);
        (to.at, to.course_rad) = (Vector::new(at.x, at.y, ALT_M), to.course_rad + turn_rad);
        step_m
    }
}

fn sensed(state: &State, random: &mut Random) -> State {
    let [at, velocity, tilt, spin] = NOISE.map(|deviation| scatter(random, deviation));
    State {
        at: state.at + at,
        velocity: state.velocity + velocity,
        attitude: state.attitude * nalgebra::UnitQuaternion::from_scaled_axis(tilt),
        spin: state.spin + spin,
    }
}
