//! The air around one drone.

use headland_protocol::air::Wind;
use headland_service::Random;
use rand::RngExt;

use super::body::Vector;

/// How long a gust lasts: the time constant of a first-order Dryden model near the ground.
const GUST_S: f64 = 3.0;

/// Upward gusts, against level ones.
const VERTICAL_SHARE: f64 = 0.5;

/// A mean wind and its gusts.
#[derive(Debug)]
pub struct Air {
    mean: Vector,
    deviation_mps: f64,
    gust: Vector,
    random: Random,
}

impl Air {
    pub fn new(wind: Wind, random: Random) -> Self {
        let mean = blowing(wind.speed_mps, wind.from_deg);
        Self { mean, deviation_mps: wind.gust_mps, gust: Vector::zeros(), random }
    }

    /// Its velocity a step later.
    pub fn step(&mut self, step_s: f64) -> Vector {
        if self.deviation_mps > 0.0 {
            let kick_mps = self.deviation_mps * (2.0 * step_s / GUST_S).sqrt();
            let mut kick = scatter(&mut self.random, kick_mps);
            kick.z *= VERTICAL_SHARE;
            self.gust += kick - self.gust * (step_s / GUST_S);
        }
        self.mean + self.gust
    }
}

/// The velocity of a wind from a compass direction.
pub fn blowing(speed_mps: f64, from_deg: f64) -> Vector {
    let (east, north) = from_deg.to_radians().sin_cos();
    Vector::new(east, north, 0.0) * -speed_mps
}

/// Bounded noise with this standard deviation along each axis.
pub fn scatter(random: &mut Random, deviation: f64) -> Vector {
    Vector::from_fn(|_, _| random.random_range(-1.0..1.0)) * (deviation * 3f64.sqrt())
}
