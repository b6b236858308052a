//! How a session comes about: the call, the list of parties, the time-out and the restart.
//!
//! Everything is repeated until it has been overtaken, so loss only delays. Nothing here binds
//! anybody: an agreement holds once the plan shows it, so two sessions may safely run at once.

mod sitting;

use std::cmp::Reverse;

use geo::MultiPolygon;
use headland_protocol::survey::{Call, Party, Region, Relief, Said, Session};
use headland_protocol::{Id, VehicleId};
use headland_service::{Duration, Instant, seconds};
use sitting::Sitting;

use crate::craft::Craft;
use crate::scene::Scene;

/// With no new word for so long, a session is over. Each further attempt allows this much more.
const TIME_OUT_S: f64 = 5.0;
const LONGEST_TIME_OUT_S: f64 = 60.0;

/// An agent leaves the call to each of those before it for this long.
const DEFERENCE: Duration = Duration::from_millis(300);

/// Ground that needs dividing.
#[derive(Debug, Clone)]
pub struct Errand {
    pub ground: MultiPolygon,
    pub relieves: Vec<Relief>,
}

/// What an agent knows as it talks.
pub struct Setting<'a> {
    pub now: Instant,
    pub scene: &'a Scene,
    pub craft: &'a Craft,
    /// For how long its drone still has other work.
    pub busy_s: f64,
}

/// One agent's part in reaching one agreement.
#[derive(Debug)]
pub struct Talks {
    own: Party,
    mission: Id,
    agreement: usize,
    /// The highest that anybody is known to have made.
    attempt: u32,
    sitting: Option<Sitting>,
    /// Until then, others may be at it.
    quiet_until: Instant,
    /// Since when it has known of an errand that nobody sees to.
    idle_since: Option<Instant>,
    /// Whether its last session found no division that every party could fly.
    pub was_hopeless: bool,
}

impl Talks {
    pub fn new(own: Party, mission: Id, agreement: usize) -> Self {
        let (attempt, sitting, quiet_until, idle_since, was_hopeless) = Default::default();
        Self { own, mission, agreement, attempt, sitting, quiet_until, idle_since, was_hopeless }
    }

    pub fn agreement(&self) -> usize {
        self.agreement
    }

    pub fn attempt(&self) -> u32 {
        self.attempt
    }

    /// The call that it has answered.
    pub fn call(&self) -> Option<&Call> {
        self.sitting.as_ref().map(|sitting| &sitting.call)
    }

    pub fn leave(&mut self) {
        if let Some(sitting) = self.sitting.take() {
            self.was_hopeless = sitting.is_hopeless;
        }
        self.idle_since = None;
    }

    /// Takes in what another agent has said, and returns what to say at once.
    pub fn hear(&mut self, from: &VehicleId, said: &Said, setting: &Setting) -> Vec<Said> {
        let session = match said {
            Said::Call(call) => &call.session,
            Said::Terms(terms) => &terms.session,
            Said::Claim(claim) => &claim.session,
            _ => return Vec::new(),
        };
        if session.mission != self.mission || session.agreement != self.agreement {
            return Vec::new();
        }
        if session.attempt >= self.attempt {
            self.quiet_until = setting.now + seconds(TIME_OUT_S / 2.0);
        }
        let is_ours = self.call().is_some_and(|call| call.session == *session);
        match (said, &mut self.sitting) {
            (Said::Call(call), _) if !is_ours && call.parties.is_empty() => {
                self.answer(call, setting)
            }
            (Said::Call(call), _) if is_ours && is_left_out(&self.own, call) => self.leave(),
            (_, Some(sitting)) if is_ours => return sitting.hear(from, said, setting),
            _ => {}
        }
        self.attempt = self.attempt.max(session.attempt);
        Vec::new()
    }

    /// Gives up a session that has stalled, and calls one if there is need. `rank` counts the fit
    /// agents that would rather call.
    pub fn tick(&mut self, errand: Option<&Errand>, rank: u32, setting: &Setting) {
        let now = setting.now;
        let time_out_s = (TIME_OUT_S * f64::from(self.attempt)).min(LONGEST_TIME_OUT_S);
        if self.sitting.as_ref().is_some_and(|it| now.since_s(it.moved) > time_out_s) {
            self.leave();
            self.quiet_until = now;
        }
        let Some(errand) = errand.filter(|_| self.sitting.is_none() && now >= self.quiet_until)
        else {
            self.idle_since = None;
            return;
        };
        if now - *self.idle_since.get_or_insert(now) >= DEFERENCE * rank {
            self.attempt = self.attempt.saturating_add(1);
            let session = Session {
                mission: self.mission.clone(),
                agreement: self.agreement,
                attempt: self.attempt,
                caller: self.own.clone(),
            };
            let ground = Region::new(&errand.ground, &setting.scene.frame);
            let call = Call { session, ground, relieves: errand.relieves.clone(), parties: vec![] };
            self.sitting = Some(Sitting::new(self.own.clone(), call, now));
        }
    }

    /// For how long its own call has been open, if it is.
    pub fn open_for_s(&mut self, now: Instant) -> Option<f64> {
        let is_open = |it: &&mut Sitting| it.call.parties.is_empty();
        let sitting = self.sitting.as_mut().filter(is_open)?;
        // The caller alone ends the wait, and its repeats keep the others waiting with it.
        (sitting.call.session.caller == self.own).then(|| {
            sitting.moved = now;
            now.since_s(sitting.since)
        })
    }

    /// Ends its call with those who have answered, in the order of their pads.
    pub fn close_call(&mut self, mut parties: Vec<Party>, setting: &Setting) -> Vec<Said> {
        let Some(sitting) = &mut self.sitting else { return Vec::new() };
        // The last speaker must take what is left, which some drones can and others cannot.
        if self.attempt.is_multiple_of(2) && self.was_hopeless {
            parties.reverse();
        }
        let call = Said::Call(Call { parties, ..sitting.call.clone() });
        let said = sitting.hear(&self.own.drone, &call, setting);
        [vec![call], said].concat()
    }

    /// What it has said that has not been overtaken.
    pub fn repeats(&self) -> Vec<Said> {
        self.sitting.as_ref().map(Sitting::repeats).unwrap_or_default()
    }

    /// A later attempt outranks an earlier one, and among equals the first caller by name.
    fn answer(&mut self, call: &Call, setting: &Setting) {
        let rank = |it: &Session| (it.attempt, Reverse(it.caller.clone()));
        let is_better = match self.call() {
            Some(present) => rank(&call.session) > rank(&present.session),
            // Never the same one twice: it has forgotten what it claimed there.
            None => call.session.attempt > self.attempt,
        };
        if is_better {
            self.leave();
            self.sitting = Some(Sitting::new(self.own.clone(), call.clone(), setting.now));
        }
    }
}

fn is_left_out(party: &Party, call: &Call) -> bool {
    !call.parties.is_empty() && !call.parties.contains(party)
}
