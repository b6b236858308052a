//! What the collision service keeps across restarts.

use std::collections::BTreeMap;

use headland_protocol::{Id, VehicleId};
use headland_service::Stored;
use headland_traffic::Snapshot;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Memory {
    pub mission: Id,
    /// The members that have a place in the ledger, by their index in the plan.
    pub scheduled: Vec<usize>,
    pub ledger: Snapshot,
    /// Where retired vehicles stand, since they may never report again: x, y and yaw.
    pub retired: BTreeMap<VehicleId, [f64; 3]>,
}

impl Stored for Memory {
    const VERSION: u32 = 1;
}
