//! PID on position and on attitude. It is told where to be and how fast, but nothing of the bends.

use super::{Control, Reference};
use crate::drone::body::{Demand, State, Vector};

pub fn steer(control: &mut Control, state: &State, to: &Reference, step_s: f64) -> Demand {
    let wanted_mps2 = law(control, 0, [to.at - state.at, to.velocity() - state.velocity], step_s);
    let (thrust_mps2, tilt_error) = control.lean(state, wanted_mps2);
    Demand { thrust_mps2, turn_radps2: law(control, 1, [tilt_error, -state.spin], step_s) }
}

fn law(control: &mut Control, level: usize, [error, rate]: [Vector; 2], step_s: f64) -> Vector {
    let [proportional, derivative, integral] = control.gains[level];
    let sum = control.integrate(level, error, integral, step_s);
    error * proportional + rate * derivative + sum * integral
}
