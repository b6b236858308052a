//! Passes alarms one level up, under their own ids and times, and repeats them there.

use std::collections::BTreeMap;

use headland_fleet::{AlarmBoard, Change, Level};
use headland_protocol::{Alarm, Id, Message, ServiceId, VehicleId};
use headland_service::{Every, Instant, Outbox};

use crate::{MAX_TEXT_BYTES, excerpt};

/// Ten for each vehicle of a large fleet.
const MAX_LAPSED: usize = 10_000;

pub struct Relay {
    source: ServiceId,
    level: fn(VehicleId) -> Level,
    board: AlarmBoard,
    /// The vehicle in the topic of each standing alarm.
    owners: BTreeMap<Id, VehicleId>,
    entries: BTreeMap<VehicleId, BTreeMap<Id, Entry>>,
    /// The times of the clears that we made up, for alarms that were no longer repeated. Listeners
    /// take nothing as old as a clear, so one that comes back must be passed on as later.
    lapsed_ms: BTreeMap<Id, i64>,
    repeat: Every,
}

#[derive(Default)]
struct Entry {
    is_passed_on: bool,
    explained_by: Option<String>,
}

impl Relay {
    pub fn new(source: ServiceId, level: fn(VehicleId) -> Level) -> Self {
        Self {
            source,
            level,
            board: AlarmBoard::default(),
            owners: BTreeMap::new(),
            entries: BTreeMap::new(),
            lapsed_ms: BTreeMap::new(),
            repeat: Every::millis(2000),
        }
    }

    /// Takes in an alarm from below or a heartbeat, and names the vehicles whose alarms have
    /// changed. An end is passed on at once; all else waits for [`Relay::pass_on`].
    pub fn hear(&mut self, message: &Message, out: &mut Outbox) -> Vec<VehicleId> {
        let (vehicle, alarm) = match message {
            Message::BasicAlarm(vehicle, _, alarm) | Message::UnitAlarm(vehicle, alarm) => {
                (vehicle, alarm)
            }
            Message::Health(..) => {
                let lapsed = self.board.hear(message, out);
                return lapsed.iter().filter_map(|it| self.lapse(it.alarm(), out)).collect();
            }
            _ => return Vec::new(),
        };
        let change = self.board.hear(message, out).pop();
        // Even an end that is no news here may be to those above, since we may have restarted.
        if !alarm.active && self.board.get(&alarm.id).is_none() {
            let owner = self.owners.get(&alarm.id).unwrap_or(vehicle);
            out.publish(self.carry(owner, alarm));
        }
        let Some(change) = change else { return Vec::new() };
        let mut changed = Vec::from_iter(self.forget(&alarm.id));
        if !matches!(change, Change::Cleared(_)) {
            self.owners.insert(alarm.id.clone(), vehicle.clone());
            let entries = self.entries.entry(vehicle.clone()).or_default();
            entries.insert(alarm.id.clone(), Entry::default());
            changed.push(vehicle.clone());
        }
        changed.dedup();
        changed
    }

    /// The alarms that stand for a vehicle.
    pub fn of(&self, vehicle: &VehicleId) -> impl Iterator<Item = &Alarm> {
        let ids = self.entries.get(vehicle).into_iter().flat_map(BTreeMap::keys);
        ids.filter_map(|id| self.board.get(id))
    }

    /// Publishes those of a vehicle's alarms that have changed, or whose explanation has.
    pub fn pass_on(
        &mut self,
        vehicle: &VehicleId,
        explain: impl Fn(&Alarm) -> Option<String>,
        out: &mut Outbox,
    ) {
        let mut news = Vec::new();
        for (id, entry) in self.entries.get_mut(vehicle).into_iter().flatten() {
            let Some(alarm) = self.board.get(id) else { continue };
            let explained_by = explain(alarm);
            if !entry.is_passed_on || entry.explained_by != explained_by {
                *entry = Entry { is_passed_on: true, explained_by };
                news.push(alarm);
            }
        }
        news.into_iter().for_each(|alarm| out.publish(self.carry(vehicle, alarm)));
    }

    pub fn tick(&mut self, now: Instant, out: &mut Outbox) {
        if self.repeat.is_due(now) {
            for vehicle in self.entries.keys() {
                self.of(vehicle).for_each(|alarm| out.publish(self.carry(vehicle, alarm)));
            }
        }
    }

    pub fn next_deadline(&self) -> Instant {
        self.repeat.next()
    }

    fn carry(&self, vehicle: &VehicleId, alarm: &Alarm) -> Message {
        let entry = self.entries.get(vehicle).and_then(|entries| entries.get(&alarm.id));
        let explained_by = entry.and_then(|entry| entry.explained_by.clone());
        let earliest_ms = self.lapsed_ms.get(&alarm.id).map_or(i64::MIN, |at_ms| at_ms + 1);
        (self.level)(vehicle.clone()).carry(Alarm {
            source: Some(self.source.clone()),
            time_ms: alarm.time_ms.max(earliest_ms),
            text: excerpt(&alarm.text, MAX_TEXT_BYTES),
            explained_by: explained_by.or_else(|| alarm.explained_by.clone()),
            ..alarm.clone()
        })
    }

    fn lapse(&mut self, alarm: &Alarm, out: &mut Outbox) -> Option<VehicleId> {
        let clear = self.carry(self.owners.get(&alarm.id)?, alarm);
        if self.lapsed_ms.len() >= MAX_LAPSED {
            self.lapsed_ms.retain(|id, _| self.owners.contains_key(id));
        }
        self.lapsed_ms.insert(alarm.id.clone(), clear.alarm()?.time_ms);
        out.publish(clear);
        self.forget(&alarm.id)
    }

    fn forget(&mut self, id: &Id) -> Option<VehicleId> {
        let vehicle = self.owners.remove(id)?;
        let entries = self.entries.get_mut(&vehicle)?;
        entries.remove(id);
        if entries.is_empty() {
            self.entries.remove(&vehicle);
        }
        Some(vehicle)
    }
}
