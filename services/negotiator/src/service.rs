//! The service: it keeps the watch, and passes the bus on to the agents that it hosts.

use std::collections::BTreeMap;

use headland_fleet::{Fleet, News};
use headland_protocol::survey::{self, Said};
use headland_protocol::{Filter, Id, Message, VehicleId, code};
use headland_service::{
    Boot, Every, Input, Instant, Outbox, Random, Service, Share, StateError, Stored, seconds,
};
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use crate::agent::{Agent, View};
use crate::duty::Duty;
use crate::herald::Herald;
use crate::scene::Scene;
use crate::watch::{Logbook, Watch};

/// What the broker has kept of the drones' shares has come by then.
const LISTENING_S: f64 = 0.2;

/// What is on disk.
#[derive(Debug, Serialize, Deserialize)]
struct Memory {
    mission: Id,
    logbook: Logbook,
    duties: BTreeMap<VehicleId, Duty>,
}

impl Stored for Memory {
    const VERSION: u32 = 1;
}

pub struct Negotiator {
    /// The one drone that it speaks for, if it is not to speak for all in its share.
    only: Option<VehicleId>,
    share: Share,
    fleet: Fleet,
    random: Random,
    /// From the disk, until the mission is known and the agents have taken theirs.
    memory: Option<Memory>,
    /// The drones' last shares, which may come before the plan.
    early: BTreeMap<VehicleId, Message>,
    watch: Option<Watch>,
    /// By their places among the berths. None where one could not be made.
    agents: BTreeMap<usize, Option<Agent>>,
    herald: Herald,
    beat: Every,
    saving: Every,
}

impl Negotiator {
    pub fn new(boot: &mut Boot, only: Option<VehicleId>) -> Result<Self, StateError> {
        Ok(Self {
            only,
            share: Share::default(),
            fleet: Fleet::with_routes(),
            random: boot.random(),
            memory: boot.restore()?,
            early: BTreeMap::new(),
            watch: None,
            agents: BTreeMap::new(),
            herald: Herald::new(boot),
            beat: Every::millis(250),
            saving: Every::millis(5000),
        })
    }

    fn begin(&mut self, now: Instant, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission() else { return };
        let memory = self.memory.as_ref().filter(|memory| memory.mission == mission.plan.mission);
        let logbook = memory.map(|memory| memory.logbook.clone()).unwrap_or_default();
        self.watch = Scene::of(&mission.plan).map(|scene| Watch::new(now, scene, logbook));
        if let Some(watch) = &mut self.watch {
            self.early.values().for_each(|share| watch.hear(now, share, mission));
        }
        let has_seat =
            |drone| self.watch.as_ref().is_some_and(|it| it.scene.seat_of(drone).is_some());
        if let Some(drone) = self.only.as_ref().filter(|drone| !has_seat(drone)) {
            tracing::warn!("no drone called {drone} takes part in a survey of this mission");
        }
        self.agents.clear();
        self.herald.fall_silent(now, out);
    }

    fn hear(&mut self, now: Instant, message: &Message, out: &mut Outbox) {
        if let Message::Survey(drone, Said::Share(_)) = message
            && self.watch.is_none()
            && self.early.len() < 10 * survey::MAX_DRONES
        {
            self.early.insert(drone.clone(), message.clone());
        }
        if let (Message::Progress(id, progress), Some(mission)) =
            (message, self.fleet.mission_mut())
            && let Some(member) = mission.index_of(id).map(|index| &mut mission.members[index])
            && member.vehicle.route.as_ref() == Some(&progress.route)
        {
            member.hint(progress.along_m);
        }
        let (Some(watch), Some(mission)) = (&mut self.watch, self.fleet.mission()) else { return };
        let Some(survey) = &mission.plan.survey else { return };
        watch.hear(now, message, mission);
        let (view, agents) =
            (View { now, watch, mission, survey }, self.agents.values_mut().flatten());
        match message {
            Message::Survey(from, said @ (Said::Call(_) | Said::Terms(_) | Said::Claim(_))) => {
                agents.for_each(|agent| agent.hear(from, said, view, out));
            }
            Message::FleetAlarm(_, alarm) if alarm.active && alarm.code == code::ROUTE_REFUSED => {
                let route = alarm.subject.as_deref().unwrap_or_default();
                agents.for_each(|agent| agent.is_unsaved |= agent.duty.note_refusal(route));
            }
            _ => {}
        }
    }

