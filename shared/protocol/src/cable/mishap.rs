//! What only the simulator knows of an agribot's world.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Board, Cart};
use crate::Invalid;
use crate::check::{Check, within};

/// The simulated day.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Weather {
    /// The share of their rating that the panels give.
    pub sun_pct: f64,
    /// Of the batteries, at the start.
    pub charge_pct: f64,
}

impl Default for Weather {
    fn default() -> Self {
        Self { sun_pct: 40.0, charge_pct: 90.0 }
    }
}

impl Check for Weather {
    fn check(&self) -> Result<(), Invalid> {
        within("sun_pct", self.sun_pct, 0.0..=100.0)?;
        within("charge_pct", self.charge_pct, 0.0..=100.0)
    }
}

/// The faults that only this kind of simulated vehicle has.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[allow(missing_docs, reason = "each variant describes its keys")]
pub enum Mishap {
    /// Somebody stands in the longer laser beam, halfway along it.
    RopeObstacle,
    /// The light cart is `by_m` beside its row.
    Misalignment { by_m: f64 },
    /// A cart's winch encoder reads `by_m` too much.
    EncoderError { cart: Cart, by_m: f64 },
    /// A cart's drum lets `by_m` of rope go, which its motor cannot take back.
    SlackRope { cart: Cart, by_m: f64 },
    /// The light cart cannot roll.
    Snag,
    /// Something pulls on a cart's rope, with `force_n`.
    RopePull { cart: Cart, force_n: f64 },
    /// Something is 40 cm from a cart's lifter, beside the laser's beam.
    LifterObstacle { cart: Cart },
    /// Something is `ahead_m` from a cart; behind it, if negative.
    CartObstacle { cart: Cart, ahead_m: f64 },
    /// The proximity sensor at one `end` of a cart's lifter always `reads` the same.
    LifterSensor { cart: Cart, end: LifterEnd, reads: bool },
    /// A cart's lifter cannot turn.
    LifterJam { cart: Cart },
    /// One of a cart's boards sends nothing.
    BoardSilence { cart: Cart, board: Board },
    /// A cart slides `ahead_m` along the headland, once.
    CartSlide { cart: Cart, ahead_m: f64 },
}

/// An end of a lifter's travel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum LifterEnd {
    /// The top.
    Up,
    /// The bottom.
    Down,
}

impl Check for Mishap {
    fn check(&self) -> Result<(), Invalid> {
        match *self {
            Self::Misalignment { by_m } | Self::EncoderError { by_m, .. } => {
                within("by_m", by_m, -100.0..=100.0)
            }
            Self::SlackRope { by_m, .. } => within("by_m", by_m, 0.0..=100.0),
            Self::RopePull { force_n, .. } => within("force_n", force_n, 0.0..=1e5),
            Self::CartObstacle { ahead_m, .. } | Self::CartSlide { ahead_m, .. } => {
                within("ahead_m", ahead_m, -100.0..=100.0)
            }
            _ => Ok(()),
        }
    }
}
