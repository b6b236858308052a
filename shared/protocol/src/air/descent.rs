//! The two ways out of the air, and who clears them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::Check;
use crate::{Action, Command, VehicleId};

/// How a drone comes down. Any other `pause` or `stop` has it hover.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Descent {
    /// At its present height by the shortest legal way to its pad, then straight down.
    Return,
    /// Straight down where it is.
    Land,
}

impl Descent {
    /// The `reason` of a `stop` that asks for it, and of the hold that shows it is wanted.
    pub fn word(self) -> &'static str {
        match self {
            Self::Return => "return",
            Self::Land => "land",
        }
    }

    /// The one that a `reason` names, be it the operator's or recovery's own.
    pub fn named(reason: &str) -> Option<Self> {
        match reason {
            "return" | Command::RETURN => Some(Self::Return),
            "land" | Command::LAND => Some(Self::Land),
            _ => None,
        }
    }

    /// The one that a command asks for.
    pub fn of(command: &Command) -> Option<Self> {
        Self::named(&command.reason).filter(|_| command.action == Action::Stop)
    }
}

/// The collision service's answer, four times a second, while recovery wants a drone down.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct WayDown {
    /// What is wanted.
    pub descent: Descent,
    /// Whether it can be done.
    pub outlook: Outlook,
    /// Who is in the way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other: Option<VehicleId>,
    /// The `time_ms` of the drone's newest report, which tells a late answer.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub judged_ms: i64,
}

impl Check for WayDown {}

/// Whether a way down can be taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Outlook {
    /// It is kept clear of other drones until this one is on the ground.
    Clear,
    /// Not yet: the drone has not come to rest, or another has the airspace.
    Wait,
    /// Somebody is on the ground where it would touch down.
    Occupied,
    /// Never: the drone in the way is waiting for this one.
    Refused,
}
