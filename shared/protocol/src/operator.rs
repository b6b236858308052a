//! What the operator asks.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{Check, at_most, within};
use crate::{Id, Invalid, Plan, RoutePlan, Script, VehicleId};

/// One request. It is ignored when it arrives retained, or its id was seen before.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    /// With `acknowledge`, `shelve` and `unshelve`: the notification; all that concern the
    /// vehicle, when absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub notification: Option<Id>,
    /// With `shelve`: for how long.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub for_s: Option<f64>,
    /// With `set-policy`: its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub policy: Option<String>,
    /// Who asks, for the record.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by: Option<String>,
}

impl Request {
    /// A request with no further conditions.
    pub fn new(id: Id, action: RequestAction, vehicle: Option<VehicleId>) -> Self {
        let (lifts, notification, for_s, policy, by) = Default::default();
        Self { id, action, vehicle, lifts, notification, for_s, policy, by }
    }

    /// Whether it is meant for a vehicle.
    pub fn concerns(&self, vehicle: &VehicleId) -> bool {
        self.vehicle.as_ref().is_none_or(|named| named == vehicle)
    }
}

impl Check for Request {
    fn check(&self) -> Result<(), Invalid> {
        within("for_s", self.for_s, 0.0..=1e9)?;
        at_most("bytes of id", self.id.as_str().len(), 1024)
    }
}

/// The things that an operator can ask.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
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
    /// Keep a notification quiet for a while.
    Shelve,
    /// End that early.
    Unshelve,
    /// Choose which alarms are told.
    SetPolicy,
    /// A person will drive the vehicle: it gets no `go`, and the others keep clear of it.
    TakeOver,
    /// Return it to the mission.
    HandBack,
    /// Stop until resumed; a vehicle that flies goes back to where it took off.
    Return,
    /// Stop until resumed; a vehicle that flies lands where it is.
    Land,
}

impl RequestAction {
    /// Whether it puts a hold on vehicles, so that acting on it late is safer than losing it.
    pub fn holds(self) -> bool {
        matches!(self, Self::Pause | Self::Stop | Self::TakeOver | Self::Return | Self::Land)
    }
}

/// A planned mission, for the mission service to take up unless one is running.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Offer {
    /// Any unique text.
    pub id: Id,
    /// Who offers it, for the record.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by: Option<String>,
    /// The vehicles and the limits.
    pub plan: Plan,
    /// For each vehicle that has one.
    pub routes: BTreeMap<VehicleId, RoutePlan>,
    /// The faults for the simulator.
    pub script: Script,
    /// Tells the mission file that it was made from.
    pub fingerprint: String,
}

impl Check for Offer {
    fn check(&self) -> Result<(), Invalid> {
        at_most("bytes of id", self.id.as_str().len(), 1024)?;
        self.plan.check()?;
        self.script.check()?;
        self.routes.values().try_for_each(Check::check)
    }
}
