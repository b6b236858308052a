//! A whole station in virtual time.

use anyhow::Result;
use geo::Area;
use headland_geometry::Frame;
use headland_protocol::{Message, Phase, Plan, UnitState, cable};
use headland_runtime::World;
use headland_service::{Duration, Instant, seconds};

use crate::Station;
use crate::overview::Overview;

/// With nobody moving for this long, and no scripted fault still to begin or end, nobody will.
const STUCK_S: f64 = 120.0;

/// The same for a survey, beyond a change of battery. Its agents wait for minutes before they give
/// up on a drone, and again before they give up on the ground that it left.
const SURVEY_STUCK_S: f64 = 600.0;

/// A mission is given up after this many times its expected duration, and an hour.
const MOST_OVERRUN: f64 = 100.0;

/// The fleet is watched for this long after it has come to rest at the end.
const AFTERMATH_S: f64 = 2.0;

/// How a rehearsal ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ending {
    /// Every route was driven.
    Completed,
    /// The mission was ended with work left.
    Aborted,
    /// Nothing moves, and nothing will without an operator.
    Stuck,
    /// It took far longer than planned.
    Overdue,
}

/// Runs the services of a [`Station`] on a virtual bus, and tells when the mission has ended.
pub struct Rehearsal {
    /// For injecting messages and faults.
    pub world: World,
    pub(crate) overview: Overview,
    last_activity: Instant,
    script_s: f64,
    allowed_s: f64,
    stuck_s: f64,
}

impl Rehearsal {
    /// Starts every service at `start`. The same seed gives the same run.
    pub fn new(station: Station, seed: u64, start: Instant) -> Result<Self> {
        let faults = station.planned.iter().flat_map(|planned| &planned.script.faults);
        let script_s = faults.map(|it| it.at_s + it.for_s.unwrap_or(0.0)).fold(0.0, f64::max);
        let expected_s = station.planned.as_ref().map_or(0.0, |it| it.figures.expected_s());
        let survey = station.planned.as_ref().and_then(|it| survey_s(&it.plan));
        let (survey_s, stuck_s) = survey.unwrap_or((0.0, STUCK_S));
        let mut world = World::new(seed, station.site.clone());
        world.run_until(start, &mut |_, _| {});
        for blueprint in station.blueprints() {
            world.add(blueprint)?;
        }
        let allowed_s = script_s + MOST_OVERRUN * expected_s.max(survey_s) + 3600.0;
        let overview = Overview::default();
        Ok(Self { world, overview, last_activity: start, script_s, allowed_s, stuck_s })
    }

    /// Lets time pass. `watch` sees every message.
    pub fn advance(&mut self, by: Duration, watch: &mut dyn FnMut(Instant, &Message)) {
        let (overview, last_activity) = (&mut self.overview, &mut self.last_activity);
        self.world.run_until(self.world.now() + by, &mut |now, message| {
            let is_activity = match message {
                Message::Telemetry(_, report) => !report.is_standing(),
                Message::Unit(_, unit) => unit.state == UnitState::PausedBySupervisorStage2,
                Message::Cable(_, cable::Said::Sequence(sequence)) => sequence.working,
                _ => false,
            };
            if is_activity {
                *last_activity = now;
            }
            overview.hear(now, message);
            watch(now, message);
        });
    }

    /// How the mission has ended, if it has.
    pub fn ending(&self) -> Option<Ending> {
        let now = self.world.now();
        let (elapsed_s, idle_s) = (self.overview.elapsed_s(now), now.since_s(self.last_activity));
        let is_past_script = self.overview.began.is_none() || elapsed_s > self.script_s + STUCK_S;
        match self.overview.phase {
            Some(phase) if phase.is_over() && idle_s < AFTERMATH_S => None,
            Some(Phase::Completed) => Some(Ending::Completed),
            Some(Phase::Aborted) => Some(Ending::Aborted),
            _ if idle_s > self.stuck_s && is_past_script => Some(Ending::Stuck),
            _ => (elapsed_s > self.allowed_s).then_some(Ending::Overdue),
        }
    }

    /// Runs to the end.
    pub fn finish(&mut self, watch: &mut dyn FnMut(Instant, &Message)) -> Ending {
        loop {
            self.advance(seconds(1.0), watch);
            if let Some(ending) = self.ending() {
                return ending;
            }
        }
    }

    /// Shuts every service down, the logger last.
    pub fn close(&mut self, watch: &mut dyn FnMut(Instant, &Message)) {
        let (loggers, others): (Vec<_>, Vec<_>) =
            self.world.services().into_iter().partition(|id| id.name.as_str() == "logger");
        for services in [others, loggers] {
            services.iter().for_each(|service| self.world.shutdown(service));
            self.advance(seconds(0.01), watch);
        }
    }
}

/// For a survey, which has no routes yet: about how long it takes, and how long it may stand still.
fn survey_s(plan: &Plan) -> Option<(f64, f64)> {
    let survey = plan.survey.as_ref()?;
    let drones = plan.vehicles.iter().filter_map(|it| Some((it, survey.layer(&it.id)?)));
    let pace = drones.clone().map(|(drone, layer)| drone.work_speed_mps * layer.swath_m);
    let pace_m2_per_s = pace.reduce(|sum, it| sum + it)?;
    let swaps_s = drones.filter_map(|(drone, _)| Some(drone.airframe.as_ref()?.swap_s));
    let area_m2 = survey.ground.to_local(&Frame::new(plan.origin)).unsigned_area();
    Some((area_m2 / pace_m2_per_s, SURVEY_STUCK_S + swaps_s.fold(0.0, f64::max)))
}
