//! What the operator hears of the alarms.

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{Check, on_earth};
use crate::{Id, Invalid, Severity, VehicleId};

/// What the operator is told.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Notification {
    /// The same for a condition's start, its worsening and its end. `acknowledge` names it.
    pub id: Id,
    /// The alarm's code.
    pub code: String,
    /// Whether the condition stands.
    pub active: bool,
    /// How much it matters.
    pub severity: Severity,
    /// Whom it concerns.
    pub vehicles: Vec<VehicleId>,
    /// When it was sent.
    pub time_ms: i64,
    /// What to read.
    pub text: String,
    /// Whether the condition keeps coming and going.
    #[serde(default)]
    pub flapping: bool,
    /// Whether the operator has said that they have seen it.
    #[serde(default)]
    pub acknowledged: bool,
    /// What to do about it.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub advice: String,
    /// Whether it concerns safety. Such a one is never delayed, shelved or hidden.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub safety: bool,
    /// Whether its severity was raised because it has lasted.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub escalated: bool,
    /// The codes of the alarms that it has caused, and that are not told by themselves.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<String>,
    /// When it began, on the clock of `time_ms`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub since_ms: Option<i64>,
    /// Until when the operator has shelved it, on the clock of `time_ms`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shelved_until_ms: Option<i64>,
    /// Where.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<LatLon>,
}

impl Notification {
    /// The first notice of an alarm, under an id of its own.
    pub fn of(id: Id, alarm: &crate::Alarm) -> Self {
        Self {
            id,
            code: alarm.code.clone(),
            active: true,
            severity: alarm.severity,
            vehicles: alarm.vehicles.clone(),
            time_ms: alarm.time_ms,
            text: alarm.text.clone(),
            flapping: false,
            acknowledged: false,
            advice: String::new(),
            safety: false,
            escalated: false,
            effects: Vec::new(),
            since_ms: None,
            shelved_until_ms: None,
            at: alarm.at,
        }
    }
}

impl Check for Notification {
    fn check(&self) -> Result<(), Invalid> {
        self.at.map_or(Ok(()), on_earth)
    }
}

/// All that stands, for a page that opens late. It is sent when it changes, and again every few
/// seconds.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Board {
    /// When it was sent.
    pub time_ms: i64,
    /// The policy that the operator has chosen.
    pub policy: String,
    /// The stricter one that applies instead, while the operator is loaded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tightened_to: Option<String>,
    /// Those that `set-policy` can name, from the most talkative to the strictest.
    pub policies: Vec<String>,
    /// The conditions that the operator has been told of, shelved ones included.
    pub notices: Vec<Notification>,
    /// The conditions that stand, but that the policy keeps from being told.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub withheld: Vec<Notification>,
}

impl Check for Board {
    fn check(&self) -> Result<(), Invalid> {
        self.notices.iter().chain(&self.withheld).try_for_each(Check::check)
    }
}