    /// Starts the agents that are its to host, and ends those that no longer are.
    fn seat_agents(&mut self, now: Instant) {
        let (Some(watch), Some(mission)) = (&self.watch, self.fleet.mission()) else { return };
        let Some(survey) = &mission.plan.survey else { return };
        let mut memory = self.memory.take().filter(|it| it.mission == mission.plan.mission);
        for seat in 0..watch.scene.berths.len() {
            let drone = watch.scene.drone(seat);
            if !self.only.as_ref().map_or(self.share.holds(drone.as_str()), |only| only == drone) {
                self.agents.remove(&seat);
                continue;
            }
            self.agents.entry(seat).or_insert_with(|| {
                let stored = memory.as_mut().and_then(|memory| memory.duties.remove(drone));
                let random = Random::seed_from_u64(self.random.random());
                Agent::new(seat, stored, random, View { now, watch, mission, survey })
            });
        }
        // A replica holds nothing until it has listened for its peers.
        self.memory = memory.filter(|_| self.agents.is_empty());
    }

    fn tick(&mut self, now: Instant, out: &mut Outbox) {
        let is_known = |it: &headland_fleet::Mission| {
            it.is_confirmed && now >= it.since + seconds(LISTENING_S)
        };
        if !self.fleet.mission().is_some_and(is_known) {
            return;
        }
        self.seat_agents(now);
        let (Some(watch), Some(mission)) = (&mut self.watch, self.fleet.mission()) else { return };
        let Some(survey) = &mission.plan.survey else { return };
        if survey.ending.is_some() || mission.status.phase.is_over() {
            let view = View { now, watch, mission, survey };
            self.agents.values_mut().flatten().for_each(|agent| agent.rest(view, out));
            return self.herald.fall_silent(now, out);
        }
        watch.review(now, mission, survey);
        let (errand, outlook) =
            (watch.errand(mission, survey), watch.outlook(now, mission, survey));
        let view = View { now, watch, mission, survey };
        for agent in self.agents.values_mut().flatten() {
            agent.tick(errand.as_ref(), view, out);
        }
        // One that can negotiate knows best how the talks stand.
        let conditions = || watch.conditions.iter();
        let first = conditions().position(|it| it.is_candidate(now));
        let first = first.or_else(|| conditions().position(|it| it.agent(now).is_some()));
        let speaker = first.and_then(|seat| self.agents.get(&seat)?.as_ref());
        self.herald.tell(speaker, outlook, view, out);
        let is_flying = self.agents.values().flatten().any(|agent| agent.duty.owes());
        let is_unsaved = self.agents.values().flatten().any(|agent| agent.is_unsaved);
        if is_unsaved || is_flying && self.saving.is_due(now) {
            self.save(out);
        }
    }

    /// Nothing waits for it. What is lost in a crash is at worst photographed twice.
    fn save(&mut self, out: &mut Outbox) {
        let (Some(watch), Some(mission)) = (&self.watch, self.fleet.mission()) else { return };
        let duty = |(&seat, agent): (&usize, &mut Option<Agent>)| {
            let agent = agent.as_mut()?;
            agent.is_unsaved = false;
            Some((watch.scene.drone(seat).clone(), agent.duty.clone()))
        };
        let duties: BTreeMap<_, _> = self.agents.iter_mut().filter_map(duty).collect();
        if !duties.is_empty() {
            let (mission, logbook) = (mission.plan.mission.clone(), watch.logbook.clone());
            out.save(&Memory { mission, logbook, duties });
        }
    }
}

impl Service for Negotiator {
    fn subscriptions(&self) -> Vec<Filter> {
        use survey::{CALL, CLAIM, PRESENCE, SHARE, TERMS};
        let talks = [PRESENCE, CALL, TERMS, CLAIM, SHARE].map(Filter::Channel);
        let flights = [Filter::Telemetry, Filter::Progress, Filter::Units, Filter::FleetAlarms];
        self.fleet.subscriptions(talks.into_iter().chain(flights))
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        // Most missions have no survey, and then a fleet's reports are not worth following.
        if self.watch.is_none() && matches!(input.message(), Some(Message::Telemetry(..))) {
            return;
        }
        let news = self.fleet.handle(now, input, out);
        match (news, &mut self.watch, self.fleet.mission()) {
            (Some(News::Mission), ..) => self.begin(now, out),
            (Some(News::Sighting(member)), Some(watch), Some(mission)) => {
                watch.note(now, member, false, mission);
            }
            (Some(News::Revision), Some(watch), Some(mission)) => {
                mission.rerouted.iter().for_each(|&member| watch.note(now, member, true, mission));
                // Nothing may be said or done under a plan that the agents have not caught up with.
                self.tick(now, out);
            }
            _ => {}
        }
        match input {
            Input::Message(message) | Input::Retained(message) => self.hear(now, message, out),
            Input::Share(share) => self.share = share.clone(),
            Input::Connected => self.watch.iter_mut().for_each(|watch| watch.reconnected(now)),
            Input::Deadline if self.watch.is_some() && self.beat.is_due(now) => self.tick(now, out),
            Input::Shutdown => self.save(out),
            _ => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let beat = self.watch.as_ref().map(|_| self.beat.next());
        beat.into_iter().chain([self.fleet.next_deadline()]).min()
    }
}
