//! What survives a restart. A task's goal is sent only once the progress before it is on disk.

use std::collections::BTreeMap;

use headland_automaton::Snapshot;
use headland_protocol::cable::{Cart, Rig};
use headland_protocol::{Id, VehicleId};
use headland_service::Stored;
use serde::{Deserialize, Serialize};

use crate::energy::Ledger;

#[derive(Debug, Serialize, Deserialize)]
pub struct Saved {
    pub mission: Id,
    pub agribots: BTreeMap<VehicleId, Memory>,
}

impl Stored for Saved {
    const VERSION: u32 = 1;
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Memory {
    pub states: Snapshot,
    pub progress: Progress,
    /// The error that ended its mission.
    pub failure: Option<String>,
    pub ledger: Ledger,
}

/// The last task that was accomplished, which tells the one to start again.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// From 0; the last one, once all are finished.
    pub row: usize,
    pub stage: Stage,
    /// The `stop_m` of the last halt on this row.
    pub halted_m: Option<f64>,
    /// Whether the light cart stands at that halt, and its work there is still to do.
    pub is_at_halt: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    /// The light cart is lifted, and the heavy carts have yet to reach the row.
    Away,
    /// They are there.
    #[default]
    Placed,
    /// The light cart is down, and has yet to cross.
    Lowered,
    /// It is at the far end, and has yet to be lifted.
    Crossed,
    /// The last row is done, and the light cart lifted.
    Finished,
}

impl Progress {
    /// The cart that brings the light cart to this row.
    pub fn carrier(self) -> Cart {
        Rig::carrier(self.row)
    }

    /// Whether the heavy carts belong on the row's ends.
    pub fn is_on_row(self) -> bool {
        !matches!(self.stage, Stage::Away | Stage::Finished)
    }

    pub fn rows_done(self) -> usize {
        self.row + usize::from(self.stage == Stage::Finished)
    }

    /// The table's input `progress`.
    pub fn word(self) -> &'static str {
        match self.stage {
            Stage::Away => "away",
            Stage::Placed => "placed",
            Stage::Lowered => ["lowered-0", "lowered-1"][self.carrier().index()],
            Stage::Crossed => ["crossed-1", "crossed-0"][self.carrier().index()],
            Stage::Finished => "finished",
        }
    }

    /// After the task of this stage, of a mission with so many rows.
    pub fn next(self, rows: usize) -> Self {
        let (row, stage) = match self.stage {
            Stage::Away => (self.row, Stage::Placed),
            Stage::Placed => (self.row, Stage::Lowered),
            Stage::Lowered => (self.row, Stage::Crossed),
            Stage::Crossed if self.row + 1 < rows => (self.row + 1, Stage::Away),
            Stage::Crossed | Stage::Finished => (self.row, Stage::Finished),
        };
        Self { row, stage, ..Self::default() }
    }
}
