//! What the collision service keeps across restarts.

use std::collections::BTreeMap;

use headland_fleet::Mission;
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
    /// The routes that the ledger is of, once the plan has been revised.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub routes: Vec<Id>,
    /// Where retired vehicles stand, since they may never report again: x, y and yaw.
    pub retired: BTreeMap<VehicleId, [f64; 3]>,
}

impl Memory {
    /// What [`Memory::routes`] is to hold.
    pub fn routes_of(mission: &Mission) -> Vec<Id> {
        let vehicles =
            mission.plan.vehicles.iter().filter(|it| mission.plan.revision > 0 && !it.flies());
        vehicles.filter_map(|it| it.route.clone()).collect()
    }
}

impl Stored for Memory {
    const VERSION: u32 = 1;
}
