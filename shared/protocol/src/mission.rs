//! The mission: its plan, its phase, and how far each vehicle has got.

use std::collections::BTreeSet;

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{ALONG_M, Check, at_most, on_earth, within};
use crate::{Id, Invalid, Limits, Vehicle, VehicleId, orchard, survey};

/// The most vehicles in one mission.
pub const MAX_VEHICLES: usize = 10_000;

/// How far from the plan's origin a field or a route may reach.
pub const MAX_RANGE_M: f64 = 100_000.0;

/// All that a service needs to know of a mission, but for the routes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Plan {
    /// New for each run of a mission file.
    pub mission: Id,
    /// For the operator.
    pub name: String,
    /// Every service computes in the plane that touches the Earth here.
    pub origin: LatLon,
    /// What counts as wrong.
    pub limits: Limits,
    /// How vehicles are kept apart.
    pub policy: Policy,
    /// What right of way adds to each side of a footprint, beside the vehicle's position error.
    pub margin_m: f64,
    /// The field's outer ring, then its obstacles.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub field: Vec<Vec<LatLon>>,
    /// The polygons to treat, each an outer ring and its holes, where that is not the whole field.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub treat: Vec<Vec<Vec<LatLon>>>,
    /// What the drones are to photograph.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub survey: Option<survey::Survey>,
    /// Where the orchard tractors work.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orchard: Option<orchard::Map>,
    /// Grows whenever a vehicle's `route` or `has_more` changes, or the survey's `agreements` or
    /// `ending`. Nothing else does in a mission.
    #[serde(default)]
    pub revision: u64,
    /// The fleet.
    pub vehicles: Vec<Vehicle>,
}

impl Check for Plan {
    fn check(&self) -> Result<(), Invalid> {
        on_earth(self.origin)?;
        self.limits.check()?;
        within("margin_m", self.margin_m, 0.0..=200.0)?;
        let rings = self.field.iter().chain(self.treat.iter().flatten());
        rings.flatten().copied().try_for_each(on_earth)?;
        self.survey.check()?;
        self.orchard.check()?;
        at_most("vehicles", self.vehicles.len(), MAX_VEHICLES)?;
        let ids: BTreeSet<_> = self.vehicles.iter().map(|vehicle| &vehicle.id).collect();
        if ids.len() < self.vehicles.len() {
            return Err(Invalid::new("two vehicles have one id"));
        }
        self.vehicles.iter().try_for_each(Vehicle::check)
    }
}

/// How vehicles on their routes are kept apart.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Policy {
    /// An order of passage for every conflict, with the guard beside it.
    #[default]
    RightOfWay,
    /// The guard alone: predict, then pause one.
    Predictive,
}

/// Where the mission is in its life. It is repeated every second.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Status {
    /// The plan's `mission`.
    pub mission: Id,
    /// For the operator.
    pub name: String,
    /// The phase.
    pub phase: Phase,
    /// Grows with every change, so that a late message cannot undo one.
    #[serde(default)]
    pub revision: u64,
    /// The `revision` of the plan in force.
    #[serde(default)]
    pub plan_revision: u64,
    /// How often the whole mission has been started; again after a shutdown, for one.
    #[serde(default)]
    pub starts: u64,
    /// Vehicles that have not been started, while others have.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub waiting: BTreeSet<VehicleId>,
    /// Vehicles that the operator has taken out for good.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub retired: BTreeSet<VehicleId>,
}

impl Status {
    /// The status of a mission that has only been planned.
    pub fn planned(plan: &Plan) -> Self {
        Self {
            mission: plan.mission.clone(),
            name: plan.name.clone(),
            phase: Phase::Planned,
            revision: 0,
            plan_revision: plan.revision,
            starts: 0,
            waiting: BTreeSet::new(),
            retired: BTreeSet::new(),
        }
    }
}

impl Check for Status {}

/// The life of a mission, in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Phase {
    /// Waiting for `start`.
    Planned,
    /// Under way.
    Running,
    /// Every route has been driven.
    Completed,
    /// Ended with work left.
    Aborted,
}

impl Phase {
    /// Whether nothing more will happen.
    pub fn is_over(self) -> bool {
        matches!(self, Self::Completed | Self::Aborted)
    }

    /// Its name on the bus.
    pub fn name(self) -> &'static str {
        match self {
            Self::Planned => "planned",
            Self::Running => "running",
            Self::Completed => "completed",
            Self::Aborted => "aborted",
        }
    }
}

/// Asks the mission service to say something again.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Resend {
    /// Whether the plan is wanted, and the simulator's script with it.
    #[serde(default)]
    pub plan: bool,
    /// Whose routes are wanted.
    #[serde(default)]
    pub routes: Vec<VehicleId>,
}

impl Check for Resend {}

/// The remaining mission of one vehicle, sent every second.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Progress {
    /// The route that the figures refer to.
    pub route: Id,
    /// How far it has come.
    pub along_m: f64,
    /// The share of the route's length that is left.
    pub remaining_pct: f64,
    /// The time left at the planned speeds.
    pub remaining_s: f64,
    /// The distance that it rolled with its implement off where the route has it on.
    pub untreated_m: f64,
    /// Whether it stands at the end.
    pub finished: bool,
}

impl Check for Progress {
    fn check(&self) -> Result<(), Invalid> {
        within("along_m", self.along_m, ALONG_M)?;
        within("remaining_pct", self.remaining_pct, 0.0..=100.0)?;
        within("remaining_s", self.remaining_s, 0.0..=1e12)?;
        within("untreated_m", self.untreated_m, ALONG_M)
    }
}
