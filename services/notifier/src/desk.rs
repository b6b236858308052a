//! All the conditions, and what the policy and the operator make of them.

use std::collections::{BTreeMap, BTreeSet};

use headland_protocol::{Alarm, Id, Notification, Request, RequestAction, Severity};
use headland_service::{Boot, Outbox, Random};

use crate::Policy;
use crate::causes::Causes;
use crate::condition::{Condition, Key};
use crate::load::{Load, News};

/// An effect has this long to end after its cause has.
const LINGER_MS: i64 = 4000;

const MAX_EFFECTS: usize = 16;

/// Beyond this, conditions are forgotten as soon as they have ended.
const MAX_REMEMBERED: usize = 20_000;

const DEFAULT_SHELF_S: f64 = 1800.0;

/// The longest that a notice is shelved for: one shift.
pub const MAX_SHELF_S: f64 = 12.0 * 3600.0;

pub struct Desk {
    pub policy: Policy,
    /// The policy that the operator has set.
    pub choice: Option<String>,
    pub conditions: BTreeMap<Key, Condition>,
    /// The shared notices whose end has not been told.
    pub summaries: Vec<Notification>,
    pub load: Load,
    /// As of the last review: the conditions that are listed under their cause.
    pub effects: BTreeSet<Key>,
    pub random: Random,
}

impl Desk {
    pub fn chosen(&self) -> usize {
        self.policy.rank_of_choice(self.choice.as_deref())
    }

    pub fn in_force(&self) -> usize {
        self.chosen().max(self.load.rank())
    }

    /// Takes in the gravest alarm that now stands for a condition. Safety waits for no review.
    pub fn observe(&mut self, now_ms: i64, key: &Key, alarm: Option<Alarm>, out: &mut Outbox) {
        let Some(alarm) = alarm else {
            self.conditions.get_mut(key).into_iter().for_each(|it| it.presence.set(now_ms, false));
            return;
        };
        let is_fault =
            alarm.severity > Severity::Info && self.policy.shows_alarm(self.chosen(), &alarm);
        if is_fault && self.conditions.get(key).is_none_or(|known| known.episode.is_over) {
            self.load.note_fault(now_ms);
        }
        let mut new_id = || Boot::new_id(&mut self.random);
        match self.conditions.get_mut(key) {
            Some(condition) => condition.stands(now_ms, alarm, new_id),
            None => {
                _ = self.conditions.insert(key.clone(), Condition::begin(now_ms, new_id(), alarm))
            }
        }
        let is_untold = |it: &Condition| !it.episode.is_told || it.owed == Some(News::Call);
        if self.conditions.get(key).is_some_and(|it| it.is_safety() && is_untold(it)) {
            self.tell(now_ms, News::Call, std::slice::from_ref(key), out);
        }
    }

    /// Lets time pass, and tells what is due and has room.
    pub fn review(&mut self, now_ms: i64, out: &mut Outbox) {
        self.load.update(now_ms, &self.policy);
        let delay_ms = self.policy.delay_ms(self.in_force());
        let is_crowded = self.conditions.len() > MAX_REMEMBERED;
        self.conditions.retain(|_, condition| {
            condition.age(now_ms, delay_ms);
            !(condition.is_forgotten(now_ms) || is_crowded && condition.is_spent())
        });
        self.inhibit(now_ms);
        self.screen(now_ms);
        self.tell_what_is_due(now_ms, out);
        self.load.update(now_ms, &self.policy);
    }

    /// Says whether the request was for the notifier.
    pub fn obey(&mut self, now_ms: i64, request: &Request) -> bool {
        use RequestAction::{Acknowledge, SetPolicy, Shelve, Unshelve};
        let shelf_s = request.for_s.unwrap_or(DEFAULT_SHELF_S).min(MAX_SHELF_S);
        let meant = self.conditions.iter_mut().filter(|(key, it)| is_meant(request, key, it));
        let meant = meant.map(|(_, condition)| condition);
        match request.action {
            Acknowledge => meant.for_each(|condition| {
                if !std::mem::replace(&mut condition.episode.is_acknowledged, true) {
                    condition.owed = None;
                    condition.owe(News::Receipt);
                }
            }),
            Shelve => meant.filter(|it| !it.is_safety()).for_each(|condition| {
                condition.shelved_until_ms = Some(now_ms + (shelf_s * 1000.0) as i64);
                condition.owed = None;
                condition.owe(News::Receipt);
            }),
            Unshelve => {
                meant.filter_map(|it| it.shelved_until_ms.as_mut()).for_each(|it| *it = now_ms)
            }
            SetPolicy => match request.policy.as_deref().and_then(|it| self.policy.rank(it)) {
                Some(_) => self.choice.clone_from(&request.policy),
                None => tracing::warn!("there is no alarm policy {:?} to set", request.policy),
            },
            _ => return false,
        }
        true
    }

