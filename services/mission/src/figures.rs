//! What a plan promises, if every route is driven exactly.

use std::collections::BTreeMap;
use std::fmt;

use geo::{Area, BooleanOps, Buffer, LineString, MultiLineString};
use headland_geometry::{Frame, LatLon, Route, wrap_rad};
use headland_protocol::survey::Share;
use headland_protocol::{Plan, RoutePoint, VehicleId};
use serde::{Deserialize, Serialize};

/// The figures of a plan. They display as a table.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    /// One for each vehicle, in the plan's order.
    pub vehicles: Vec<VehicleFigures>,
    /// Where the mission has a field.
    pub field: Option<FieldFigures>,
    /// Where drones survey, once their agents have been heard.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub survey: Option<SurveyFigures>,
}

/// What the drones' agents have agreed on.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct SurveyFigures {
    /// The ground to photograph.
    pub area_m2: f64,
    /// The part of it that is within half a swath of a working leg.
    pub covered_m2: f64,
    /// Of the talks.
    pub rounds: u32,
    /// Of all drones.
    pub sorties: usize,
}

/// One vehicle's share. All zero for one without a route.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct VehicleFigures {
    /// Whose.
    pub id: VehicleId,
    /// The ground that it treats.
    pub area_m2: f64,
    /// The length of its route.
    pub distance_m: f64,
    /// How often it turns.
    pub turns: usize,
    /// From the start to its finish, at the planned speeds, waiting included.
    pub expected_s: f64,
    /// How long right of way is expected to hold it.
    pub waiting_s: f64,
}

/// What becomes of the field.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct FieldFigures {
    /// Without its obstacles.
    pub area_m2: f64,
    /// What is to be treated: the field, or the part of the map that lies in it.
    pub target_m2: f64,
    /// The part of the target that passes under an open section.
    pub treated_m2: f64,
    /// The rest of the target.
    pub unreached_m2: f64,
    /// All ground under open sections, on the target or beside it, counted each time.
    pub sprayed_m2: f64,
    /// How much less that is than the whole field, where there is a map of what to treat. What is
    /// unreached does not count as saved.
    pub saving_pct: Option<f64>,
}

impl Figures {
    /// Fills in the drones' rows and the survey's from the shares that their agents have agreed on.
    pub fn add_survey(&mut self, plan: &Plan, shares: &BTreeMap<VehicleId, Share>) {
        let Some(survey) = &plan.survey else { return };
        let frame = Frame::new(plan.origin);
        let ground = survey.ground.to_local(&frame);
        let mut unseen = ground.clone();
        for row in &mut self.vehicles {
            let Some(share) = shares.get(&row.id) else { continue };
            (row.area_m2, row.distance_m) = (share.area_m2, share.length_m);
            (row.turns, row.expected_s) = (share.turns, share.time_s);
            let legs = share.sorties.iter().flat_map(|sortie| sortie.points.windows(2));
            let at = |it: &RoutePoint| frame.to_local(LatLon { lat: it.lat, lon: it.lon });
            let working = legs.filter(|leg| leg[0].sections.iter().any(|&level| level > 0));
            let lines = working.map(|leg| LineString::from_iter(leg.iter().map(at)));
            let seen = MultiLineString::from_iter(lines).buffer(share.swath_m / 2.0);
            unseen = unseen.difference(&seen);
        }
        self.survey = Some(SurveyFigures {
            area_m2: ground.unsigned_area(),
            covered_m2: ground.unsigned_area() - unseen.unsigned_area(),
            rounds: survey.agreements.iter().map(|agreement| agreement.rounds).sum(),
            sorties: shares.values().map(|share| share.sorties.len()).sum(),
        });
    }

    /// When the last vehicle is expected to finish.
    pub fn expected_s(&self) -> f64 {
        self.vehicles.iter().map(|vehicle| vehicle.expected_s).fold(0.0, f64::max)
    }
}

/// Bends of 45 degrees or more. Those with no real straight between them are one turn.
pub(crate) fn count_turns(route: &Route) -> usize {
    const STRAIGHT_M: f64 = 8.0;
    let along_m = route.along_m();
    let (mut turns, mut bent_rad, mut last_bend_m) = (0, 0.0, 0.0);
    let mut yaw_rad = route.pose_at(0.0).yaw_rad;
    let is_turn = |bent_rad: f64| usize::from(bent_rad >= std::f64::consts::FRAC_PI_4);
    for &corner_m in &along_m[1..along_m.len() - 1] {
        let next_rad = route.pose_at(corner_m).yaw_rad;
        let bend_rad = wrap_rad(next_rad - yaw_rad).abs();
        if bend_rad > 0.01 {
            if corner_m - last_bend_m > STRAIGHT_M {
                turns += is_turn(std::mem::take(&mut bent_rad));
            }
            (bent_rad, last_bend_m, yaw_rad) = (bent_rad + bend_rad, corner_m, next_rad);
        }
    }
    turns + is_turn(bent_rad)
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.vehicles.iter().map(|it| it.id.as_str().len()).fold(7, usize::max);
        write!(f, "{:width$}       area   distance  turns      time   waiting", "vehicle")?;
        for it in &self.vehicles {
            let (id, area, turns) = (&it.id, hectares(it.area_m2), it.turns);
            let (time, waiting) = (clock(it.expected_s), clock(it.waiting_s));
            write!(f, "\n{id:width$} {area:>10} {:>8.0} m {turns:>6}", it.distance_m)?;
            write!(f, " {time:>9} {waiting:>9}")?;
        }
        self.field.map_or(Ok(()), |field| write!(f, "\n\n{field}"))?;
        self.survey.map_or(Ok(()), |survey| write!(f, "\n\n{survey}"))
    }
}

impl fmt::Display for SurveyFigures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let covered_pct = 100.0 * self.covered_m2 / self.area_m2.max(f64::MIN_POSITIVE);
        writeln!(f, "to survey {:>10}", hectares(self.area_m2))?;
        writeln!(f, "covered   {:>10}  {covered_pct:5.1} %", hectares(self.covered_m2))?;
        writeln!(f, "sorties   {:>10}", self.sorties)?;
        write!(f, "rounds    {:>10}  of offers between the drones", self.rounds)
    }
}

impl fmt::Display for FieldFigures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let share_pct = |area_m2: f64| 100.0 * area_m2 / self.target_m2.max(f64::MIN_POSITIVE);
        writeln!(f, "field     {:>10}", hectares(self.area_m2))?;
        writeln!(f, "to treat  {:>10}", hectares(self.target_m2))?;
        let (treated_m2, unreached_m2) = (self.treated_m2, self.unreached_m2);
        writeln!(f, "treated   {:>10}  {:5.1} %", hectares(treated_m2), share_pct(treated_m2))?;
        write!(f, "unreached {:>10}  {:5.1} %", hectares(unreached_m2), share_pct(unreached_m2))?;
        write!(f, "  ({unreached_m2:.0} m2)")?;
        self.saving_pct.map_or(Ok(()), |saving_pct| {
            let saved = hectares(self.area_m2 * saving_pct / 100.0);
            write!(f, "\nsaving    {saved:>10}  {saving_pct:5.1} %  against blanket spraying")
        })
    }
}

fn hectares(area_m2: f64) -> String {
    format!("{:.3} ha", area_m2 / 1e4)
}

fn clock(time_s: f64) -> String {
    let whole_s = time_s.round() as u64;
    format!("{}:{:02}:{:02}", whole_s / 3600, whole_s / 60 % 60, whole_s % 60)
}
