//! What only the simulator knows of the air.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Invalid;
use crate::check::{Check, within};

/// The simulated wind.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Wind {
    /// Its mean.
    pub speed_mps: f64,
    /// Where it comes from, clockwise from true north.
    pub from_deg: f64,
    /// The standard deviation of its gusts, along each level axis.
    pub gust_mps: f64,
}

impl Wind {
    /// Refuses figures that the simulator cannot act out.
    pub fn check(&self) -> Result<(), Invalid> {
        within("speed_mps", self.speed_mps, 0.0..=40.0)?;
        within("from_deg", self.from_deg, -360.0..=360.0)?;
        within("gust_mps", self.gust_mps, 0.0..=10.0)
    }
}

impl Check for Wind {
    fn check(&self) -> Result<(), Invalid> {
        Wind::check(self)
    }
}

/// The faults that only this kind of simulated vehicle has.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Mishap {
    /// Its motors stop, and it is never heard again.
    DroneLost,
    /// It neither sends nor hears anything.
    LinkLoss,
    /// Its battery is weaker than it seemed, until it is swapped or the fault ends.
    BatterySag {
        /// What it loses at once.
        by_pct: f64,
        /// How many times faster it drains.
        factor: f64,
    },
    /// A wind on top of the mission's, for this drone alone.
    WindGust {
        /// How strong.
        speed_mps: f64,
        /// Where it comes from, clockwise from true north.
        from_deg: f64,
    },
}

impl Check for Mishap {
    fn check(&self) -> Result<(), Invalid> {
        match *self {
            Self::DroneLost | Self::LinkLoss => Ok(()),
            Self::BatterySag { by_pct, factor } => {
                within("by_pct", by_pct, 0.0..=100.0)?;
                within("factor", factor, 1.0..=20.0)
            }
            Self::WindGust { speed_mps, from_deg } => {
                Wind { speed_mps, from_deg, gust_mps: 0.0 }.check()
            }
        }
    }
}
