//! What anybody on the bus can tell of a survey: what has been photographed, who has dropped out,
//! and what is therefore left to divide.

mod condition;
mod logbook;
mod outcome;

pub use condition::{Condition, Posture};
use geo::{BooleanOps, MultiPolygon};
use headland_fleet::Mission;
use headland_protocol::survey::{Region, Relief, Said, Survey};
use headland_protocol::{Message, Phase};
use headland_service::Instant;
pub use logbook::Logbook;
pub use outcome::Outlook;

use crate::scene::Scene;
use crate::talks::Errand;

#[derive(Debug)]
pub struct Watch {
    pub scene: Scene,
    pub logbook: Logbook,
    /// One for each berth.
    pub conditions: Vec<Condition>,
    /// For each drone that has dropped out: what it left, and when that was worked out.
    remnants: Vec<Option<(Instant, MultiPolygon)>>,
    /// Since when it has been hearing the bus, in the mission's present phase.
    since: Instant,
    phase: Phase,
    agreements: usize,
    /// Since when ground has lain unclaimed while nobody flew.
    stranded_since: Option<Instant>,
    /// Since when, besides, no drone has been waiting for a person or for the wind.
    hopeless_since: Option<Instant>,
}

impl Watch {
    pub fn new(now: Instant, scene: Scene, logbook: Logbook) -> Self {
        Self {
            conditions: scene.berths.iter().map(|_| Condition::default()).collect(),
            remnants: vec![None; scene.berths.len()],
            scene,
            logbook,
            since: now,
            phase: Phase::Planned,
            agreements: 0,
            stranded_since: None,
            hopeless_since: None,
        }
    }

    /// It was deaf itself, so the others' silence so far says nothing.
    pub fn reconnected(&mut self, now: Instant) {
        self.since = now;
    }

    pub fn hear(&mut self, now: Instant, message: &Message, mission: &Mission) {
        let (Message::Survey(drone, _) | Message::Unit(drone, _)) = message else { return };
        let Some(seat) = self.scene.seat_of(drone) else { return };
        let (condition, id) = (&mut self.conditions[seat], &mission.plan.mission);
        match message {
            Message::Survey(_, Said::Presence(presence)) if presence.mission == *id => {
                condition.presence = Some((now, presence.clone()));
            }
            Message::Survey(_, Said::Share(share)) if share.mission == *id => {
                condition.share = Some(share.clone());
            }
            Message::Unit(_, unit) => condition.holds.clone_from(&unit.holds),
            _ => {}
        }
    }

    /// A member of the mission has reported, or has a new route.
    pub fn note(&mut self, now: Instant, member: usize, is_rerouted: bool, mission: &Mission) {
        let Some(seat) = self.scene.berths.iter().position(|it| it.member == member) else {
            return;
        };
        if is_rerouted || self.logbook.enter(&mission.members[member]) {
            self.conditions[seat].advanced = now;
        }
    }

    /// Looks at every drone afresh.
    pub fn review(&mut self, now: Instant, mission: &Mission, survey: &Survey) {
        const STALE_S: f64 = 10.0;
        if std::mem::replace(&mut self.phase, mission.status.phase) != mission.status.phase {
            self.since = now;
        }
        if std::mem::replace(&mut self.agreements, survey.agreements.len()) != self.agreements {
            self.remnants.fill(None);
        }
        for seat in 0..self.conditions.len() {
            let (berth, condition) = (&self.scene.berths[seat], &mut self.conditions[seat]);
            condition.review(now, self.since, mission, berth);
            let is_out = self.phase == Phase::Running
                && condition.has_dropped_out(now, self.since, mission, berth);
            let known = self.remnants[seat].take().filter(|(at, _)| now.since_s(*at) < STALE_S);
            self.remnants[seat] =
                is_out.then(|| known.unwrap_or_else(|| (now, self.remnant(now, seat, survey))));
        }
    }

    pub fn has_dropped_out(&self, seat: usize) -> bool {
        self.remnants[seat].is_some()
    }

    /// What needs dividing: all of the ground at first, and later what lost drones have left.
    pub fn errand(&self, mission: &Mission, survey: &Survey) -> Option<Errand> {
        if survey.agreements.is_empty() {
            return Some(Errand { ground: self.scene.ground.clone(), relieves: Vec::new() });
        }
        let mut errand = Errand { ground: MultiPolygon::empty(), relieves: Vec::new() };
        for (berth, remnant) in self.scene.berths.iter().zip(&self.remnants) {
            if let Some((_, left)) = remnant.as_ref().filter(|(_, left)| !left.0.is_empty()) {
                let route = mission.members[berth.member].vehicle.route.clone();
                errand.relieves.push(Relief { drone: berth.layer.drone.clone(), route });
                errand.ground = errand.ground.union(left);
            }
        }
        Some(errand).filter(|errand| !errand.relieves.is_empty())
    }

    /// What a drone holds and nobody has photographed. `known` is what it was known to have left
    /// of its portions in the first so many agreements.
    pub fn left(
        &self,
        seat: usize,
        survey: &Survey,
        known: Option<(usize, &Region)>,
    ) -> MultiPolygon {
        let (berth, frame) = (&self.scene.berths[seat], &self.scene.frame);
        let portions = survey.portions(&berth.layer.drone);
        let settled = known.map_or(0, |(agreements, _)| agreements);
        let earlier = known.filter(|_| portions.iter().any(|(place, _)| *place < settled));
        let later = portions.iter().filter(|(place, _)| *place >= settled);
        let regions =
            earlier.map(|(_, left)| left).into_iter().chain(later.map(|(_, it)| &it.region));
        let held = regions.fold(MultiPolygon::empty(), |all, it| all.union(&it.to_local(frame)));
        self.logbook.worth_flying(&held, &self.scene, berth.layer.swath_m)
    }

    fn remnant(&self, now: Instant, seat: usize, survey: &Survey) -> MultiPolygon {
        let condition = &self.conditions[seat];
        if condition.agent(now).is_some_and(|it| !it.owes && it.agreements == self.agreements) {
            return MultiPolygon::empty();
        }
        self.left(seat, survey, condition.share.as_ref().map(|it| (it.agreements, &it.left)))
    }
}
