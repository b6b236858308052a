//! What the service that guides a vehicle lets it do. Recovery turns that into commands.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{ALONG_M, Check, within};
use crate::{Hold, Id, Invalid};

/// Sent at least twice a second for an orchard tractor or an agribot, which gets no `go` without.
/// It can only narrow what traffic allows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Permit {
    /// The `time_ms` of the newest report that was judged. No `go` outlasts the lease from it.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub judged_ms: i64,
    /// The route that it holds for.
    pub route: Id,
    /// Set while the vehicle must stand.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hold: Option<Hold>,
    /// The furthest that it may go.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until_m: Option<f64>,
    /// A limit below the route's own speeds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_speed_mps: Option<f64>,
    /// Whether it must keep every section off.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub implement_off: bool,
}

impl Permit {
    /// Leave to do all that the route says.
    pub fn full(judged_ms: i64, route: Id) -> Self {
        Self {
            judged_ms,
            route,
            hold: None,
            until_m: None,
            max_speed_mps: None,
            implement_off: false,
        }
    }
}

impl Check for Permit {
    fn check(&self) -> Result<(), Invalid> {
        within("until_m", self.until_m, ALONG_M)?;
        within("max_speed_mps", self.max_speed_mps, 0.0..=200.0)
    }
}
