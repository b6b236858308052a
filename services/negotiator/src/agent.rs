//! One drone's agent.

use headland_fleet::Mission;
use headland_protocol::survey::{Party, Presence, Said, Survey};
use headland_protocol::{Message, VehicleId};
use headland_service::{Boot, Every, Instant, Outbox, Random};

use crate::craft::Craft;
use crate::duty::{Duty, Launch, Post, RESIGNED};
use crate::talks::{Errand, Setting, Talks};
use crate::watch::Watch;

/// A call stays open this long for those who have not answered.
const CALL_S: f64 = 3.0;

/// The first one waits longer for agents that have never been heard: they may still be starting.
const FIRST_CALL_S: f64 = 20.0;

/// What is the same for all agents in a process.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub now: Instant,
    pub watch: &'a Watch,
    pub mission: &'a Mission,
    pub survey: &'a Survey,
}

#[derive(Debug)]
pub struct Agent {
    pub duty: Duty,
    pub talks: Talks,
    /// Whether the duty has changed since it was last saved.
    pub is_unsaved: bool,
    seat: usize,
    own: Party,
    craft: Craft,
    random: Random,
    launch: Launch,
    presence: Option<Presence>,
    heartbeat: Every,
    proposing: Every,
    sharing: Every,
}

impl Agent {
    /// Of the mission's vehicles, it looks at its own alone.
    pub fn new(seat: usize, stored: Option<Duty>, mut random: Random, view: View) -> Option<Self> {
        let View { watch, mission, survey, .. } = view;
        let vehicle = &mission.members[watch.scene.berths[seat].member].vehicle;
        let craft = Craft::new(vehicle, &watch.scene, seat);
        let craft = craft.inspect_err(|cause| tracing::error!("{}: {cause}", vehicle.id)).ok()?;
        let own = Party { drone: vehicle.id.clone(), life: Boot::new_id(&mut random) };
        let post = Post { seat, craft: &craft, watch, mission, survey, random: &mut random };
        Some(Self {
            duty: stored.unwrap_or_else(|| Duty::inherited(&post)),
            talks: Talks::new(own.clone(), mission.plan.mission.clone(), survey.agreements.len()),
            is_unsaved: false,
            seat,
            own,
            craft,
            random,
            launch: Launch::default(),
            presence: None,
            heartbeat: Every::millis(1000),
            proposing: Every::millis(1000),
            sharing: Every::millis(10_000),
        })
    }

    /// Takes in a word of the talks.
    pub fn hear(&mut self, from: &VehicleId, said: &Said, view: View, out: &mut Outbox) {
        if *from == self.own.drone || self.unfit(view).is_some() {
            return;
        }
        let busy_s = self.with_post(view, |duty, _, post| duty.busy_s(post));
        let setting =
            Setting { now: view.now, scene: &view.watch.scene, craft: &self.craft, busy_s };
        let replies = self.talks.hear(from, said, &setting);
        self.say(replies, out);
    }

    /// Does what is due. Call it four times a second.
    pub fn tick(&mut self, errand: Option<&Errand>, view: View, out: &mut Outbox) {
        if self.talks.agreement() != view.survey.agreements.len() {
            let mission = view.mission.plan.mission.clone();
            self.talks = Talks::new(self.own.clone(), mission, view.survey.agreements.len());
        }
        self.fly(view, out);
        self.talk(errand, view, out);
        let presence = Presence {
            mission: view.mission.plan.mission.clone(),
            life: self.own.life.clone(),
            agreements: self.duty.agreements,
            unfit: self.unfit(view),
            owes: self.duty.owes(),
            session: self.talks.call().map(|call| call.session.clone()),
        };
        let is_answer = self.talks.call().is_some_and(|call| call.parties.is_empty());
        if self.heartbeat.is_due(view.now) || is_answer || self.presence.as_ref() != Some(&presence)
        {
            self.presence = Some(presence.clone());
            self.say([Said::Presence(presence)], out);
        }
    }

    /// The survey is over.
    pub fn rest(&mut self, view: View, out: &mut Outbox) {
        self.talks.leave();
        if self.with_post(view, |duty, _, post| duty.follow(post)) {
            let share = self.with_post(view, |duty, _, post| duty.share(post));
            self.say([Said::Share(share)], out);
        }
    }

