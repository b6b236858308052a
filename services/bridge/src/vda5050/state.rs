//! What a robot says, in any version. Only the members that are used are read.

use serde::Deserialize;

/// On `state`.
#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct State {
    #[serde(flatten)]
    pub motion: Motion,
    pub header_id: u64,
    pub version: String,
    pub order_id: String,
    pub order_update_id: u64,
    pub last_node_id: String,
    pub last_node_sequence_id: u64,
    pub node_states: Vec<NodeState>,
    pub driving: bool,
    pub paused: Option<bool>,
    pub operating_mode: String,
    #[serde(default)]
    pub action_states: Vec<ActionState>,
    #[serde(default)]
    pub instant_action_states: Vec<ActionState>,
    #[serde(alias = "powerSupply")]
    pub battery_state: Option<Battery>,
    #[serde(default)]
    pub errors: Vec<Error>,
    pub safety_state: Option<Safety>,
}

/// On `visualization`, and within `state`.
#[derive(Debug, Clone, Deserialize)]
pub(super) struct Motion {
    pub timestamp: Option<String>,
    #[serde(rename = "agvPosition", alias = "mobileRobotPosition")]
    pub position: Option<Position>,
    pub velocity: Option<Velocity>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Position {
    pub x: f64,
    pub y: f64,
    pub theta: f64,
    pub map_id: String,
    #[serde(alias = "positionInitialized")]
    pub localized: bool,
    pub deviation_range: Option<f64>,
}

/// Along and across the robot.
#[derive(Debug, Clone, Copy, Deserialize)]
pub(super) struct Velocity {
    pub vx: Option<f64>,
    pub vy: Option<f64>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct NodeState {
    pub node_id: String,
    pub sequence_id: u64,
    pub released: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ActionState {
    pub action_id: String,
    pub action_status: String,
}

impl ActionState {
    pub fn has_failed(&self) -> bool {
        matches!(self.action_status.as_str(), "FAILED" | "RETRIABLE")
    }

    pub fn is_over(&self) -> bool {
        matches!(self.action_status.as_str(), "FINISHED" | "FAILED")
    }
}

#[derive(Debug, Clone, Copy, Deserialize)]
pub(super) struct Battery {
    #[serde(rename = "batteryCharge", alias = "stateOfCharge")]
    pub charge_pct: Option<f64>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Error {
    pub error_type: String,
    pub error_level: String,
    pub error_description: Option<String>,
    pub error_hint: Option<String>,
}

impl Error {
    /// For the operator.
    pub fn text(&self) -> String {
        let details = self.error_description.iter().chain(&self.error_hint);
        details.fold(self.error_type.clone(), |text, detail| format!("{text}: {detail}"))
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Safety {
    #[serde(alias = "activeEmergencyStop")]
    pub e_stop: String,
    #[serde(default)]
    pub field_violation: bool,
}

/// On `connection`.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Connection {
    pub connection_state: String,
}

/// Who is in control.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Master,
    Person,
    /// It is starting up, or in a mode that no version knows.
    Nobody,
}

impl State {
    pub fn mode(&self) -> Mode {
        match self.operating_mode.as_str() {
            "AUTOMATIC" | "SEMIAUTOMATIC" => Mode::Master,
            "MANUAL" | "INTERVENED" | "SERVICE" | "TEACHIN" | "TEACH_IN" => Mode::Person,
            _ => Mode::Nobody,
        }
    }

    pub fn is_emergency_stopped(&self) -> bool {
        self.safety_state.as_ref().is_some_and(|safety| safety.e_stop != "NONE")
    }

    /// An error that keeps it from driving until a person has seen to it.
    pub fn fatal_error(&self) -> Option<&Error> {
        self.errors.iter().find(|error| error.error_level == "FATAL")
    }

    /// Those of the order and the instant ones, which only 3.0 lists apart.
    pub fn actions(&self) -> impl Iterator<Item = &ActionState> {
        self.action_states.iter().chain(&self.instant_action_states)
    }
}
