//! Faults for the simulator to act out. No other service listens to them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{Check, at_most, within};
use crate::{Fix, Id, Invalid, VehicleId, air, cable, sensing};

/// All the faults of a mission file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Script {
    /// The plan's `mission`.
    pub mission: Id,
    /// In any order.
    pub faults: Vec<ScriptedFault>,
    /// What the simulated world is like.
    #[serde(default)]
    pub stage: Stage,
}

/// The truth about the simulated world, where the mission file gives any.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Stage {
    /// For drones.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wind: Option<air::Wind>,
    /// For orchard tractors.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grove: Option<sensing::Grove>,
    /// For agribots.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weather: Option<cable::Weather>,
}

impl Check for Script {
    fn check(&self) -> Result<(), Invalid> {
        at_most("faults", self.faults.len(), 100_000)?;
        self.stage.wind.check()?;
        self.stage.grove.check()?;
        self.stage.weather.check()?;
        self.faults.iter().try_for_each(ScriptedFault::check)
    }
}

/// What goes wrong with whom, and when.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ScriptedFault {
    /// To whom.
    pub vehicle: VehicleId,
    /// From the start of the mission.
    pub at_s: f64,
    /// For how long; until it is repaired, when absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub for_s: Option<f64>,
    /// What.
    #[serde(flatten)]
    pub mishap: Mishap,
}

impl ScriptedFault {
    /// Refuses figures that the simulator cannot act out.
    pub fn check(&self) -> Result<(), Invalid> {
        within("at_s", self.at_s, 0.0..=1e7)?;
        within("for_s", self.for_s, 0.0..=1e7)?;
        match self.mishap {
            Mishap::Speed { by_kmh } => within("by_kmh", by_kmh, -100.0..=100.0),
            Mishap::SlowTurns { factor } => within("factor", factor, 0.01..=1.0),
            Mishap::Drift { right_m } => within("right_m", right_m, -100.0..=100.0),
            Mishap::Nozzle { stuck_at, .. } => within("stuck_at", f64::from(stuck_at), 0.0..=2.0),
            Mishap::Fix { jump_m, .. } => within("jump_m", jump_m, 0.0..=1e4),
            Mishap::Skip { ahead_m } => within("ahead_m", ahead_m, 0.0..=1e6),
            Mishap::Reboot { clock_s } => within("clock_s", clock_s, 0.0..=1e10),
            Mishap::Air(ref mishap) => mishap.check(),
            Mishap::Sensing(ref mishap) => mishap.check(),
            Mishap::Cable(ref mishap) => mishap.check(),
            _ => Ok(()),
        }
    }
}

/// The `kind` of a scripted fault, with the keys that go with it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Mishap {
    /// It drives faster or slower than it should.
    Speed {
        /// Negative for slower.
        by_kmh: f64,
    },
    /// It is slow wherever its route curves.
    SlowTurns {
        /// The share of the planned speed that it reaches.
        factor: f64,
    },
    /// It drives beside its route.
    Drift {
        /// Negative for left.
        right_m: f64,
    },
    /// It sends nothing. `for_s` is the gap between two reports.
    Silence,
    /// It reports, but one source gives no new readings.
    SensorSilence {
        /// Which.
        sensor: Sensor,
    },
    /// Some sections do not switch.
    Nozzle {
        /// Counted from 1 at the left.
        sections: Vec<usize>,
        /// The level that they stay at.
        stuck_at: u8,
    },
    /// Its receiver loses the fix that it had.
    Fix {
        /// The fix that it reports meanwhile.
        fix: Fix,
        /// How far the reported position jumps from the true one.
        jump_m: f64,
    },
    /// It stands, and does not say why.
    Stall,
    /// Its on-board level finds a fault.
    OnBoard {
        /// Any code; [`code::on_board`](crate::code::on_board) lists those that have an effect.
        code: String,
    },
    /// It heads straight for a later point of its route.
    Skip {
        /// How much of the route it leaves out.
        ahead_m: f64,
    },
    /// A driver takes over, follows the route and heeds no command.
    Manual,
    /// Its controller starts afresh: it forgets its command and the `seq`, and its clock jumps.
    Reboot {
        /// What its clock reads afterwards.
        clock_s: f64,
    },
    /// Of a drone.
    #[serde(untagged)]
    Air(air::Mishap),
    /// Of an orchard tractor.
    #[serde(untagged)]
    Sensing(sensing::Mishap),
    /// Of an agribot.
    #[serde(untagged)]
    Cable(cable::Mishap),
}

/// The on-board sources of a simulated tractor.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Sensor {
    /// Position, heading and speed.
    Gnss,
    /// The state of the sections.
    Implement,
}
