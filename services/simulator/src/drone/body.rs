//! A quadrotor as a rigid body. The axes are east, north and up; the body's are nose, left and up.

use nalgebra::{UnitQuaternion, Vector3};

pub type Vector = Vector3<f64>;

pub const GRAVITY_MPS2: f64 = 9.81;

/// The build is about that of the paper's Hummingbird, with a camera.
const MASS_KG: f64 = 0.75;
const INERTIA_KGM2: Vector = Vector::new(0.006, 0.006, 0.011);
const ARM_M: f64 = 0.17;
/// A rotor's torque for each newton of its thrust.
const TORQUE_M: f64 = 0.02;
/// Together the rotors lift 2.2 times the weight.
const MAX_ROTOR_N: f64 = 0.55 * MASS_KG * GRAVITY_MPS2;
const ROTOR_LAG_S: f64 = 0.04;

/// The drag of the rotors grows with the airspeed, and that of the frame with its square.
const ROTOR_DRAG_PER_S: f64 = 0.08;
const FRAME_DRAG_PER_M: f64 = 0.012;
/// Drag acts so far above the centre of mass, so a gust also tips the body.
const DRAG_HEIGHT_M: f64 = 0.02;
/// With that drag, it has thrust to spare at this airspeed.
const RATED_MPS: f64 = 20.0;

/// Where a body is, and how it moves.
#[derive(Debug, Clone, Copy)]
pub struct State {
    pub at: Vector,
    pub velocity: Vector,
    pub attitude: UnitQuaternion<f64>,
    /// In the body's axes.
    pub spin: Vector,
}

impl State {
    fn at_rest(at: Vector, yaw_rad: f64) -> Self {
        let attitude = UnitQuaternion::from_euler_angles(0.0, 0.0, yaw_rad);
        Self { at, velocity: Vector::zeros(), attitude, spin: Vector::zeros() }
    }
}

/// What a controller asks of the rotors, as accelerations.
#[derive(Debug, Clone, Copy, Default)]
pub struct Demand {
    pub thrust_mps2: f64,
    /// In the body's axes.
    pub turn_radps2: Vector,
}

#[derive(Debug)]
pub struct Body {
    pub state: State,
    /// Front, left, rear and right.
    rotors_n: [f64; 4],
    /// Below 1 for a drone that is built to fly faster than the Hummingbird.
    sleekness: f64,
}

impl Body {
    /// At rest, and hovering if it is above the ground.
    pub fn new(at: Vector, yaw_rad: f64, top_airspeed_mps: f64) -> Self {
        Self {
            state: State::at_rest(at, yaw_rad),
            rotors_n: [if at.z > 0.0 { MASS_KG * GRAVITY_MPS2 / 4.0 } else { 0.0 }; 4],
            sleekness: RATED_MPS / top_airspeed_mps.max(RATED_MPS),
        }
    }

    /// Puts it at rest somewhere else.
    pub fn put(&mut self, at: Vector, yaw_rad: f64) {
        *self = Self { sleekness: self.sleekness, ..Self::new(at, yaw_rad, RATED_MPS) };
    }

    pub fn yaw_rad(&self) -> f64 {
        let nose = self.state.attitude * Vector::x();
        nose.y.atan2(nose.x)
    }

    pub fn is_grounded(&self) -> bool {
        self.state.at.z <= 0.0
    }

    /// The power that it draws, against that of a hover. By momentum theory, a rotor's grows with
    /// the 1.5th power of its thrust.
    pub fn power(&self) -> f64 {
        let shares = self.rotors_n.map(|rotor_n| 4.0 * rotor_n / (MASS_KG * GRAVITY_MPS2));
        shares.iter().map(|share| share * share.sqrt()).sum::<f64>() / 4.0
    }

    /// The same, in level flight at an airspeed.
    pub fn power_at(&self, airspeed_mps: f64) -> f64 {
        let drag_mps2 = self.drag(Vector::x() * airspeed_mps).norm();
        (drag_mps2.hypot(GRAVITY_MPS2) / GRAVITY_MPS2).powf(1.5)
    }

    /// The turning of a spinning body that no torque causes: Euler's gyroscopic term.
    pub fn precession(spin: Vector) -> Vector {
        -spin.cross(&INERTIA_KGM2.component_mul(&spin)).component_div(&INERTIA_KGM2)
    }

    /// One step of the Newton-Euler equations, by the semi-implicit Euler method.
    pub fn step(&mut self, demand: Demand, wind: Vector, step_s: f64) {
        let follow = step_s / (ROTOR_LAG_S + step_s / 2.0);
        for (rotor_n, wanted_n) in self.rotors_n.iter_mut().zip(mix(demand)) {
            *rotor_n += follow * (wanted_n - *rotor_n);
        }
        let [front, left, rear, right] = self.rotors_n;
        let drag = self.drag(self.state.velocity - wind);
        let State { at, velocity, attitude, spin } = &mut self.state;
        let thrust = *attitude * Vector::z() * ((front + left + rear + right) / MASS_KG);
        let by_drag = Vector::z().cross(&attitude.inverse_transform_vector(&drag));
        let torque = by_drag * (MASS_KG * DRAG_HEIGHT_M)
            + Vector::new(
                ARM_M * (left - right),
                ARM_M * (rear - front),
                TORQUE_M * (front - left + rear - right),
            );

        *spin += (torque.component_div(&INERTIA_KGM2) + Self::precession(*spin)) * step_s;
        *attitude *= UnitQuaternion::from_scaled_axis(*spin * step_s);
        attitude.renormalize_fast();
        *velocity += (thrust + drag - Vector::z() * GRAVITY_MPS2) * step_s;
        let before = *at;
        *at += *velocity * step_s;
        if at.z <= 0.0 {
            // Its legs hold it level, and where it stands.
            self.state = State::at_rest(Vector::new(before.x, before.y, 0.0), self.yaw_rad());
        }
    }

    fn drag(&self, airspeed: Vector) -> Vector {
        let airspeed = airspeed * self.sleekness;
        -airspeed * (ROTOR_DRAG_PER_S + FRAME_DRAG_PER_M * airspeed.norm())
    }
}

/// The thrust of each rotor. Yaw, which matters least, gets only what the rest leaves.
fn mix(demand: Demand) -> [f64; 4] {
    let torque = demand.turn_radps2.component_mul(&INERTIA_KGM2);
    let lift_n = (MASS_KG * demand.thrust_mps2 / 4.0).clamp(0.0, 0.9 * MAX_ROTOR_N);
    let (roll_n, pitch_n) = (torque.x / (2.0 * ARM_M), torque.y / (2.0 * ARM_M));
    let spare_n = (lift_n.min(MAX_ROTOR_N - lift_n) - roll_n.abs().max(pitch_n.abs())).max(0.0);
    let yaw_n = (torque.z / (4.0 * TORQUE_M)).clamp(-spare_n, spare_n);
    [yaw_n - pitch_n, roll_n - yaw_n, yaw_n + pitch_n, -roll_n - yaw_n]
        .map(|share_n| (lift_n + share_n).clamp(0.0, MAX_ROTOR_N))
}
