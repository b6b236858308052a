//! The on-board faults of one vehicle, in spite of repetition and disorder.

use std::collections::BTreeMap;

use headland_protocol::{Alarm, Fault, Severity, VehicleId, code};
use headland_service::{Duration, Instant};

use crate::{MAX_TEXT_BYTES, excerpt};

/// The most codes that are followed for one vehicle. Any more are passed on as events.
const MAX_CODES: usize = 64;

const MAX_CODE_BYTES: usize = 128;

/// No message is later than this. A report from further back is of a clock that has restarted.
const LATE_S: f64 = 60.0;

/// So many repairs within the window make a fault a real one.
const RECURRENCES: usize = 3;
pub const RECURRENCE_WINDOW: Duration = Duration::from_secs(300);

/// What a report means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// It was heard before, or a later one was.
    Stale,
    /// The fault stands.
    Stands,
    /// It no longer does.
    Ended,
    /// It came and went unseen, or there is no room to follow it.
    Event,
}

#[derive(Debug)]
struct Record {
    newest: Fault,
    heard: Instant,
    /// The last few.
    repairs: Vec<Instant>,
    is_recurring: bool,
}

#[derive(Debug, Default)]
pub struct Faults(BTreeMap<String, Record>);

impl Faults {
    /// Takes in a report that has been [`trimmed`].
    pub fn hear(&mut self, now: Instant, fault: &Fault) -> Outcome {
        if !self.0.contains_key(&fault.code) && !self.make_room() {
            return if fault.active || is_repaired(fault) {
                Outcome::Event
            } else {
                Outcome::Stale
            };
        }
        let old = self.0.get(&fault.code);
        if old.is_some_and(|old| old.supersedes(now, fault)) {
            return Outcome::Stale;
        }
        let stood = old.is_some_and(|old| stands(&old.newest));
        let (mut repairs, mut is_recurring) = self
            .0
            .remove(&fault.code)
            .map(|old| (old.repairs, old.is_recurring))
            .unwrap_or_default();
        if is_repaired(fault) {
            repairs.retain(|&at| now - at < RECURRENCE_WINDOW);
            repairs.push(now);
            repairs.drain(..repairs.len().saturating_sub(RECURRENCES));
            is_recurring |= repairs.len() == RECURRENCES;
        }
        let record = Record { newest: fault.clone(), heard: now, repairs, is_recurring };
        self.0.insert(fault.code.clone(), record);
        match (stands(fault), is_repaired(fault) && !stood) {
            (true, _) => Outcome::Stands,
            (false, true) => Outcome::Event,
            (false, false) => Outcome::Ended,
        }
    }

    pub fn standing(&self) -> impl Iterator<Item = &Fault> {
        self.0.values().map(|record| &record.newest).filter(|fault| stands(fault))
    }

    /// The codes that keep being repaired, each with when it will have been quiet for long enough.
    pub fn recurring(&self) -> impl Iterator<Item = (&str, Instant)> {
        let records = self.0.iter().filter(|(_, record)| record.is_recurring);
        records
            .filter_map(|(code, it)| Some((code.as_str(), *it.repairs.last()? + RECURRENCE_WINDOW)))
    }

    /// Ends the recurrences that have been quiet for long enough, and names them.
    pub fn expire(&mut self, now: Instant) -> Vec<String> {
        let mut expired = Vec::new();
        for (code, record) in self.0.iter_mut().filter(|(_, record)| record.is_recurring) {
            record.is_recurring = record.repairs.iter().any(|&at| now - at < RECURRENCE_WINDOW);
            expired.extend((!record.is_recurring).then(|| code.clone()));
        }
        expired
    }

    fn make_room(&mut self) -> bool {
        if self.0.len() < MAX_CODES {
            return true;
        }
        let idle = self.0.iter().filter(|(_, it)| !stands(&it.newest) && !it.is_recurring);
        let oldest = idle.min_by_key(|(_, record)| record.heard).map(|(code, _)| code.clone());
        oldest.is_some_and(|code| self.0.remove(&code).is_some())
    }
}

impl Record {
    fn supersedes(&self, now: Instant, fault: &Fault) -> bool {
        let behind_s = (self.newest.time_ms - fault.time_ms) as f64 / 1e3;
        let is_late = behind_s > 0.0 && behind_s + now.since_s(self.heard) < LATE_S;
        is_late || self.newest == *fault
    }
}

fn is_repaired(fault: &Fault) -> bool {
    fault.repaired == Some(true)
}

fn stands(fault: &Fault) -> bool {
    fault.active && !is_repaired(fault)
}

/// The report with its words cut to the limits.
pub fn trimmed(fault: &Fault) -> Fault {
    Fault {
        code: excerpt(&fault.code, MAX_CODE_BYTES),
        text: fault.text.as_deref().map(|text| excerpt(text, MAX_TEXT_BYTES)),
        ..*fault
    }
}

/// The alarm for a fault. One that is already repaired is no reason to stop.
pub fn alarm(vehicle: &VehicleId, fault: &Fault) -> Alarm {
    let known = code::on_board(&fault.code);
    let severity = known.map_or(Severity::Warning, |known| known.severity);
    let what = fault.text.as_deref().or(known.map(|known| known.text)).unwrap_or(&fault.code);
    let (severity, text) = match is_repaired(fault) {
        true => (severity.min(Severity::Warning), format!("{vehicle}: {what} (repaired on board)")),
        false => (severity, format!("{vehicle}: {what}")),
    };
    Alarm::new(&fault.code, severity, vec![vehicle.clone()], text)
}
