//! Tasks as actions. Goals and cancels draw their ids from one sequence that only grows, and the
//! controller heeds the highest that it has seen, so loss, repeats and reordering do no harm.

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Cart;
use crate::check::{Check, MAX_EXACT, at_most, on_earth, within};
use crate::{Id, Invalid};

/// A task to do, repeated four times a second. It moves nothing without a valid `go` as well.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Goal {
    /// A repeat renews the lease, and never begins the task again.
    pub id: u64,
    /// After this, the task is held until the lease is renewed.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub valid_until_ms: i64,
    /// What to do.
    #[serde(flatten)]
    pub task: Task,
}

/// The `task` of a goal, with the keys that go with it. Each names where to end, so one that is
/// done already succeeds at once.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "task", rename_all = "kebab-case")]
pub enum Task {
    /// Drive both heavy carts, so that they arrive together.
    Navigate {
        /// Where to.
        ends: [LatLon; 2],
        /// The most for either.
        speed_mps: f64,
    },
    /// Bring both lifters down.
    Lower,
    /// Bring one lifter up.
    Lift {
        /// Whose.
        cart: Cart,
    },
    /// Winch the light cart.
    Drive {
        /// The cart that drags.
        to: Cart,
        /// What that cart's laser is to read at the end.
        stop_m: f64,
        /// The most for the light cart.
        speed_mps: f64,
    },
}

/// Ends every goal with a lower id. It is repeated for as long as there is no goal.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Cancel {
    /// From the same sequence as the goals'.
    pub id: u64,
    /// For how long to release both winches, once for this id. That needs no `go`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub release_s: Option<f64>,
}

/// Sent four times a second, with or without a goal.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Feedback {
    /// When.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// The highest id of a goal or cancel that it has seen; 0 if none.
    pub id: u64,
    /// What it is doing about it.
    pub activity: Activity,
    /// How far the task has yet to move its carts or its forks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remaining_m: Option<f64>,
    /// The route that it holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<Id>,
    /// The highest `seq` of a command that it has seen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seq: Option<i64>,
    /// Whether the command in force is `stop`.
    #[serde(default)]
    pub stopped: bool,
}

/// What a controller is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Activity {
    /// It has no goal.
    Idle,
    /// It has one, but no `go` or no lease.
    Held,
    /// It is at work.
    Active,
}

/// Sent when a goal ends, and again for each repeat of that goal.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct GoalResult {
    /// The goal's.
    pub id: u64,
    /// How it ended.
    pub outcome: Outcome,
    /// Why it was aborted, for the operator.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

/// How a goal ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// It was reached.
    Succeeded,
    /// A higher id came first.
    Cancelled,
    /// The controller cannot reach it. That ends the agribot's mission.
    Aborted,
}

fn check_id(id: u64) -> Result<(), Invalid> {
    within("id", id as f64, 0.0..=MAX_EXACT as f64)
}

impl Check for Goal {
    fn check(&self) -> Result<(), Invalid> {
        check_id(self.id)?;
        match self.task {
            Task::Navigate { ends, speed_mps } => {
                ends.into_iter().try_for_each(on_earth)?;
                within("speed_mps", speed_mps, 0.0..=2.0)
            }
            Task::Drive { stop_m, speed_mps, .. } => {
                within("stop_m", stop_m, 0.0..=200.0)?;
                within("speed_mps", speed_mps, 0.0..=2.0)
            }
            Task::Lower | Task::Lift { .. } => Ok(()),
        }
    }
}

impl Check for Cancel {
    fn check(&self) -> Result<(), Invalid> {
        check_id(self.id)?;
        within("release_s", self.release_s, 0.0..=10.0)
    }
}

impl Check for Feedback {
    fn check(&self) -> Result<(), Invalid> {
        check_id(self.id)?;
        within("remaining_m", self.remaining_m, 0.0..=1e8)?;
        within("seq", self.seq.map(|seq| seq as f64), -1.0..=MAX_EXACT as f64)
    }
}

impl Check for GoalResult {
    fn check(&self) -> Result<(), Invalid> {
        check_id(self.id)?;
        at_most("bytes of text", self.text.as_ref().map_or(0, String::len), 500)
    }
}
