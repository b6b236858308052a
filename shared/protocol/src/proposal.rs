//! A change of route in mid-mission.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::Check;
use crate::{Id, Invalid, RoutePlan};

/// Asks the mission service to give a vehicle another route. It is repeated until the plan shows
/// it, or `route-refused` is raised about the new route's `id`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Proposal {
    /// The plan's `mission`.
    pub mission: Id,
    /// The route that the plan names now. A proposal to replace any other is out of date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replaces: Option<Id>,
    /// It begins where the vehicle stands. Without one, only `has_more` changes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<RoutePlan>,
    /// The vehicle's `has_more` from now on.
    #[serde(default)]
    pub has_more: bool,
}

impl Check for Proposal {
    fn check(&self) -> Result<(), Invalid> {
        self.route.check()
    }
}
