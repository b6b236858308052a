//! A service's heartbeat.

use serde::{Deserialize, Serialize};

use crate::check::Check;

/// Sent every second. The last will, and a clean shutdown, say `up: false`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Health {
    /// Whether the service is running.
    pub up: bool,
    /// How many messages it has refused since it started: malformed, or from unknown vehicles.
    #[serde(default)]
    pub dropped: u64,
    /// Why it cannot keep its state on disk.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub storage_error: Option<String>,
}

impl Check for Health {}
