//! Groups alarms into conditions, and remembers what was said of each.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use headland_fleet::{AlarmBoard, Change};
use headland_protocol::{Alarm, Filter, Id, Message, Request, RequestAction, VehicleId};
use headland_service::{
    Boot, Duration, Input, Instant, Outbox, Random, Service, StateError, Stored,
};
use serde::{Deserialize, Serialize};

use crate::Policy;
use crate::condition::{Condition, gravity};

/// A burst of alarms shares one save.
const SAVE_EVERY: Duration = Duration::from_millis(200);

/// How many requests are remembered, so that a copy of one is ignored.
const MAX_REQUESTS: usize = 256;

/// What makes two alarms one condition, whatever their ids.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Key {
    code: String,
    vehicles: BTreeSet<VehicleId>,
    subject: Option<String>,
}

impl Key {
    fn of(alarm: &Alarm) -> Self {
        let vehicles = alarm.vehicles.iter().cloned().collect();
        Self { code: alarm.code.clone(), vehicles, subject: alarm.subject.clone() }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Saved {
    announced: Vec<Announced>,
    requests: VecDeque<Id>,
}

#[derive(Serialize, Deserialize)]
struct Announced {
    key: Key,
    condition: Condition,
    /// Those with a source, whose heartbeats will tell whether they still stand.
    alarms: Vec<Alarm>,
}

impl Stored for Saved {
    const VERSION: u32 = 1;
}

pub struct Notifier {
    policy: Policy,
    random: Random,
    board: AlarmBoard,
    /// The standing alarms by condition, shown or not, and the way back.
    groups: BTreeMap<Key, BTreeSet<Id>>,
    keys: BTreeMap<Id, Key>,
    announced: BTreeMap<Key, Condition>,
    /// An entry counts only while its condition is still due at that time.
    agenda: BTreeSet<(Instant, Key)>,
    requests: VecDeque<Id>,
    /// To be taken up once there is a clock.
    restored: Vec<Announced>,
    is_unsaved: bool,
    next_save: Instant,
}

impl Notifier {
    pub fn new(policy: Policy, boot: &mut Boot) -> Result<Self, StateError> {
        let Saved { announced: restored, requests } = boot.restore()?.unwrap_or_default();
        Ok(Self {
            policy,
            random: boot.random(),
            board: AlarmBoard::default(),
            groups: BTreeMap::new(),
            keys: BTreeMap::new(),
            announced: BTreeMap::new(),
            agenda: BTreeSet::new(),
            requests,
            restored,
            is_unsaved: false,
            next_save: Instant::ZERO,
        })
    }

    fn resume(&mut self, now: Instant, Announced { key, mut condition, alarms }: Announced) {
        for alarm in &alarms {
            self.board.post(alarm);
            self.file(alarm, &key);
        }
        condition.resume(now, !alarms.is_empty());
        self.agenda.extend(condition.due().map(|due| (due, key.clone())));
        self.announced.insert(key, condition);
    }

    fn file(&mut self, alarm: &Alarm, key: &Key) {
        self.keys.insert(alarm.id.clone(), key.clone());
        self.groups.entry(key.clone()).or_default().insert(alarm.id.clone());
    }

    fn take_in(&mut self, now: Instant, change: &Change, out: &mut Outbox) {
        let alarm = change.alarm();
        tracing::debug!(code = alarm.code, active = alarm.active, text = alarm.text, "alarm");
        let former = self.keys.remove(&alarm.id);
        if let Some(key) = &former
            && let Some(ids) = self.groups.get_mut(key)
            && ids.remove(&alarm.id)
            && ids.is_empty()
        {
            self.groups.remove(key);
        }
        let present = alarm.active.then(|| Key::of(alarm));
        present.iter().for_each(|key| self.file(alarm, key));
        let former = former.filter(|former| Some(former) != present.as_ref());
        former.into_iter().chain(present).for_each(|key| self.review(now, key, out));
    }

    fn alarms(&self, key: &Key) -> impl Iterator<Item = &Alarm> {
        self.groups.get(key).into_iter().flatten().filter_map(|id| self.board.get(id))
    }

    fn review(&mut self, now: Instant, key: Key, out: &mut Outbox) {
        let shown = self.alarms(&key).filter(|alarm| self.policy.shows(alarm));
        let shown = shown.max_by_key(|alarm| (gravity(alarm), alarm.time_ms)).cloned();
        let (condition, is_news) = match (self.announced.remove(&key), shown) {
            (None, None) => return,
            (None, Some(alarm)) => (Condition::begin(Boot::new_id(&mut self.random), &alarm), true),
            (Some(mut condition), shown) if self.groups.contains_key(&key) => {
                let is_news = condition.stands(now, shown.as_ref());
                (condition, is_news)
            }
            (Some(mut condition), _) => {
                condition.goes(now);
                (condition, false)
            }
        };
        if is_news {
            out.publish(Message::Notification(condition.notice(now)));
        }
        // The ids of a flapping condition's alarms are out of date before they reach the disk.
        self.is_unsaved |= is_news || !condition.told().flapping;
        self.agenda.extend(condition.due().map(|due| (due, key.clone())));
        self.announced.insert(key, condition);
    }

    fn settle(&mut self, now: Instant, out: &mut Outbox) {
        while self.agenda.first().is_some_and(|(due, _)| *due <= now)
            && let Some((due, key)) = self.agenda.pop_first()
        {
            let Some(condition) = self.announced.get_mut(&key) else { continue };
            if condition.due() == Some(due) && condition.settle() {
                out.publish(Message::Notification(condition.notice(now)));
                self.is_unsaved = true;
            }
            if !condition.told().active {
                self.announced.remove(&key);
            }
        }
    }

    fn acknowledge(&mut self, now: Instant, request: &Request, out: &mut Outbox) {
        if request.action != RequestAction::Acknowledge || self.requests.contains(&request.id) {
            return;
        }
        self.requests.push_back(request.id.clone());
        self.requests.drain(..self.requests.len().saturating_sub(MAX_REQUESTS));
        self.is_unsaved = true;
        for (key, condition) in &mut self.announced {
            let is_meant = match (&request.notification, &request.vehicle) {
                (Some(id), _) => *id == condition.told().id,
                (None, vehicle) => vehicle.as_ref().is_none_or(|it| key.vehicles.contains(it)),
            };
            if is_meant && condition.acknowledge() {
                out.publish(Message::Notification(condition.notice(now)));
            }
        }
    }

    fn save(&mut self, now: Instant, out: &mut Outbox) {
        let announced = self.announced.iter().map(|(key, condition)| Announced {
            key: key.clone(),
            condition: condition.clone(),
            alarms: self.alarms(key).filter(|alarm| alarm.source.is_some()).cloned().collect(),
        });
        out.save(&Saved { announced: announced.collect(), requests: self.requests.clone() });
        (self.is_unsaved, self.next_save) = (false, now + SAVE_EVERY);
    }
}

impl Service for Notifier {
    fn subscriptions(&self) -> Vec<Filter> {
        vec![Filter::FleetAlarms, Filter::Health, Filter::Requests]
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        std::mem::take(&mut self.restored).into_iter().for_each(|it| self.resume(now, it));
        match input {
            Input::Message(Message::Request(request)) => self.acknowledge(now, request, out),
            Input::Message(message) => {
                for change in self.board.hear(message, out) {
                    self.take_in(now, &change, out);
                }
            }
            Input::Deadline => self.settle(now, out),
            _ => {}
        }
        if self.is_unsaved && (self.next_save <= now || matches!(input, Input::Shutdown)) {
            self.save(now, out);
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let save = self.is_unsaved.then_some(self.next_save);
        self.agenda.first().map(|(due, _)| *due).into_iter().chain(save).min()
    }
}
