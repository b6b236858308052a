//! What agents say while they negotiate. None of it names an endurance, a speed or a camera.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{AREA_M2, MAX_DRONES, MAX_ROUNDS, Region, Relief, TIME_S};
use crate::check::{Check, at_most, within};
use crate::{Id, Invalid, VehicleId};

/// One attempt to reach one agreement.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Session {
    /// The plan's `mission`.
    pub mission: Id,
    /// The place that the agreement would take in the survey's list, from 0.
    pub agreement: usize,
    /// From 1. It grows with every restart.
    pub attempt: u32,
    /// Who called it.
    pub caller: Party,
}

/// One life of a drone's agent. One that restarts has forgotten its claims, so it is a new party.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
pub struct Party {
    /// Whom it speaks for.
    pub drone: VehicleId,
    /// New with each start of the agent.
    pub life: Id,
}

/// The call for participants, and then the list of those who answered.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Call {
    /// Which talks.
    pub session: Session,
    /// What is to be divided.
    pub ground: Region,
    /// The drones that have dropped out, and left this ground.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub relieves: Vec<Relief>,
    /// In the order that they speak. Empty while the call is open.
    #[serde(default)]
    pub parties: Vec<Party>,
}

impl Check for Call {
    fn check(&self) -> Result<(), Invalid> {
        at_most("relieves", self.relieves.len(), MAX_DRONES)?;
        at_most("parties", self.parties.len(), MAX_DRONES)?;
        self.ground.check()
    }
}

/// The offer with which a round's starter opens it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Terms {
    /// Which talks.
    pub session: Session,
    /// From 1.
    pub round: u32,
    /// What the parties are asked to do.
    pub stage: Stage,
    /// The time by which all should have finished. Absent in the first round, which has no limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub horizon_s: Option<f64>,
    /// In `divide`: the area offered to each party, in speaking order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub areas_m2: Vec<f64>,
    /// How many rounds of `divide` there have been before this one.
    #[serde(default)]
    pub divisions: u32,
    /// The earlier round whose division was the best. It is the one that `settle` asks about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_round: Option<u32>,
    /// What that division costs: its last finish, plus the time between its first and last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_cost_s: Option<f64>,
}

impl Check for Terms {
    fn check(&self) -> Result<(), Invalid> {
        within("round", f64::from(self.round), 1.0..=MAX_ROUNDS.into())?;
        within("divisions", f64::from(self.divisions), 0.0..=MAX_ROUNDS.into())?;
        within("horizon_s", self.horizon_s, TIME_S)?;
        within("best_cost_s", self.best_cost_s, TIME_S)?;
        at_most("areas_m2", self.areas_m2.len(), MAX_DRONES)?;
        self.areas_m2.iter().try_for_each(|&area_m2| within("areas_m2", area_m2, AREA_M2))
    }
}

/// The stages of a session, in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    /// Each claims all that it can photograph by the horizon, so claims overlap.
    Concede,
    /// Each claims a part of what the speaker before it left, and the last one the rest.
    Divide,
    /// Each repeats its claim of the best round, and says whether it accepts the others'.
    Settle,
}

/// A party's counter-offer: the share that it proposes for itself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Claim {
    /// Which talks.
    pub session: Session,
    /// The round that it answers.
    pub round: u32,
    /// Empty when it bows out.
    pub region: Region,
    /// Of the region.
    pub area_m2: f64,
    /// In `divide`: what it leaves to those who speak later.
    #[serde(default, skip_serializing_if = "Region::is_empty")]
    pub rest: Region,
    /// When it could begin on the region, counted from the call.
    pub ready_s: f64,
    /// When it would have finished. Absent if it cannot fly the region.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finish_s: Option<f64>,
    /// What the region is worth to it, by equation 2 of Barrientos et al.
    pub reward_m2: f64,
    /// In `settle`: whether it agrees.
    #[serde(default)]
    pub accepts: bool,
}

impl Check for Claim {
    fn check(&self) -> Result<(), Invalid> {
        within("round", f64::from(self.round), 1.0..=MAX_ROUNDS.into())?;
        within("area_m2", self.area_m2, AREA_M2)?;
        within("ready_s", self.ready_s, TIME_S)?;
        within("finish_s", self.finish_s, TIME_S)?;
        within("reward_m2", self.reward_m2, -1e14..=1e14)?;
        self.region.check()?;
        self.rest.check()
    }
}
