//! What the operator asked, and how soon vehicles that were told to stand did.

use std::collections::{BTreeSet, VecDeque};

use headland_fleet::{Member, Mission};
use headland_protocol::{Id, Message, Request, RequestAction, VehicleId};
use headland_service::Instant;

use super::Notices;
use super::trail::is_at_rest;
use crate::words::{MAX_WORD_CHARS, duration, excerpt};

/// So many are kept one by one. All are counted.
const MAX_KEPT: usize = 10_000;

/// So many ids are remembered, to tell a copy of a request.
const MAX_REMEMBERED: usize = 1024;

/// So many requests to stand are followed at once.
const MAX_FOLLOWED: usize = 64;

#[derive(Debug)]
pub struct Action {
    pub at: Instant,
    /// Its name on the bus.
    pub action: String,
    pub vehicle: Option<VehicleId>,
    pub by: Option<String>,
    pub notification: Option<Id>,
    pub for_s: Option<f64>,
    pub policy: Option<String>,
    pub halt: Option<Halt>,
}

impl Action {
    /// The notice, the length of the shelving or the policy that it names.
    pub fn detail(&self, notices: &Notices) -> String {
        let named = self.notification.as_ref().map(|id| {
            let notice = notices.kept.iter().find(|notice| notice.id == *id);
            notice.map_or("one notice".to_owned(), |notice| notice.said.text.clone())
        });
        let length = self.for_s.map(|for_s| format!("for {}", duration(for_s)));
        Vec::from_iter([named, length, self.policy.clone()].into_iter().flatten()).join(", ")
    }
}

/// The answer to a request to stand.
#[derive(Debug, Clone, Copy)]
pub enum Halt {
    /// Every vehicle that it concerned had reported standing after so many seconds.
    After(f64),
    Unseen,
}

#[derive(Default)]
pub struct Actions {
    pub kept: Vec<Action>,
    pub count: u64,
    seen: VecDeque<Id>,
    /// For some of the kept ones, the vehicles that have yet to report standing.
    followed: VecDeque<(usize, BTreeSet<VehicleId>)>,
}

impl Actions {
    pub fn hear(&mut self, now: Instant, message: &Message, mission: Option<&Mission>) {
        let Message::Request(request) = message else { return };
        if self.seen.contains(&request.id) {
            return;
        }
        self.seen.push_front(request.id.clone());
        self.seen.truncate(MAX_REMEMBERED);
        self.count += 1;
        if self.kept.len() >= MAX_KEPT {
            return;
        }
        let word = |text: &String| excerpt(text, MAX_WORD_CHARS);
        let halt = mission.and_then(|mission| self.follow(request, mission));
        self.kept.push(Action {
            at: now,
            action: serde_json::json!(request.action).as_str().unwrap_or_default().to_owned(),
            vehicle: request.vehicle.clone(),
            by: request.by.as_ref().map(word),
            notification: request.notification.clone().filter(|it| it.as_str().len() <= 1024),
            for_s: request.for_s,
            policy: request.policy.as_ref().map(word),
            halt,
        });
    }

    /// Takes in a member's newest report.
    pub fn see(&mut self, member: &Member) {
        let Some(seen) = member.seen.as_ref().filter(|it| is_at_rest(&member.vehicle, it)) else {
            return;
        };
        self.followed.retain_mut(|(index, moving)| {
            if moving.remove(&member.vehicle.id) && moving.is_empty() {
                let action = &mut self.kept[*index];
                action.halt = Some(Halt::After(seen.heard.since_s(action.at)));
            }
            !moving.is_empty()
        });
    }

    fn follow(&mut self, request: &Request, mission: &Mission) -> Option<Halt> {
        use RequestAction::{Abort, HandBack, Pause, Resume, Retire, Start, Stop};
        if [Start, Resume, HandBack].contains(&request.action) {
            // A vehicle that stands after this does not stand because of what came before.
            self.followed.retain(|(_, moving)| !moving.iter().any(|id| request.concerns(id)));
        }
        let commanded = mission.plan.vehicles.iter().filter(|it| it.is_commanded());
        let concerned = commanded.map(|it| &it.id).filter(|id| request.concerns(id));
        let moving = BTreeSet::from_iter(concerned.cloned());
        if moving.is_empty() || ![Pause, Stop, Retire, Abort].contains(&request.action) {
            return None;
        }
        self.followed.push_front((self.kept.len(), moving));
        self.followed.truncate(MAX_FOLLOWED);
        Some(Halt::Unseen)
    }
}
