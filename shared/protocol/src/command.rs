//! The way from traffic to a vehicle: a clearance, the command made from it, and its reasons.

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{ALONG_M, Check, on_earth, within};
use crate::{Id, Invalid, VehicleId};

/// What a vehicle should be doing now.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Command {
    /// Only grows, across restarts too.
    pub seq: i64,
    /// What to do.
    #[serde(flatten)]
    pub action: Action,
    /// Why, in a word. With `stop`, `operator-return` and `operator-land` ask a vehicle that flies
    /// to do so. Any other vehicle just stops.
    pub reason: String,
    /// When this grows, the vehicle is to restart its controller and its implement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub restarts: Option<u32>,
    /// The nozzle pressure, against the nominal one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressure_pct: Option<f64>,
}

impl Command {
    /// The `reason` of a `stop` that asks a vehicle in the air to go back to where it took off.
    pub const RETURN: &str = "operator-return";
    /// The `reason` of a `stop` that asks it to land where it is.
    pub const LAND: &str = "operator-land";
}

/// The `action` of a command, with the keys that go with it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "action", rename_all = "kebab-case")]
pub enum Action {
    /// Follow the route.
    Go(Go),
    /// Brake, switch the implement off, and wait.
    Pause,
    /// The same, until an operator resumes.
    Stop,
}

/// Leave to drive, bounded in distance and in time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Go {
    /// A vehicle that holds another route stands still.
    pub route: Id,
    /// The furthest `along_m` that its position may reach.
    pub until_m: f64,
    /// On the vehicle's own clock.
    pub valid_until_ms: i64,
    /// A limit below the route's own speeds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_speed_mps: Option<f64>,
    /// Whether to keep every section off, whatever the route says.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub implement_off: bool,
}

impl Check for Command {
    fn check(&self) -> Result<(), Invalid> {
        if let Action::Go(go) = &self.action {
            within("until_m", go.until_m, ALONG_M)?;
            within("max_speed_mps", go.max_speed_mps, 0.0..=200.0)?;
        }
        within("pressure_pct", self.pressure_pct, 0.0..=1000.0)
    }
}

/// The collision service's answer to one report of a vehicle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Clearance {
    /// The route that the distances refer to.
    pub route: Id,
    /// The `time_ms` of the report. The lease runs from it, so it ends when the answers do.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub judged_ms: i64,
    /// Orders the answers to one report.
    pub serial: u64,
    /// The furthest that the vehicle may go.
    pub until_m: f64,
    /// Set while it must stand.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wait: Option<Wait>,
    /// Set while it is very close to another vehicle, and its route leads away up to here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub creep_until_m: Option<f64>,
}

/// Why a vehicle must stand.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Wait {
    /// Which layer holds it.
    pub cause: WaitCause,
    /// Whom it waits for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other: Option<VehicleId>,
    /// Where their ways meet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<LatLon>,
}

/// The reasons that traffic has to hold a vehicle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum WaitCause {
    /// No order of passage is settled yet.
    NoOrder,
    /// The other vehicle goes first.
    RightOfWay,
    /// The other vehicle is retired, and stands in the way for good.
    Blocked,
    /// The other vehicle is in the way, or may be.
    Obstacle,
    /// The two would meet if both drove on.
    Predicted,
    /// The two are nearer than the limit.
    VeryClose,
}

impl Check for Clearance {
    fn check(&self) -> Result<(), Invalid> {
        within("until_m", self.until_m, ALONG_M)?;
        within("creep_until_m", self.creep_until_m, ALONG_M)?;
        self.wait.as_ref().and_then(|wait| wait.at).map_or(Ok(()), on_earth)
    }
}

/// What the base station makes of a vehicle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Unit {
    /// What it was told, and whether it has obeyed.
    pub state: UnitState,
    /// Every reason not to drive, the weightiest first.
    pub holds: Vec<Hold>,
}

/// The states of a unit. The `-ing` ones last until the vehicle shows that it has obeyed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum UnitState {
    /// The mission has not started for it.
    Ready,
    /// Told to go, and still standing.
    Resuming,
    /// Driving.
    Moving,
    /// Told to pause by the base station.
    PausingBySupervisor,
    /// Paused until the cause has gone.
    PausedBySupervisorStage1,
    /// The cause has gone, and the countdown that its strategy sets is running.
    PausedBySupervisorStage2,
    /// Told to pause by the operator.
    PausingByOperator,
    /// Paused until the operator resumes.
    PausedByOperator,
    /// Told to stop.
    Stopping,
    /// Stopped until the operator resumes.
    Stopped,
    /// Driven by a person.
    Manual,
    /// It only reports.
    Watched,
    /// At the end of its route.
    Finished,
}

/// One reason not to drive.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Hold {
    /// What a `resume` names in `lifts`; absent where the operator cannot lift the hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Id>,
    /// In a word: an alarm's code, `operator`, `traffic` and so on.
    pub reason: String,
    /// For the operator.
    pub text: String,
}

impl Check for Unit {}
