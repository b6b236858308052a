//! Two ropes, their springs, and the light cart between them.
//!
//! At a third of a metre a second inertia does not count: the light cart rolls just as far as it
//! takes to bring the difference of the two pulls down to its rolling resistance.

use headland_protocol::cable::{Rig, WinchMode};
use serde::{Deserialize, Serialize};

use super::body::Drives;
use super::troubles::Troubles;

const SPRING_N_PER_M: f64 = 3000.0;
/// Past this the spring is at its stop, and only the rope gives.
const SPRING_TRAVEL_M: f64 = 0.5;
const ROPE_N_PER_M: f64 = 30_000.0;
const ROLLING_N: f64 = 500.0;
/// With these two, both winches together take the measured 1 Wh for 3 m.
const WINCH_EFFICIENCY: f64 = 0.54;
const WINCH_IDLE_W: f64 = 15.0;
/// A released drum spins at this speed, until its rope sags by so much.
const FREEWHEEL_MPS: f64 = 0.5;
const SAG_M: f64 = 0.05;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Ropeway {
    /// From each heavy cart to the light cart.
    pub gaps_m: [f64; 2],
    pub paid_m: [f64; 2],
    /// The ends of the line that the light cart was put down on.
    pub track: Option<[[f64; 2]; 2]>,
}

impl Ropeway {
    /// `free_m` is the span, less the light cart.
    pub fn new(free_m: f64) -> Self {
        let gaps_m = [Rig::PARK_M, free_m - Rig::PARK_M];
        Self { gaps_m, paid_m: gaps_m, track: None }
    }

    /// How far the light cart is from the coordinator to the participant, from 0 to 1.
    pub fn share(&self) -> f64 {
        self.gaps_m[0] / (self.gaps_m[0] + self.gaps_m[1])
    }

    pub fn tension_n(&self, rope: usize) -> f64 {
        let stretch_m = (self.gaps_m[rope] - self.paid_m[rope]).max(0.0);
        SPRING_N_PER_M * stretch_m + ROPE_N_PER_M * (stretch_m - SPRING_TRAVEL_M).max(0.0)
    }

    /// Gives the energy that each winch took.
    pub fn step(
        &mut self,
        free_m: f64,
        carrier: Option<usize>,
        drives: &[Drives; 2],
        by: &Troubles,
        step_s: f64,
    ) -> [f64; 2] {
        let fixed = carrier.unwrap_or(0);
        self.gaps_m[1 - fixed] = free_m - self.gaps_m[fixed];
        let used_j = [0, 1].map(|rope| self.wind(rope, &drives[rope], step_s));
        for rope in (0..2).filter(|rope| by.carts[*rope].slack_m > 0.0) {
            self.paid_m[rope] = self.gaps_m[rope];
        }
        let pull_n = self.tension_n(1) - self.tension_n(0);
        if carrier.is_none() && !by.is_snagged && pull_n.abs() > ROLLING_N {
            let excess_n = (pull_n.abs() - ROLLING_N).copysign(pull_n);
            let most_m = FREEWHEEL_MPS * step_s;
            let rolled_m = (excess_n / (2.0 * SPRING_N_PER_M)).clamp(-most_m, most_m);
            self.gaps_m[0] = (self.gaps_m[0] + rolled_m).min(free_m).max(0.0);
            self.gaps_m[1] = free_m - self.gaps_m[0];
        }
        used_j
    }

    fn wind(&mut self, rope: usize, drives: &Drives, step_s: f64) -> f64 {
        match drives.winch {
            WinchMode::Braked => 0.0,
            WinchMode::Released => {
                let wanted_m = self.gaps_m[rope] + SAG_M - self.paid_m[rope];
                self.paid_m[rope] += wanted_m.clamp(0.0, FREEWHEEL_MPS * step_s);
                0.0
            }
            WinchMode::Dragging | WinchMode::Following => {
                let pulling_w = self.tension_n(rope) * drives.wind_mps.max(0.0);
                self.paid_m[rope] -= drives.wind_mps * step_s;
                (WINCH_IDLE_W + pulling_w / WINCH_EFFICIENCY) * step_s
            }
        }
    }
}