    /// Lists effects under their causes. Behind a cause that is hidden itself, an effect is all
    /// that the operator would learn, so such a cause does not count.
    fn inhibit(&mut self, now_ms: i64) {
        self.effects.clear();
        if self.policy.shows_symptoms {
            return;
        }
        let (policy, chosen) = (&self.policy, self.chosen());
        let is_shown = |it: &Condition| it.is_safety() || policy.shows_alarm(chosen, &it.alarm);
        let current = || self.conditions.iter().filter(|(_, it)| !it.episode.is_over);
        let causes =
            Causes::among(current().filter(|(_, it)| it.presence.stands() && is_shown(it)));
        let mut found = Vec::new();
        for (key, Condition { alarm, .. }) in current().filter(|(_, it)| !it.episode.is_told) {
            let root = causes.root(key, alarm).cloned();
            // The aggregator goes on naming a cause for some seconds after its end.
            let has_ended = |cause: &String| {
                let first = Key { code: cause.clone(), subject: None, ..key.clone() };
                let is_it = |(it, _): &(&Key, _)| it.code == *cause && it.vehicles == key.vehicles;
                let mut known = self.conditions.range(first..).take_while(is_it);
                policy.shows(chosen, cause, Severity::Warning)
                    && known.all(|(_, it)| !it.presence.stands() && is_shown(it))
            };
            if root.is_some() || alarm.explained_by.as_ref().is_some_and(has_ended) {
                found.push((key.clone(), root));
            }
        }
        for (key, root) in found {
            if let Some(cause) = root.and_then(|root| self.conditions.get_mut(&root))
                && cause.episode.effects.len() < MAX_EFFECTS
            {
                cause.episode.effects.insert(key.code.clone());
            }
            if let Some(effect) = self.conditions.get_mut(&key) {
                effect.episode.not_before_ms = now_ms + LINGER_MS;
            }
            self.effects.insert(key);
        }
    }

    /// Escalates what has lasted, and marks what the policy or the shelf keeps quiet. A policy that
    /// has tightened by itself hides nothing for longer than it takes to escalate.
    fn screen(&mut self, now_ms: i64) {
        let (chosen, in_force) = (self.chosen(), self.in_force());
        for (key, condition) in self.conditions.iter_mut().filter(|(_, it)| !it.episode.is_over) {
            let is_wanted = self.policy.shows_alarm(chosen, &condition.alarm);
            if is_wanted
                && !self.effects.contains(key)
                && condition.is_overdue(now_ms, self.policy.escalate_after_ms)
            {
                condition.episode.is_escalated = true;
                condition.owe(News::Escalation);
            }
            let passes = condition.episode.is_escalated
                || self.policy.shows_alarm(in_force, &condition.alarm);
            if !(is_wanted && passes) || condition.shelved_until_ms.is_some() {
                let not_before_ms = &mut condition.episode.not_before_ms;
                *not_before_ms = (now_ms + 1).max(*not_before_ms);
            }
        }
    }
}

/// Without an id, a request is about what the operator has been told, and no more.
fn is_meant(request: &Request, key: &Key, condition: &Condition) -> bool {
    let is_named = |id: &Id| *id == condition.id || Some(id) == condition.summary.as_ref();
    let is_known = condition.episode.is_told && !condition.episode.is_over
        || request.action == RequestAction::Unshelve;
    match (&request.notification, &request.vehicle) {
        (Some(id), _) => is_named(id),
        (None, vehicle) => is_known && vehicle.as_ref().is_none_or(|it| key.vehicles.contains(it)),
    }
}
