//! Runs lifters until their proximity sensors answer.

use headland_protocol::cable::LifterMotor;

use super::boards::Senses;
use super::body::{Drives, LIFTER_TRAVEL_M, OVERRUN_PCT};
use super::server::Verdict;
use crate::stored::SAVE_BUSY_S;

/// A sensor that answers further than this from the end of the travel is not believed.
const PLAUSIBLE_PCT: f64 = 5.0;
/// The result waits for the simulator's own state to be saved, or a restart could undo it.
const SETTLE_S: f64 = SAVE_BUSY_S + 0.25;

#[derive(Debug)]
pub struct Lifting {
    /// The one to bring up; with none, both come down.
    up: Option<usize>,
    settled_s: f64,
}

impl Lifting {
    pub fn new(up: Option<usize>) -> Self {
        Self { up, settled_s: 0.0 }
    }

    /// How far a lifter has to go, whether its sensor answers, and the way to turn its motor.
    fn errand(&self, cart: usize, senses: &Senses) -> Option<(f64, bool, LifterMotor)> {
        match self.up {
            None => Some((senses.lifter_pct, senses.is_down, LifterMotor::Lowering)),
            Some(up) if up == cart => {
                Some((100.0 - senses.lifter_pct, senses.is_up, LifterMotor::Lifting))
            }
            Some(_) => None,
        }
    }

    pub fn remaining_m(&self, senses: &[Senses; 2]) -> f64 {
        let errands = (0..2).filter_map(|cart| self.errand(cart, &senses[cart]));
        errands.map(|(left_pct, ..)| left_pct).fold(0.0, f64::max) / 100.0 * LIFTER_TRAVEL_M
    }

    pub fn step(&mut self, senses: &[Senses; 2], step_s: f64) -> Verdict {
        let (mut drives, mut is_done) = ([Drives::OFF; 2], true);
        for (cart, drives) in drives.iter_mut().enumerate() {
            let Some((left_pct, answers, motor)) = self.errand(cart, &senses[cart]) else {
                continue;
            };
            let is_there = answers && left_pct < PLAUSIBLE_PCT;
            is_done &= is_there;
            if !is_there && left_pct > -OVERRUN_PCT {
                drives.lifter = motor;
            }
        }
        self.settled_s = if is_done { self.settled_s + step_s } else { 0.0 };
        if self.settled_s >= SETTLE_S { Verdict::Reached } else { Verdict::Go(drives) }
    }
}
