//! What services say about themselves.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{Check, MAX_EXACT, within};
use crate::{Id, Invalid};

/// Sent every second. The last will, and a clean shutdown, say `up: false`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Health {
    /// Whether the service is running.
    pub up: bool,
    /// Whether it was shut down on purpose.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stopped: bool,
    /// How many messages it has refused since it started: malformed, or from unknown vehicles.
    #[serde(default)]
    pub dropped: u64,
    /// Why it cannot keep its state on disk.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub storage_error: Option<String>,
    /// Its part among its replicas. One that does not say is taken to do all of the work.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replica: Option<Replica>,
}

impl Health {
    /// Whether it is doing its service's work, or a share of it.
    pub fn is_at_work(&self) -> bool {
        let duty = self.replica.as_ref().map(|replica| replica.duty);
        self.up && !matches!(duty, Some(Duty::Standby | Duty::Claiming))
    }

    /// Whether it is at work and the first of those that are. Heartbeats of the first tell the
    /// time for all of them.
    pub fn is_first(&self) -> bool {
        self.is_at_work() && self.replica.as_ref().is_none_or(|replica| replica.rank == 0)
    }
}

impl Check for Health {
    fn check(&self) -> Result<(), Invalid> {
        within("term", self.replica.as_ref().map(|it| it.term as f64), 0.0..=MAX_EXACT as f64)
    }
}

/// One process among those that run the same service.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Replica {
    /// New each time that the process starts.
    pub life: Id,
    /// What it does now.
    pub duty: Duty,
    /// Its place among those at work, from 0.
    #[serde(default)]
    pub rank: u32,
    /// Where only one acts: how many takeovers its state has been through.
    #[serde(default)]
    pub term: u64,
    /// Counts its heartbeats, so that it knows its own when they come back.
    #[serde(default)]
    pub beat: u64,
}

/// What a replica does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Duty {
    /// It waits for the one that acts to go.
    Standby,
    /// It is about to act, unless another has a better claim.
    Claiming,
    /// It has begun on its share of the vehicles, and the others have not yet let go of them.
    Joining,
    /// It acts: alone, or for its share of the vehicles.
    Active,
}

/// What a replica leaves for those that may have to take over from it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Handover {
    /// Whose it is.
    pub life: Id,
    /// State of an earlier term is out of date.
    pub term: u64,
    /// The text of its state file, where others can use it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<String>,
}

impl Check for Handover {
    fn check(&self) -> Result<(), Invalid> {
        within("term", self.term as f64, 0.0..=MAX_EXACT as f64)
    }
}
