//! What the operator asks.

use serde::{Deserialize, Serialize};

use crate::check::{Check, at_most};
use crate::{Id, Invalid, VehicleId};

/// One request. It is ignored when it arrives retained, or its id was seen before.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// Any unique text.
    pub id: Id,
    /// What to do.
    pub action: RequestAction,
    /// To whom; to all, when absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<VehicleId>,
    /// With `resume`: the only holds to lift, so that a late request cannot lift a newer one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lifts: Option<Vec<Id>>,
    /// With `acknowledge`: the notification; all that concern the vehicle, when absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub notification: Option<Id>,
}

impl Request {
    /// A request with no further conditions.
    pub fn new(id: Id, action: RequestAction, vehicle: Option<VehicleId>) -> Self {
        Self { id, action, vehicle, lifts: None, notification: None }
    }

    /// Whether it is meant for a vehicle.
    pub fn concerns(&self, vehicle: &VehicleId) -> bool {
        self.vehicle.as_ref().is_none_or(|named| named == vehicle)
    }
}

impl Check for Request {
    fn check(&self) -> Result<(), Invalid> {
        at_most("bytes of id", self.id.as_str().len(), 1024)
    }
}

/// The things that an operator can ask.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RequestAction {
    /// Begin the mission.
    Start,
    /// Wait until resumed.
    Pause,
    /// Lift the operator's own holds, and latched stops whose cause has gone.
    Resume,
    /// Stop until resumed.
    Stop,
    /// Let one of two very close vehicles crawl away along its route.
    Creep,
    /// Take a vehicle out of the mission for good, where it stands.
    Retire,
    /// End the mission unfinished.
    Abort,
    /// Mark notifications as seen.
    Acknowledge,
}
