//! The vehicles of one mission.

use std::collections::{BTreeMap, BTreeSet};

use headland_geometry::{Frame, Pose, Route};
use headland_protocol::{
    Command, Id, Link, Phase, Plan, RoutePlan, Script, ScriptedFault, Status, Topic, Vehicle,
    VehicleId,
};
use headland_service::{Instant, Outbox, Random};
use rand::{RngExt, SeedableRng};

use crate::Truth;
use crate::faults::ScriptClock;
use crate::stored::{SavedScene, SavedTractor};
use crate::tractor::Tractor;

/// All that the simulator forgets when another mission comes.
pub struct Scene {
    pub mission: Id,
    frame: Frame,
    /// In the plan's order.
    parts: Vec<Part>,
    /// Every vehicle of the plan, with its part if it is played here.
    numbers: BTreeMap<VehicleId, Option<usize>>,
    /// When each part next reports.
    reports: BTreeSet<(Instant, usize)>,
    script_clock: Option<ScriptClock>,
    has_script: bool,
}

/// A vehicle to be played, and what waits for it to be placed.
struct Part {
    vehicle: Vehicle,
    /// Drawn in the plan's order, so that the order in which routes arrive changes nothing.
    seed: u64,
    saved: Option<SavedTractor>,
    faults: Vec<ScriptedFault>,
    tractor: Option<Tractor>,
}

impl Scene {
    pub fn new(
        now: Instant,
        plan: &Plan,
        everyone: bool,
        mut saved: Option<SavedScene>,
        random: &mut Random,
    ) -> Self {
        let script_s = saved.as_ref().and_then(|saved| saved.script_s);
        let mut scene = Self {
            mission: plan.mission.clone(),
            frame: Frame::new(plan.origin),
            parts: Vec::new(),
            numbers: BTreeMap::new(),
            reports: BTreeSet::new(),
            script_clock: script_s.map(|from_s| ScriptClock { since: now, from_s }),
            has_script: false,
        };
        for vehicle in &plan.vehicles {
            let (id, number) = (&vehicle.id, scene.parts.len());
            let is_played = (everyone || vehicle.link == Link::Sim) && has_a_place(vehicle);
            scene.numbers.insert(id.clone(), is_played.then_some(number));
            if !is_played {
                continue;
            }
            scene.parts.push(Part {
                vehicle: vehicle.clone(),
                seed: random.random(),
                saved: saved.as_mut().and_then(|saved| saved.vehicles.remove(id)),
                faults: Vec::new(),
                tractor: None,
            });
            if let (None, Some(start)) = (&vehicle.route, vehicle.start) {
                let pose = scene.frame.to_pose(start.position(), start.heading_deg.unwrap_or(0.0));
                scene.place(now, number, pose, None);
            }
        }
        scene
    }

    /// A later plan of the same mission may name other routes.
    pub fn take_plan(&mut self, plan: &Plan) {
        for vehicle in &plan.vehicles {
            if let Some(number) = self.number(&vehicle.id) {
                self.parts[number].vehicle.route.clone_from(&vehicle.route);
            }
        }
    }

    /// Says whether this is the route that the plan names.
    pub fn take_route(
        &mut self,
        now: Instant,
        id: &VehicleId,
        plan: &RoutePlan,
        out: &mut Outbox,
    ) -> bool {
        let Some(number) = self.number(id) else { return false };
        let part = &mut self.parts[number];
        if part.vehicle.route.as_ref() != Some(&plan.id) {
            return false;
        }
        if part.lacks_route() {
            match (plan.to_route(&self.frame), &mut part.tractor) {
                (Ok(route), Some(tractor)) => tractor.take_route(now, plan.id.clone(), route),
                (Ok(route), None) => {
                    self.place(now, number, route.pose_at(0.0), Some((plan.id.clone(), route)));
                }
                (Err(cause), _) => out.drop_message(Topic::Route(id.clone()), cause),
            }
        }
        true
    }

    pub fn take_script(&mut self, now: Instant, script: &Script) {
        if script.mission != self.mission || std::mem::replace(&mut self.has_script, true) {
            return;
        }
        for fault in &script.faults {
            match self.number(&fault.vehicle) {
                Some(number) => self.parts[number].faults.push(fault.clone()),
                None => tracing::warn!("{} is not simulated, so it has no faults", fault.vehicle),
            }
        }
        for part in &mut self.parts {
            if let Some(tractor) = &mut part.tractor {
                tractor.take_faults(now, std::mem::take(&mut part.faults));
            }
        }
    }

