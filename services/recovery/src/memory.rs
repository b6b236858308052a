//! What recovery keeps across restarts.

use std::collections::BTreeMap;

use headland_protocol::{Alarm, Id, VehicleId};
use headland_service::{Instant, Seen, Stored};
use serde::{Deserialize, Serialize};

use crate::recall::Recall;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Memory {
    pub mission: Option<Id>,
    pub vehicles: BTreeMap<VehicleId, Kept>,
    /// Those that a strategy acts on. Not every source repeats its alarms.
    pub alarms: Vec<Alarm>,
    pub requests: Seen,
    /// When this was written, by the calendar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub saved_ms: Option<i64>,
}

impl Stored for Memory {
    const VERSION: u32 = 3;
}

impl Memory {
    /// Whether it was written longer ago than this.
    pub fn is_older_than(&self, age_s: i64, now: Instant) -> bool {
        self.saved_ms
            .is_some_and(|saved_ms| now.as_millis().saturating_sub(saved_ms) > age_s * 1000)
    }
}

/// What is kept of one vehicle.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Kept {
    pub seq: i64,
    pub restarts: u32,
    /// One for each cause, the newest.
    pub latches: Vec<Latch>,
    /// Of a drone, until it is on the ground.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub descent: Option<Recall>,
}

/// A hold that only the operator lifts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Latch {
    pub id: Id,
    pub cause: Cause,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Cause {
    OperatorPause,
    OperatorStop,
    /// The code of an alarm whose strategy is to stop.
    Alarm(String),
    /// The base station was shut down when the mission had been started so often.
    Shutdown(u64),
    /// The vehicle had been stopped, and nobody remembers why.
    Inherited,
    /// A person has taken it over. Only `hand-back` lifts this.
    TakenOver,
    OperatorReturn,
    OperatorLand,
}

impl Cause {
    /// Whether it makes the command `stop` rather than `pause`.
    pub fn stops(&self) -> bool {
        !matches!(self, Self::OperatorPause | Self::TakenOver)
    }

    /// Whether it has a drone hover that was on its way down.
    pub fn halts(&self) -> bool {
        matches!(self, Self::OperatorPause | Self::OperatorStop | Self::TakenOver)
    }

    /// Whether it brings a vehicle down from the air.
    pub fn recalls(&self) -> bool {
        matches!(self, Self::OperatorReturn | Self::OperatorLand)
    }
}

impl Kept {
    /// Replaces any older latch of the same cause, so that a late `resume` cannot lift this one.
    pub fn latch(&mut self, id: Id, cause: Cause) {
        self.latches.retain(|latch| latch.cause != cause);
        self.latches.push(Latch { id, cause });
    }

    /// The operator's `return` or `land`, if one stands.
    pub fn recall(&self) -> Option<&Latch> {
        self.latches.iter().find(|latch| latch.cause.recalls())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_stored_version_opens_whole() {
        let text = include_str!("../tests/stored/recovery-1.json");
        let memory = Memory::from_text(text).unwrap();
        assert_eq!(memory.vehicles.values().next().unwrap().latches.len(), 5);
        assert_eq!(memory.to_text(), text.trim_end().replace("version\":1", "version\":3"));
    }

    #[test]
    fn the_second_stored_version_keeps_a_return_and_a_landing() {
        let text = include_str!("../tests/stored/recovery-2.json");
        let memory = Memory::from_text(text).unwrap();
        assert_eq!(memory.vehicles.values().filter_map(Kept::recall).count(), 2);
        assert_eq!(memory.to_text(), text.trim_end().replace("version\":2", "version\":3"));
    }

    #[test]
    fn the_third_stored_version_keeps_a_drone_on_its_way_down() {
        let text = include_str!("../tests/stored/recovery-3.json");
        let memory = Memory::from_text(text).unwrap();
        assert_eq!(memory.vehicles.values().filter(|it| it.descent.is_some()).count(), 1);
        assert_eq!(memory.to_text(), text.trim_end());
    }
}
