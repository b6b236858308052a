//! What a drone has beyond any vehicle.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Descent;
use crate::check::{Check, within};
use crate::survey::Camera;
use crate::{Invalid, Limits, Plan, Telemetry};

/// No higher than this, a drone is on the ground.
pub const GROUND_M: f64 = 0.3;

/// Slower than this, a drone hovers.
pub const HOVER_MPS: f64 = 1.0;

/// What the square of the airspeed adds to the drain, in s²/m². It errs high for a multicopter,
/// whose power grows with the 1.5th power of a thrust that also has to balance drag.
const DRAIN_PER_AIRSPEED2: f64 = 0.001;

/// Whether a drone's report shows it on the ground. One that gives no height is taken at its word.
pub fn is_on_ground(report: &Telemetry) -> bool {
    use crate::VehicleState::{Disabled, Finished, Ready};
    match report.alt_m {
        Some(alt_m) => alt_m <= GROUND_M && report.speed_mps.abs() < HOVER_MPS,
        None => matches!(report.state, Disabled | Ready | Finished),
    }
}

/// What a drone has beyond any vehicle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Airframe {
    /// From a full battery to a flat one, at its working speed in still air.
    pub endurance_s: f64,
    /// What must be left of the battery when it lands.
    pub reserve_pct: f64,
    /// Straight up or down.
    pub climb_mps: f64,
    /// The most that it may fly in.
    pub max_wind_mps: f64,
    /// How far beside its route it may fly.
    pub track_tolerance_m: f64,
    /// How far above or below its route it may fly.
    pub altitude_tolerance_m: f64,
    /// For how long it hovers without a link before its failsafe acts.
    pub hover_s: f64,
    /// What it does then, where the mission says; see [`Airframe::failsafe_in`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failsafe: Option<Descent>,
    /// From landing on its pad to having a full battery.
    pub swap_s: f64,
    /// Whether it flies a route from the mission file, and so has no negotiator.
    pub has_own_route: bool,
    /// What flies it in the simulator.
    pub controller: Controller,
    /// What it photographs with, unless the survey gives a swath.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<Camera>,
}

impl Airframe {
    /// What it does by itself once it has hovered for long enough. Unless the mission says, the
    /// only drone returns, and one of several lands: their ways home would cross unwatched.
    pub fn failsafe_in(&self, plan: &Plan) -> Descent {
        self.failsafe.unwrap_or_else(|| match plan.vehicles.iter().filter(|it| it.flies()).nth(1) {
            Some(_) => Descent::Land,
            None => Descent::Return,
        })
    }

    /// The share of a full battery to allow for a second at a speed, straight into a wind.
    pub fn drain_pct_per_s(&self, speed_mps: f64, wind_mps: f64) -> f64 {
        let excess = (speed_mps + wind_mps).powi(2) - speed_mps.powi(2);
        100.0 / self.endurance_s * (1.0 + DRAIN_PER_AIRSPEED2 * excess)
    }

    /// The least difference in height at which two such drones may pass over each other.
    pub fn layer_m(&self, limits: &Limits) -> f64 {
        limits.separation_m + 2.0 * self.altitude_tolerance_m + 0.5
    }
}

impl Default for Airframe {
    fn default() -> Self {
        Self {
            endurance_s: 1500.0,
            reserve_pct: 20.0,
            climb_mps: 2.5,
            max_wind_mps: 12.0,
            track_tolerance_m: 1.0,
            altitude_tolerance_m: 1.0,
            hover_s: 30.0,
            failsafe: None,
            swap_s: 60.0,
            has_own_route: false,
            controller: Controller::default(),
            camera: None,
        }
    }
}

impl Check for Airframe {
    fn check(&self) -> Result<(), Invalid> {
        within("endurance_s", self.endurance_s, 60.0..=86_400.0)?;
        within("reserve_pct", self.reserve_pct, 0.0..=90.0)?;
        within("climb_mps", self.climb_mps, 0.1..=20.0)?;
        within("max_wind_mps", self.max_wind_mps, 0.0..=50.0)?;
        within("track_tolerance_m", self.track_tolerance_m, 0.1..=100.0)?;
        within("altitude_tolerance_m", self.altitude_tolerance_m, 0.1..=100.0)?;
        within("hover_s", self.hover_s, 5.0..=600.0)?;
        within("swap_s", self.swap_s, 0.0..=86_400.0)?;
        self.camera.check()
    }
}

/// The two control laws of Barrientos et al., J. Field Robotics 2011.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Controller {
    /// Integral backstepping, with feed-forward from the path's Frenet-Serret frame.
    #[default]
    Backstepping,
    /// A cascade of PID loops.
    Pid,
}
