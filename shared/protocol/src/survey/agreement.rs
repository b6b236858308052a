//! What the agents settle, and how it comes into force.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{AREA_M2, MAX_AGREEMENTS, MAX_DRONES, Region, Survey, TIME_S};
use crate::check::{Check, at_most, within};
use crate::{Id, Invalid, Plan, VehicleId};

/// A division of some ground, which all its parties have accepted.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Agreement {
    /// One for each party that takes any ground.
    pub portions: Vec<Portion>,
    /// The drones that lose their portions of earlier agreements.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub relieves: Vec<Relief>,
    /// The attempt that reached it.
    pub attempt: u32,
    /// How many rounds that took.
    pub rounds: u32,
}

impl Check for Agreement {
    fn check(&self) -> Result<(), Invalid> {
        at_most("portions", self.portions.len(), MAX_DRONES)?;
        at_most("relieves", self.relieves.len(), MAX_DRONES)?;
        self.portions.iter().try_for_each(|portion| {
            within("area_m2", portion.area_m2, AREA_M2)?;
            within("finish_s", portion.finish_s, TIME_S)?;
            portion.region.check()
        })
    }
}

/// What one drone takes on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Portion {
    /// Whose.
    pub drone: VehicleId,
    /// Where.
    pub region: Region,
    /// Of the region.
    pub area_m2: f64,
    /// When it expects to have landed for the last time, counted from the call.
    pub finish_s: f64,
}

/// A drone that has dropped out.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Relief {
    /// Which.
    pub drone: VehicleId,
    /// Its route at the time. If it has been given another since, it has not dropped out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<Id>,
}

/// How a survey ended.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Ending {
    /// Whether every share has been flown.
    pub is_complete: bool,
    /// The share of the ground within half a swath of where a camera was reported to be on.
    pub covered_pct: f64,
}

impl Check for Ending {
    fn check(&self) -> Result<(), Invalid> {
        within("covered_pct", self.covered_pct, 0.0..=100.0)
    }
}

/// Asks the mission service to write something into the plan's survey. It takes the first motion
/// that follows on from the agreements in the plan, so rival sessions can never both succeed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Motion {
    /// The plan's `mission`.
    pub mission: Id,
    /// How many agreements the plan held when this was settled.
    pub after: usize,
    /// What to write.
    pub resolution: Resolution,
}

/// What a motion asks for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Resolution {
    /// Put this agreement in force.
    Agree(Agreement),
    /// End the survey.
    End(Ending),
}

impl Check for Motion {
    fn check(&self) -> Result<(), Invalid> {
        match &self.resolution {
            Resolution::Agree(agreement) => agreement.check(),
            Resolution::End(ending) => ending.check(),
        }
    }
}

impl Motion {
    /// The next revision of the plan, unless the motion has been overtaken.
    pub fn carry(&self, plan: &Plan) -> Option<Plan> {
        let survey = plan.survey.as_ref().filter(|it| it.ending.is_none())?;
        if self.mission != plan.mission || self.after != survey.agreements.len() {
            return None;
        }
        let (mut plan, mut survey) = (plan.clone(), survey.clone());
        match &self.resolution {
            Resolution::Agree(agreement) => {
                let is_as_left = |it: &Relief| {
                    plan.vehicles.iter().any(|one| one.id == it.drone && one.route == it.route)
                };
                let is_sound = self.after < MAX_AGREEMENTS
                    && agreement.relieves.iter().all(is_as_left)
                    && agreement.portions.iter().all(|it| survey.layer(&it.drone).is_some());
                survey.agreements.push(is_sound.then(|| agreement.clone())?);
            }
            Resolution::End(ending) => {
                survey.ending = Some(ending.clone());
                let drones = plan.vehicles.iter_mut().filter(|it| survey.layer(&it.id).is_some());
                drones.for_each(|drone| drone.has_more = false);
            }
        }
        Some(Plan { survey: Some(survey), revision: plan.revision + 1, ..plan })
    }
}

impl Survey {
    /// The portions that a drone still holds, each after the place of its agreement.
    pub fn portions(&self, drone: &VehicleId) -> Vec<(usize, &Portion)> {
        let mut held = Vec::new();
        for (place, agreement) in self.agreements.iter().enumerate() {
            if agreement.relieves.iter().any(|relief| relief.drone == *drone) {
                held.clear();
            }
            let own = agreement.portions.iter().filter(|portion| portion.drone == *drone);
            held.extend(own.map(|portion| (place, portion)));
        }
        held
    }
}
