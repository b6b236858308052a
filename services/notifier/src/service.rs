//! The notifier on the bus: alarms and requests in; notices, the board and its state out.

use std::collections::{BTreeMap, BTreeSet};

use headland_fleet::{AlarmBoard, Change};
use headland_protocol::{Alarm, Board, Filter, Id, Message, Request};
use headland_service::{Boot, Duration, Input, Instant, Outbox, Seen, Service, StateError};

use crate::Policy;
use crate::condition::{Key, gravity};
use crate::desk::Desk;
use crate::stored::{Kept, Saved};

/// How often conditions are reviewed. A burst of alarms shares one review, board and save.
const REVIEW: Duration = Duration::from_millis(200);

/// How often an unchanged board is said again, and the time left on a shelf is saved.
const REPEAT: Duration = Duration::from_secs(5);

pub struct Notifier {
    desk: Desk,
    alarms: AlarmBoard,
    /// The standing alarms by condition, and the way back.
    groups: BTreeMap<Key, BTreeSet<Id>>,
    keys: BTreeMap<Id, Key>,
    requests: Seen,
    /// To be taken up once there is a clock.
    restored: Option<Saved>,
    board: Board,
    is_unsaved: bool,
    next_review: Instant,
    next_repeat: Instant,
}

impl Notifier {
    pub fn new(policy: Policy, boot: &mut Boot) -> Result<Self, StateError> {
        let (choice, conditions, summaries, load, effects) = Default::default();
        let random = boot.random();
        Ok(Self {
            desk: Desk { policy, choice, conditions, summaries, load, effects, random },
            alarms: AlarmBoard::default(),
            groups: BTreeMap::new(),
            keys: BTreeMap::new(),
            requests: Seen::default(),
            restored: boot.restore()?,
            board: Board::default(),
            is_unsaved: false,
            next_review: Instant::ZERO,
            next_repeat: Instant::ZERO,
        })
    }

    fn resume(&mut self, now: Instant, mut saved: Saved) {
        saved.rebase(now.as_millis());
        for Kept { key, mut condition, alarms } in saved.conditions {
            for alarm in &alarms {
                self.alarms.post(alarm);
                self.file(alarm, &key);
            }
            if alarms.is_empty() {
                condition.presence.set(now.as_millis(), false);
            }
            self.desk.conditions.insert(key, condition);
        }
        (self.desk.choice, self.desk.summaries) = (saved.choice, saved.summaries);
        (self.desk.load, self.requests) = (saved.load, saved.requests);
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
        for key in former.into_iter().chain(present) {
            self.observe(now, &key, out);
            // The ids of a flapping condition's alarms are out of date before they reach the disk.
            let condition = self.desk.conditions.get(&key);
            self.is_unsaved |= condition.is_some_and(|it| it.is_open && !it.episode.is_flapping);
        }
    }

    fn standing(&self, key: &Key) -> impl Iterator<Item = &Alarm> {
        self.groups.get(key).into_iter().flatten().filter_map(|id| self.alarms.get(id))
    }

    fn observe(&mut self, now: Instant, key: &Key, out: &mut Outbox) {
        let weight = |it: &&Alarm| (gravity(it), it.explained_by.is_none(), it.time_ms);
        let gravest = self.standing(key).max_by_key(weight).cloned();
        self.desk.observe(now.as_millis(), key, gravest, out);
    }

    fn obey(&mut self, now: Instant, request: &Request) {
        if !self.requests.contains(&request.id) && self.desk.obey(now.as_millis(), request) {
            self.requests.admit(&request.id);
            (self.is_unsaved, self.next_review) = (true, now);
        }
    }

    fn review(&mut self, now: Instant, out: &mut Outbox) {
        let is_repeat = now >= self.next_repeat;
        if is_repeat {
            // A new text or place alone is no change of an alarm.
            let standing: Vec<Key> = self.groups.keys().cloned().collect();
            standing.iter().for_each(|key| self.observe(now, key, out));
            self.next_repeat = now + REPEAT;
        }
        let sent = self.desk.load.sent();
        self.desk.review(now.as_millis(), out);
        let board = self.desk.board(now.as_millis());
        let is_shelving = self.desk.conditions.values().any(|it| it.shelved_until_ms.is_some());
        self.is_unsaved |= board.notices != self.board.notices
            || self.desk.load.sent() != sent
            || is_repeat && is_shelving;
        if board != self.board || is_repeat {
            self.board = board.clone();
            out.publish(Message::Board(stamped(board, now.as_millis())));
        }
        if self.is_unsaved {
            self.save(now, out);
        }
        self.next_review = now + REVIEW;
    }

    fn save(&mut self, now: Instant, out: &mut Outbox) {
        let kept = self.desk.conditions.iter().filter(|(_, it)| it.is_known());
        let kept = kept.map(|(key, condition)| Kept {
            key: key.clone(),
            condition: condition.clone(),
            alarms: self.standing(key).filter(|alarm| alarm.source.is_some()).cloned().collect(),
        });
        out.save(&Saved {
            time_ms: now.as_millis(),
            choice: self.desk.choice.clone(),
            conditions: kept.collect(),
            summaries: self.desk.summaries.clone(),
            load: self.desk.load.clone(),
            requests: self.requests.clone(),
        });
        self.is_unsaved = false;
    }
}

fn stamped(mut board: Board, time_ms: i64) -> Board {
    board.notices.iter_mut().chain(&mut board.withheld).for_each(|it| it.time_ms = time_ms);
    Board { time_ms, ..board }
}

impl Service for Notifier {
    fn subscriptions(&self) -> Vec<Filter> {
        vec![Filter::FleetAlarms, Filter::Health, Filter::Requests]
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        if let Some(saved) = self.restored.take() {
            self.resume(now, saved);
        }
        match input {
            Input::Connected => (self.next_review, self.next_repeat) = (now, now),
            Input::Message(Message::Request(request)) => self.obey(now, request),
            Input::Message(message) => {
                for change in self.alarms.hear(message, out) {
                    self.take_in(now, &change, out);
                }
            }
            Input::Deadline => self.review(now, out),
            Input::Shutdown => self.save(now, out),
            _ => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        Some(self.next_review)
    }
}
