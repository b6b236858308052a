//! The alarms that a service hears, in spite of loss, repetition and disorder.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use headland_protocol::{Alarm, Id, Message, ServiceId};
use headland_service::Outbox;

use crate::book::substance;

/// An alarm lapses when its source has been heard this often without repeating it: its clear was
/// lost, or the source restarted. The alarms of a silent source stand.
const LAPSE_HEARTBEATS: u32 = 12;

/// Ten for each vehicle of the largest fleet.
const MAX_STANDING: usize = 100_000;

/// How many ended alarms are remembered, so that a late repeat cannot revive one.
const MAX_ENDED: usize = 10_000;

/// What a message did to the board.
#[derive(Debug, Clone, PartialEq)]
pub enum Change {
    /// It did not stand before.
    Raised(Alarm),
    /// It stood, and differs in more than its text.
    Changed(Alarm),
    /// It no longer stands; `active` is false.
    Cleared(Alarm),
}

impl Change {
    /// The alarm as it is now.
    pub fn alarm(&self) -> &Alarm {
        let (Self::Raised(alarm) | Self::Changed(alarm) | Self::Cleared(alarm)) = self;
        alarm
    }
}

/// The standing alarms, one for each id, at whichever levels they are heard.
#[derive(Debug, Default)]
pub struct AlarmBoard {
    /// Each with the number of its source's heartbeats since it was last said.
    standing: BTreeMap<Id, (Alarm, u32)>,
    by_source: BTreeMap<ServiceId, BTreeSet<Id>>,
    ended_ms: BTreeMap<Id, i64>,
    ended_order: VecDeque<Id>,
}

impl AlarmBoard {
    /// Takes in an alarm or a heartbeat, and ignores the rest. Subscribe to `Filter::Health` too.
    pub fn hear(&mut self, message: &Message, out: &mut Outbox) -> Vec<Change> {
        match (message, message.alarm()) {
            (Message::Health(source, health), _) if health.is_first() => self.lapse(&source.role()),
            (_, Some(alarm)) if alarm.active && self.standing.len() >= MAX_STANDING => {
                out.drop_message(message.topic(), "too many alarms stand");
                Vec::new()
            }
            (_, Some(alarm)) => self.post(alarm).into_iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Takes in one alarm, such as one that was stored.
    pub fn post(&mut self, alarm: &Alarm) -> Option<Change> {
        if !alarm.active {
            if self.get(&alarm.id).is_some_and(|old| old.time_ms > alarm.time_ms) {
                return None;
            }
            self.remember_end(alarm);
            return self.remove(&alarm.id).map(|_| Change::Cleared(alarm.clone()));
        }
        if self.ended_ms.get(&alarm.id).is_some_and(|&ended_ms| ended_ms >= alarm.time_ms)
            || self.get(&alarm.id).is_some_and(|old| old.time_ms > alarm.time_ms)
        {
            return None;
        }
        let old = self.remove(&alarm.id);
        if let Some(source) = &alarm.source {
            self.by_source.entry(source.clone()).or_default().insert(alarm.id.clone());
        }
        self.standing.insert(alarm.id.clone(), (alarm.clone(), 0));
        match old {
            None => Some(Change::Raised(alarm.clone())),
            Some(old) if substance(&old) != substance(alarm) => {
                Some(Change::Changed(alarm.clone()))
            }
            Some(_) => None,
        }
    }

    /// The standing alarm with an id.
    pub fn get(&self, id: &Id) -> Option<&Alarm> {
        self.standing.get(id).map(|(alarm, _)| alarm)
    }

    /// Every standing alarm.
    pub fn standing(&self) -> impl Iterator<Item = &Alarm> {
        self.standing.values().map(|(alarm, _)| alarm)
    }

    fn lapse(&mut self, source: &ServiceId) -> Vec<Change> {
        let mut lapsed = Vec::new();
        for id in self.by_source.get(source).into_iter().flatten() {
            if let Some((_, heartbeats)) = self.standing.get_mut(id) {
                *heartbeats += 1;
                lapsed.extend((*heartbeats >= LAPSE_HEARTBEATS).then(|| id.clone()));
            }
        }
        let cleared = |alarm| Change::Cleared(Alarm { active: false, ..alarm });
        lapsed.iter().filter_map(|id| self.remove(id)).map(cleared).collect()
    }

    fn remove(&mut self, id: &Id) -> Option<Alarm> {
        let (alarm, _) = self.standing.remove(id)?;
        if let Some(source) = &alarm.source
            && let Some(ids) = self.by_source.get_mut(source)
            && ids.remove(id)
            && ids.is_empty()
        {
            self.by_source.remove(source);
        }
        Some(alarm)
    }

    fn remember_end(&mut self, alarm: &Alarm) {
        if self.ended_ms.insert(alarm.id.clone(), alarm.time_ms).is_none() {
            self.ended_order.push_back(alarm.id.clone());
        }
        if self.ended_order.len() > MAX_ENDED
            && let Some(oldest) = self.ended_order.pop_front()
        {
            self.ended_ms.remove(&oldest);
        }
    }
}
