//! The vehicles of one mission.

use std::collections::{BTreeMap, BTreeSet};

use headland_geometry::{Frame, Route};
use headland_protocol::{
    Command, Id, Link, Message, Phase, Plan, RoutePlan, Script, ScriptedFault, Stage, Status,
    Topic, Vehicle, VehicleId,
};
use headland_service::{Instant, Outbox, Random};
use rand::{RngExt, SeedableRng};

use crate::Truth;
use crate::faults::ScriptClock;
use crate::machine::{Casting, Machine, build, needs_stage};
use crate::stored::SavedScene;

/// All that the simulator forgets when another mission comes.
pub struct Scene {
    pub mission: Id,
    frame: Frame,
    plan: Plan,
    /// In the plan's order.
    parts: Vec<Part>,
    /// Every vehicle of the plan, with its part if it is played here.
    numbers: BTreeMap<VehicleId, Option<usize>>,
    /// When each part next reports.
    reports: BTreeSet<(Instant, usize)>,
    script_clock: Option<ScriptClock>,
    /// Absent until the script arrives.
    stage: Option<Stage>,
}

/// A vehicle to be played, and what waits for it to be placed.
struct Part {
    vehicle: Vehicle,
    /// Drawn in the plan's order, so that the order in which routes arrive changes nothing.
    seed: u64,
    saved: Option<serde_json::Value>,
    faults: Vec<ScriptedFault>,
    /// The last route that it was sent.
    held: Option<Id>,
    route: Option<(RoutePlan, Route)>,
    machine: Option<Box<dyn Machine>>,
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
            plan: plan.clone(),
            parts: Vec::new(),
            numbers: BTreeMap::new(),
            reports: BTreeSet::new(),
            script_clock: script_s.map(|from_s| ScriptClock { since: now, from_s }),
            stage: None,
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
                held: None,
                route: None,
                machine: None,
            });
            scene.place(now, number);
        }
        scene
    }

    /// A later plan of the same mission may name other routes.
    pub fn take_plan(&mut self, plan: &Plan) {
        if plan.revision < self.plan.revision {
            return;
        }
        self.plan.clone_from(plan);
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
            match (plan.to_route(&self.frame), &mut part.machine) {
                (Ok(route), Some(machine)) => machine.take_route(now, plan, route),
                (Ok(route), None) => part.route = Some((plan.clone(), route)),
                (Err(cause), _) => {
                    out.drop_message(Topic::Route(id.clone()), cause);
                    return true;
                }
            }
            part.held = Some(plan.id.clone());
            self.place(now, number);
        }
        true
    }

    pub fn take_script(&mut self, now: Instant, script: &Script) {
        if script.mission != self.mission || self.stage.is_some() {
            return;
        }
        self.stage = Some(script.stage.clone());
        for fault in &script.faults {
            match self.number(&fault.vehicle) {
                Some(number) => self.parts[number].faults.push(fault.clone()),
                None => tracing::warn!("{} is not simulated, so it has no faults", fault.vehicle),
            }
        }
        for part in &mut self.parts {
            if let Some(machine) = &mut part.machine {
                machine.take_faults(now, std::mem::take(&mut part.faults));
            }
        }
        (0..self.parts.len()).for_each(|number| self.place(now, number));
    }

    pub fn take_status(&mut self, now: Instant, status: &Status) {
        if status.mission != self.mission || status.phase != Phase::Running {
            return;
        }
        let clock = *self.script_clock.get_or_insert(ScriptClock { since: now, from_s: 0.0 });
        for Part { vehicle, machine, .. } in &mut self.parts {
            if let Some(machine) = machine {
                machine.start(now, clock, !status.waiting.contains(&vehicle.id));
            }
        }
    }

    pub fn take_command(&mut self, now: Instant, id: &VehicleId, it: &Command, out: &mut Outbox) {
        let Some(&number) = self.numbers.get(id) else {
            return out.drop_message(Topic::Command(id.clone()), "the plan has no such vehicle");
        };
        if let Some(machine) = number.and_then(|number| self.parts[number].machine.as_mut()) {
            machine.take_command(now, it);
        }
    }

    pub fn hear(&mut self, now: Instant, message: &Message) {
        let number = message.topic().vehicle().and_then(|id| self.number(id));
        if let Some(machine) = number.and_then(|number| self.parts[number].machine.as_mut()) {
            machine.hear(now, message);
        }
    }

    pub fn is_behind(&self, status: &Status) -> bool {
        status.mission == self.mission && status.plan_revision > self.plan.revision
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub fn lacks_script(&self) -> bool {
        self.stage.is_none() && !self.is_empty()
    }

    pub fn lacking_routes(&self) -> Vec<VehicleId> {
        let lacking = self.parts.iter().filter(|part| part.lacks_route());
        lacking.map(|part| part.vehicle.id.clone()).collect()
    }

    pub fn is_all_placed(&self) -> bool {
        self.reports.len() == self.parts.len()
    }

    pub fn is_busy(&self) -> bool {
        self.machines().any(Machine::is_busy)
    }

    pub fn next_report(&self) -> Option<Instant> {
        self.reports.first().map(|&(due, _)| due)
    }

    /// Sends the reports that are due.
    pub fn report(&mut self, now: Instant, out: &mut Outbox) {
        while let Some(&(_, number)) = self.reports.first().filter(|&&(due, _)| due <= now) {
            self.reports.pop_first();
            if let Some(machine) = &mut self.parts[number].machine {
                machine.report(now, &self.frame, out);
                self.reports.insert((machine.next_report(), number));
            }
        }
    }

    pub fn advance_to(&mut self, now: Instant) {
        let machines = self.parts.iter_mut().filter_map(|part| part.machine.as_mut());
        machines.for_each(|machine| machine.advance_to(now));
    }

    pub fn truth(&self) -> Vec<Truth> {
        self.machines().map(|machine| machine.truth(&self.frame)).collect()
    }

    pub fn save(&self, now: Instant) -> SavedScene {
        let entry = |part: &Part| {
            let saved =
                part.machine.as_ref().and_then(|it| it.save().ok()).or_else(|| part.saved.clone());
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

    fn machines(&self) -> impl Iterator<Item = &dyn Machine> {
        self.parts.iter().filter_map(|part| part.machine.as_deref())
    }

    /// Builds a part's machine, once all that it needs has arrived.
    fn place(&mut self, now: Instant, number: usize) {
        let part = &mut self.parts[number];
        let no_stage = Stage::default();
        let stage = self.stage.as_ref().or((!needs_stage(part.vehicle.kind)).then_some(&no_stage));
        let pose = match (&part.route, &part.vehicle.route, part.vehicle.start) {
            (Some((_, route)), ..) => route.pose_at(0.0),
            (None, None, Some(start)) => {
                self.frame.to_pose(start.position(), start.heading_deg.unwrap_or(0.0))
            }
            _ => return,
        };
        let Some(stage) = stage.filter(|_| part.machine.is_none()) else { return };
        let (vehicle, plan, random) = (&part.vehicle, &self.plan, Random::seed_from_u64(part.seed));
        let mut machine = build(Casting { now, vehicle, plan, stage, pose, random });
        if let Some((sent, route)) = part.route.take() {
            machine.take_route(now, &sent, route);
        }
        if let Some(Err(cause)) = part.saved.take().map(|saved| machine.restore(saved)) {
            tracing::warn!("{} starts afresh, as its stored state is damaged: {cause}", vehicle.id);
        }
        if self.stage.is_some() {
            machine.take_faults(now, std::mem::take(&mut part.faults));
        }
        if let Some(clock) = self.script_clock {
            machine.start(now, clock, false);
        }
        self.reports.insert((machine.next_report(), number));
        part.machine = Some(machine);
    }
}

impl Part {
    fn lacks_route(&self) -> bool {
        self.vehicle.route.is_some() && self.vehicle.route != self.held
    }
}

fn has_a_place(vehicle: &Vehicle) -> bool {
    let has_a_place = vehicle.route.is_some() || vehicle.start.is_some();
    if !has_a_place {
        tracing::warn!("{} cannot be simulated: it has neither a route nor a start", vehicle.id);
    }
    has_a_place
}
