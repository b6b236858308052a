//! What the simulator keeps, so that a restart finds the vehicles where they were.

use std::collections::BTreeMap;

use headland_protocol::{Id, VehicleId};
use headland_service::Stored;
use serde::{Deserialize, Serialize};

use crate::faults::Bookmark;

/// While anything moves, or the script runs.
pub const SAVE_BUSY_S: f64 = 1.0;

/// Otherwise, for the sake of the clocks alone.
pub const SAVE_IDLE_S: f64 = 10.0;

/// A restored clock is put forward past any time that it can have reported since it was saved.
pub const CLOCK_LEAP_MS: i64 = 15_000;

#[derive(Debug, Serialize, Deserialize)]
pub struct SavedScene {
    pub mission: Id,
    /// Absent until the mission runs.
    pub script_s: Option<f64>,
    /// Each in the form of its kind.
    pub vehicles: BTreeMap<VehicleId, serde_json::Value>,
}

impl Stored for SavedScene {
    const VERSION: u32 = 1;
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SavedTractor {
    /// In the frame around the plan's origin.
    pub east_m: f64,
    pub north_m: f64,
    pub yaw_rad: f64,
    pub route: Option<Id>,
    pub along_m: f64,
    pub shortcut_to_m: Option<f64>,
    pub has_moved: bool,
    pub clock_ms: i64,
    pub seq: Option<i64>,
    pub restarts: u32,
    pub faults: Bookmark,
}
