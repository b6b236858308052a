//! Integral backstepping, fed forward from the Frenet-Serret frame of the path.

use super::{Control, Reference};
use crate::drone::body::{Body, Demand, GRAVITY_MPS2, State, Vector};

pub fn steer(control: &mut Control, state: &State, to: &Reference, step_s: f64) -> Demand {
    let [acceleration, jerk, snap] = derivatives(to);
    let errors = [to.at - state.at, to.velocity() - state.velocity];
    let wanted_mps2 = law(control, 0, errors, step_s) + acceleration;
    let (thrust_mps2, tilt_error) = control.lean(state, wanted_mps2);

    // The thrust must swing round as the acceleration does, so its rates follow from the path's.
    let swing = |change: Vector| {
        let change = state.attitude.inverse_transform_vector(&change);
        Vector::z().cross(&change) / thrust_mps2.max(GRAVITY_MPS2)
    };
    let errors = [tilt_error, swing(jerk) - state.spin];
    let turn_radps2 = law(control, 1, errors, step_s) + swing(snap) - Body::precession(state.spin);
    Demand { thrust_mps2, turn_radps2 }
}

/// The paper's equations 8 and 11, for an error and its rate.
fn law(control: &mut Control, level: usize, [e1, rate]: [Vector; 2], step_s: f64) -> Vector {
    let [c1, c2, lambda] = control.gains[level];
    let integral = control.integrate(level, e1, c2 * lambda, step_s);
    let e2 = rate + e1 * c1 + integral * lambda;
    e1 * (1.0 - c1 * c1 + lambda) + e2 * (c1 + c2) - integral * (c1 * lambda)
}

/// The second to fourth derivatives of the reference, from T' = κvN and N' = -κvT, while the
/// curvature and the gain of speed stay as they are.
fn derivatives(to: &Reference) -> [Vector; 3] {
    let (tangent, normal) = to.frame();
    let (k, v, a) = (to.curvature_per_m, to.speed_mps, to.gain_mps2);
    let turn_radps = k * v;
    [
        tangent * a + normal * (turn_radps * v) + Vector::z() * to.climb_mps2,
        tangent * (-turn_radps.powi(2) * v) + normal * (3.0 * turn_radps * a),
        tangent * (-6.0 * turn_radps.powi(2) * a)
            + normal * (3.0 * k * a * a - turn_radps.powi(3) * v),
    ]
}
