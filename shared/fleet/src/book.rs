//! A service's own alarms.

use std::collections::BTreeMap;

use headland_protocol::{Alarm, Message, Name, ServiceId, VehicleId};
use headland_service::{Boot, Every, Instant, Outbox, Random};

/// A clear is said this many more times. After that, listeners notice that the repeats have ended.
const CLEAR_ECHOES: u8 = 2;

/// The topic that an alarm is published on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Level {
    /// `alarm/basic/{id}/{property}`
    Basic(VehicleId, Name),
    /// `alarm/unit/{id}`
    Unit(VehicleId),
    /// `alarm/fleet/...`
    Fleet(String),
}

impl Level {
    /// The alarm as a message at this level.
    pub fn carry(&self, alarm: Alarm) -> Message {
        match self.clone() {
            Self::Basic(vehicle, property) => Message::BasicAlarm(vehicle, property, alarm),
            Self::Unit(vehicle) => Message::UnitAlarm(vehicle, alarm),
            Self::Fleet(rest) => Message::FleetAlarm(rest, alarm),
        }
    }
}

/// Gives each episode of a condition one id, and repeats it every two seconds while it stands.
///
/// `K` tells one condition from another, in whatever way suits the service.
#[derive(Debug)]
pub struct AlarmBook<K> {
    source: ServiceId,
    random: Random,
    standing: BTreeMap<K, (Level, Alarm)>,
    echoes: Vec<(Message, u8)>,
    repeat: Every,
}

impl<K: Ord + Clone> AlarmBook<K> {
    /// A book with no alarms.
    pub fn new(boot: &mut Boot) -> Self {
        Self {
            source: boot.id.clone(),
            random: boot.random(),
            standing: BTreeMap::new(),
            echoes: Vec::new(),
            repeat: Every::millis(2000),
        }
    }

    /// Says that a condition stands. It is published at once when it is new or has changed in
    /// substance; a new text or place alone waits for the next repeat.
    pub fn raise(&mut self, now: Instant, key: K, level: Level, alarm: Alarm, out: &mut Outbox) {
        let (id, time_ms, is_news) = match self.standing.get(&key) {
            Some((_, old)) if substance(old) == substance(&alarm) => {
                (old.id.clone(), old.time_ms, false)
            }
            Some((_, old)) => (old.id.clone(), now.as_millis().max(old.time_ms + 1), true),
            None => (Boot::new_id(&mut self.random), now.as_millis(), true),
        };
        let alarm = Alarm { id, time_ms, active: true, source: Some(self.source.clone()), ..alarm };
        if is_news {
            out.publish(level.carry(alarm.clone()));
        }
        self.standing.insert(key, (level, alarm));
    }

    /// Says that a condition has ended, and whether it stood.
    pub fn clear(&mut self, now: Instant, key: &K, out: &mut Outbox) -> bool {
        let Some((level, alarm)) = self.standing.remove(key) else { return false };
        let time_ms = now.as_millis().max(alarm.time_ms);
        let message = level.carry(Alarm { active: false, time_ms, ..alarm });
        out.publish(message.clone());
        self.echoes.push((message, CLEAR_ECHOES));
        true
    }

    /// Clears every condition that `has_ended` picks.
    pub fn clear_where(
        &mut self,
        now: Instant,
        mut has_ended: impl FnMut(&K) -> bool,
        out: &mut Outbox,
    ) {
        let ended: Vec<K> = self.standing.keys().filter(|key| has_ended(key)).cloned().collect();
        for key in &ended {
            self.clear(now, key, out);
        }
    }

    /// Tells of an event: an alarm that is raised and cleared in one go.
    pub fn pulse(&mut self, now: Instant, level: Level, alarm: Alarm, out: &mut Outbox) {
        let (id, source) = (Boot::new_id(&mut self.random), Some(self.source.clone()));
        let alarm = Alarm { id, source, time_ms: now.as_millis(), ..alarm };
        out.publish(level.carry(Alarm { active: true, ..alarm.clone() }));
        out.publish(level.carry(Alarm { active: false, ..alarm }));
    }

    /// The alarm that stands for a condition.
    pub fn get(&self, key: &K) -> Option<&Alarm> {
        self.standing.get(key).map(|(_, alarm)| alarm)
    }

    /// Repeats what is due. Call it on every deadline.
    pub fn tick(&mut self, now: Instant, out: &mut Outbox) {
        if !self.repeat.is_due(now) {
            return;
        }
        self.echoes.retain_mut(|(message, left)| {
            out.publish(message.clone());
            *left -= 1;
            *left > 0
        });
        for (level, alarm) in self.standing.values() {
            out.publish(level.carry(alarm.clone()));
        }
    }

    /// When [`AlarmBook::tick`] next has something to do.
    pub fn next_deadline(&self) -> Instant {
        self.repeat.next()
    }
}

/// All that a listener may act on.
pub(crate) fn substance(alarm: &Alarm) -> impl PartialEq + '_ {
    let Alarm { code, severity, vehicles, act_on, explained_by, risk, sections, .. } = alarm;
    (code, severity, vehicles, act_on, explained_by, risk, sections)
}
