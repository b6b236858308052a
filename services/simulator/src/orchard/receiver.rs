//! An RTK receiver that, under trees, is wrong and sure of itself.

use std::f64::consts::TAU;

use headland_geometry::{Coord, Pose};
use headland_protocol::Fix;
use headland_service::Random;
use rand::RngExt;

use super::chance::{Wander, normal};

/// Deviations on each axis: of each fix, and of the slow error in the open and under full cover.
const NOISE_M: f64 = 0.008;
const OPEN_M: f64 = 0.008;
const COVERED_M: f64 = 0.025;

/// After so long under open sky, it has found the right solution again.
const CLEARS_S: f64 = 2.0;

/// A spell of wrong solutions.
#[derive(Debug)]
struct Spell {
    error_m: Coord,
    drift_mps: Coord,
    left_s: f64,
    claim: Fix,
}

#[derive(Debug)]
pub struct Receiver {
    random: Random,
    faults_per_s: f64,
    multipath: [Wander; 2],
    /// Follows the cover, with a lag.
    shade: f64,
    open_s: f64,
    spell: Option<Spell>,
}

impl Receiver {
    pub fn new(faults_per_min: f64, mut random: Random) -> Self {
        let multipath = [(); 2].map(|()| Wander::new(&mut random, 1.0, 5.0));
        let faults_per_s = faults_per_min / 60.0;
        Self { random, faults_per_s, multipath, shade: 0.0, open_s: 0.0, spell: None }
    }

    /// The error of the next fix, and what the receiver claims for it.
    pub fn error(&mut self, step_s: f64, cover: f64) -> (Coord, Fix) {
        self.shade += (cover - self.shade) * (step_s / 2.0).min(1.0);
        self.open_s = if cover > 0.0 { 0.0 } else { self.open_s + step_s };
        self.spell.take_if(|spell| spell.left_s <= 0.0 || self.open_s > CLEARS_S);
        if self.spell.is_none() && self.random.random::<f64>() < self.faults_per_s * cover * step_s
        {
            self.spell = Some(self.cast_spell());
        }
        let (random, slow_m) = (&mut self.random, OPEN_M + (COVERED_M - OPEN_M) * self.shade);
        let axis = |it: &mut Wander| slow_m * it.advance(random, step_s) + normal(random, NOISE_M);
        let usual_m = Coord::from(self.multipath.each_mut().map(axis));
        let Some(spell) = &mut self.spell else { return (usual_m, Fix::RtkFixed) };
        spell.left_s -= step_s;
        spell.error_m = spell.error_m + spell.drift_mps * step_s;
        (usual_m + spell.error_m, spell.claim)
    }

    /// Half are jumps, four in ten are drifts, and one in ten is owned up to.
    fn cast_spell(&mut self) -> Spell {
        let random = &mut self.random;
        let way = Pose::new(0.0, 0.0, random.random_range(0.0..TAU)).forward();
        let (jump_m, drift_mps, left_s, claim) = match random.random_range(0..10) {
            0..5 => (random.random_range(0.3..3.0), 0.0, 3.0..15.0, Fix::RtkFixed),
            5..9 => (0.0, random.random_range(0.02..0.12), 10.0..40.0, Fix::RtkFixed),
            _ => (random.random_range(0.2..1.0), 0.01, 5.0..20.0, Fix::RtkFloat),
        };
        let left_s = random.random_range(left_s);
        Spell { error_m: way * jump_m, drift_mps: way * drift_mps, left_s, claim }
    }
}