    pub fn say(&self, said: impl IntoIterator<Item = Said>, out: &mut Outbox) {
        said.into_iter().for_each(|it| out.publish(Message::Survey(self.own.drone.clone(), it)));
    }

    fn fly(&mut self, view: View, out: &mut Outbox) {
        let has_changed = self.with_post(view, |duty, _, post| duty.follow(post));
        if has_changed {
            self.proposing = Every::millis(1000);
        }
        if self.proposing.is_due(view.now) {
            let proposal = self.with_post(view, |duty, it, post| it.proposal(view.now, duty, post));
            self.is_unsaved |= proposal.is_some();
            proposal
                .into_iter()
                .for_each(|it| out.publish(Message::Proposal(self.own.drone.clone(), it)));
        }
        if self.duty.agreements > 0 && (self.sharing.is_due(view.now) || has_changed) {
            let share = self.with_post(view, |duty, _, post| duty.share(post));
            self.say([Said::Share(share)], out);
        }
        self.is_unsaved |= has_changed;
    }

    fn talk(&mut self, errand: Option<&Errand>, view: View, out: &mut Outbox) {
        let View { now, watch, .. } = view;
        // Nobody takes ground from a drone that is back, and whose agent says so.
        let is_back = |drone: &VehicleId| {
            let seat = watch.scene.seat_of(drone);
            seat.is_some_and(|it| {
                watch.conditions[it].is_candidate(now) && !watch.has_dropped_out(it)
            })
        };
        let is_moot =
            self.talks.call().is_some_and(|it| it.relieves.iter().any(|it| is_back(&it.drone)));
        if is_moot || self.unfit(view).is_some() {
            return self.talks.leave();
        }
        let busy_s = self.with_post(view, |duty, _, post| duty.busy_s(post));
        let setting = Setting { now, scene: &watch.scene, craft: &self.craft, busy_s };
        let rank = watch.conditions[..self.seat].iter().filter(|it| it.is_candidate(now)).count();
        self.talks.tick(errand, rank as u32, &setting);
        let parties = self.talks.open_for_s(now).and_then(|open_s| self.parties(open_s, view));
        let said = match parties {
            Some(parties) => self.talks.close_call(parties, &setting),
            None => self.talks.repeats(),
        };
        self.say(said, out);
    }

    /// Those who have answered its call, once nobody else is worth waiting for.
    fn parties(&self, open_s: f64, view: View) -> Option<Vec<Party>> {
        let (session, mut parties) = (&self.talks.call()?.session, Vec::new());
        let is_first = session.agreement == 0 && session.attempt == 1;
        for (seat, condition) in view.watch.conditions.iter().enumerate() {
            let drone = view.watch.scene.drone(seat).clone();
            let wait_s = match condition.agent(view.now) {
                _ if seat == self.seat => {
                    parties.push(self.own.clone());
                    0.0
                }
                Some(agent) if agent.session.as_ref() == Some(session) => {
                    parties.push(Party { drone, life: agent.life.clone() });
                    0.0
                }
                Some(agent) if agent.unfit.is_some() => 0.0,
                None if is_first && condition.presence.is_none() => FIRST_CALL_S,
                _ => CALL_S,
            };
            if open_s < wait_s {
                return None;
            }
        }
        Some(parties)
    }

    fn unfit(&self, view: View) -> Option<String> {
        let flaw = view.watch.conditions[self.seat].unfit.as_ref().map(|(_, why)| why.clone());
        self.duty.has_resigned().then(|| RESIGNED.to_owned()).or(flaw)
    }

    fn with_post<T>(
        &mut self,
        view: View,
        act: impl FnOnce(&mut Duty, &mut Launch, &mut Post) -> T,
    ) -> T {
        let View { watch, mission, survey, .. } = view;
        let (seat, craft, random) = (self.seat, &self.craft, &mut self.random);
        act(
            &mut self.duty,
            &mut self.launch,
            &mut Post { seat, craft, watch, mission, survey, random },
        )
    }
}
