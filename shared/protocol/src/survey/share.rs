//! What an agent says of itself outside the talks.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{AREA_M2, Region, Session, TIME_S};
use crate::check::{ALONG_M, Check, at_most, within};
use crate::{Id, Invalid, RoutePlan};

/// The most sorties that one drone has ahead of it.
const MAX_SORTIES: usize = 10_000;

/// An agent's heartbeat, at least once a second.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Presence {
    /// The plan's `mission`.
    pub mission: Id,
    /// New with each start of the agent.
    pub life: Id,
    /// How many of the survey's agreements it has taken up.
    pub agreements: usize,
    /// Why its drone can take on no ground, if so.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unfit: Option<String>,
    /// Whether it has ground left to photograph.
    pub owes: bool,
    /// The call that it has answered, while those talks last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub session: Option<Session>,
}

impl Check for Presence {}

/// A drone's part in the survey. It is said when it changes, and every ten seconds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Share {
    /// The plan's `mission`.
    pub mission: Id,
    /// How many of the survey's agreements this takes into account.
    pub agreements: usize,
    /// All the ground that it holds.
    pub region: Region,
    /// Of the region.
    pub area_m2: f64,
    /// The part of the region that it has yet to photograph.
    pub left: Region,
    /// Its height.
    pub alt_m: f64,
    /// Between two lanes.
    pub swath_m: f64,
    /// Those that it has been given, then those still to come.
    pub sorties: Vec<RoutePlan>,
    /// Bends of more than 10 degrees, over all sorties.
    pub turns: usize,
    /// Of all sorties.
    pub length_m: f64,
    /// For all sorties, and the changes of battery between them.
    pub time_s: f64,
}

impl Check for Share {
    fn check(&self) -> Result<(), Invalid> {
        within("area_m2", self.area_m2, AREA_M2)?;
        within("alt_m", self.alt_m, 0.0..=1e5)?;
        within("swath_m", self.swath_m, 1.0..=1000.0)?;
        within("length_m", self.length_m, ALONG_M)?;
        within("time_s", self.time_s, TIME_S)?;
        at_most("sorties", self.sorties.len(), MAX_SORTIES)?;
        self.sorties.iter().try_for_each(RoutePlan::check)?;
        self.region.check()?;
        self.left.check()
    }
}
