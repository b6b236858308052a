//! The sum of the faults that stand on an agribot.

use headland_protocol::cable::{self, Board, LifterEnd};
use headland_protocol::{Mishap, ScriptedFault};

/// How it differs from a sound one just now.
#[derive(Debug, Clone, Default)]
pub struct Troubles {
    pub is_beam_blocked: bool,
    /// How far the light cart is beside its row.
    pub aside_m: f64,
    pub is_snagged: bool,
    pub is_silent: bool,
    pub carts: [CartTroubles; 2],
}

/// The same for one heavy cart and its rope.
#[derive(Debug, Clone, Default)]
pub struct CartTroubles {
    pub encoder_error_m: f64,
    pub slack_m: f64,
    pub pull_n: f64,
    pub is_lifter_blocked: bool,
    pub is_jammed: bool,
    pub ahead_m: Option<f64>,
    pub behind_m: Option<f64>,
    pub up_reads: Option<bool>,
    pub down_reads: Option<bool>,
    pub silent: Vec<Board>,
}

impl Troubles {
    pub fn of<'a>(faults: impl Iterator<Item = &'a ScriptedFault>) -> Self {
        let mut troubles = Self::default();
        for fault in faults {
            match fault.mishap {
                Mishap::Cable(mishap) => troubles.add(mishap),
                Mishap::Silence => troubles.is_silent = true,
                _ => {}
            }
        }
        troubles
    }

    fn add(&mut self, mishap: cable::Mishap) {
        use cable::Mishap::*;
        let carts = &mut self.carts;
        match mishap {
            RopeObstacle => self.is_beam_blocked = true,
            Misalignment { by_m } => self.aside_m += by_m,
            Snag => self.is_snagged = true,
            EncoderError { cart, by_m } => carts[cart.index()].encoder_error_m += by_m,
            SlackRope { cart, by_m } => carts[cart.index()].slack_m += by_m,
            RopePull { cart, force_n } => carts[cart.index()].pull_n += force_n,
            LifterObstacle { cart } => carts[cart.index()].is_lifter_blocked = true,
            LifterJam { cart } => carts[cart.index()].is_jammed = true,
            CartObstacle { cart, ahead_m } if ahead_m < 0.0 => {
                carts[cart.index()].behind_m = Some(-ahead_m);
            }
            CartObstacle { cart, ahead_m } => carts[cart.index()].ahead_m = Some(ahead_m),
            LifterSensor { cart, end: LifterEnd::Up, reads } => {
                carts[cart.index()].up_reads = Some(reads);
            }
            LifterSensor { cart, reads, .. } => carts[cart.index()].down_reads = Some(reads),
            BoardSilence { cart, board } => carts[cart.index()].silent.push(board),
            // An event, which happens as it begins.
            CartSlide { .. } => {}
        }
    }
}
