//! The tolerances of a mission.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Invalid;
use crate::check::within;

/// What counts as wrong. Each key has a default that suits tractors with RTK, reporting at 4 Hz.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Limits {
    /// Between the reported speed and the expected one.
    pub speed_tolerance_kmh: f64,
    /// Between the reported position and the route.
    pub track_tolerance_m: f64,
    /// Between two reports of one source.
    pub silence_limit_s: f64,
    /// Between two footprints.
    pub very_close_m: f64,
    /// Between two drones in the air.
    pub separation_m: f64,
    /// For how long after a report a `go` holds.
    pub lease_s: f64,
    /// For a report's way in and a `pause`'s way out together, where a vehicle only obeys `pause`.
    pub command_delay_s: f64,
    /// For a section to open or close.
    pub nozzle_delay_s: f64,
    /// How far ahead the guard predicts.
    pub horizon_s: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            speed_tolerance_kmh: 1.0,
            track_tolerance_m: 0.3,
            silence_limit_s: 1.0,
            very_close_m: 1.0,
            separation_m: 5.0,
            lease_s: 1.5,
            command_delay_s: 0.5,
            nozzle_delay_s: 0.5,
            horizon_s: 15.0,
        }
    }
}

impl Limits {
    /// Each limit by its key.
    pub fn by_key(&mut self) -> [(&'static str, &mut f64); 9] {
        [
            ("speed_tolerance_kmh", &mut self.speed_tolerance_kmh),
            ("track_tolerance_m", &mut self.track_tolerance_m),
            ("silence_limit_s", &mut self.silence_limit_s),
            ("very_close_m", &mut self.very_close_m),
            ("separation_m", &mut self.separation_m),
            ("lease_s", &mut self.lease_s),
            ("command_delay_s", &mut self.command_delay_s),
            ("nozzle_delay_s", &mut self.nozzle_delay_s),
            ("horizon_s", &mut self.horizon_s),
        ]
    }

    /// Refuses a limit that no mission can work with.
    pub fn check(&self) -> Result<(), Invalid> {
        within("speed_tolerance_kmh", self.speed_tolerance_kmh, 0.01..=100.0)?;
        within("track_tolerance_m", self.track_tolerance_m, 0.01..=100.0)?;
        within("silence_limit_s", self.silence_limit_s, 0.05..=60.0)?;
        within("very_close_m", self.very_close_m, 0.0..=100.0)?;
        within("separation_m", self.separation_m, 0.0..=1000.0)?;
        within("lease_s", self.lease_s, 0.1..=50.0)?;
        within("command_delay_s", self.command_delay_s, 0.0..=30.0)?;
        within("nozzle_delay_s", self.nozzle_delay_s, 0.0..=30.0)?;
        within("horizon_s", self.horizon_s, 1.0..=120.0)
    }
}