    pub fn take_status(&mut self, now: Instant, status: &Status) {
        if status.mission != self.mission || status.phase != Phase::Running {
            return;
        }
        let clock = *self.script_clock.get_or_insert(ScriptClock { since: now, from_s: 0.0 });
        for Part { vehicle, tractor, .. } in &mut self.parts {
            if let Some(tractor) = tractor {
                tractor.start(now, clock, !status.waiting.contains(&vehicle.id));
            }
        }
    }

    pub fn take_command(&mut self, now: Instant, id: &VehicleId, it: &Command, out: &mut Outbox) {
        let Some(&number) = self.numbers.get(id) else {
            return out.drop_message(Topic::Command(id.clone()), "the plan has no such vehicle");
        };
        if let Some(tractor) = number.and_then(|number| self.parts[number].tractor.as_mut()) {
            tractor.take_command(now, it);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub fn lacks_script(&self) -> bool {
        !self.has_script && !self.is_empty()
    }

    pub fn lacking_routes(&self) -> Vec<VehicleId> {
        let lacking = self.parts.iter().filter(|part| part.lacks_route());
        lacking.map(|part| part.vehicle.id.clone()).collect()
    }

    pub fn is_all_placed(&self) -> bool {
        self.reports.len() == self.parts.len()
    }

    pub fn is_busy(&self) -> bool {
        self.tractors().any(Tractor::is_busy)
    }

    pub fn next_report(&self) -> Option<Instant> {
        self.reports.first().map(|&(due, _)| due)
    }

    /// Sends the reports that are due.
    pub fn report(&mut self, now: Instant, out: &mut Outbox) {
        while let Some(&(_, number)) = self.reports.first().filter(|&&(due, _)| due <= now) {
            self.reports.pop_first();
            if let Some(tractor) = &mut self.parts[number].tractor {
                tractor.report(now, &self.frame, out);
                self.reports.insert((tractor.next_report(), number));
            }
        }
    }

    pub fn advance_to(&mut self, now: Instant) {
        let tractors = self.parts.iter_mut().filter_map(|part| part.tractor.as_mut());
        tractors.for_each(|tractor| tractor.advance_to(now));
    }

    pub fn truth(&self) -> Vec<Truth> {
        self.tractors().map(|tractor| tractor.truth(&self.frame)).collect()
    }

    pub fn save(&self, now: Instant) -> SavedScene {
        let entry = |part: &Part| {
            let saved = part.tractor.as_ref().map(Tractor::save).or_else(|| part.saved.clone());
            Some((part.vehicle.id.clone(), saved?))
        };
        SavedScene {
            mission: self.mission.clone(),
            script_s: self.script_clock.map(|clock| clock.time_s(now)),
            vehicles: self.parts.iter().filter_map(entry).collect(),
        }
    }

    fn number(&self, id: &VehicleId) -> Option<usize> {
        *self.numbers.get(id)?
    }

    fn tractors(&self) -> impl Iterator<Item = &Tractor> {
        self.parts.iter().filter_map(|part| part.tractor.as_ref())
    }

    fn place(&mut self, now: Instant, number: usize, pose: Pose, route: Option<(Id, Route)>) {
        let part = &mut self.parts[number];
        let mut tractor = Tractor::new(now, &part.vehicle, pose, Random::seed_from_u64(part.seed));
        if let Some((id, route)) = route {
            tractor.take_route(now, id, route);
        }
        if let Some(saved) = part.saved.take() {
            tractor.restore(saved);
        }
        if self.has_script {
            tractor.take_faults(now, std::mem::take(&mut part.faults));
        }
        if let Some(clock) = self.script_clock {
            tractor.start(now, clock, false);
        }
        self.reports.insert((tractor.next_report(), number));
        part.tractor = Some(tractor);
    }
}

impl Part {
    fn lacks_route(&self) -> bool {
        let held = self.tractor.as_ref().and_then(Tractor::route);
        self.vehicle.route.as_ref().is_some_and(|named| Some(named) != held)
    }
}

fn has_a_place(vehicle: &Vehicle) -> bool {
    let has_a_place = vehicle.route.is_some() || vehicle.start.is_some();
    if !has_a_place {
        tracing::warn!("{} cannot be simulated: it has neither a route nor a start", vehicle.id);
    }
    has_a_place
}
