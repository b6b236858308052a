//! One vehicle's part of the script.

use headland_protocol::code::PILOT_FLAME_OUT;
use headland_protocol::{Mishap, ScriptedFault};
use headland_service::Instant;
use serde::{Deserialize, Serialize};

use super::{Handicap, effect};
use crate::orders::Remedies;

/// The time that `at_s` refers to. It stands still while the simulator is down.
#[derive(Debug, Clone, Copy)]
pub struct ScriptClock {
    pub since: Instant,
    pub from_s: f64,
}

impl ScriptClock {
    pub fn time_s(&self, now: Instant) -> f64 {
        self.from_s + now.since_s(self.since)
    }
}

/// How far a vehicle has got in its faults, which are numbered in the order of their times.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Bookmark {
    begun: usize,
    standing: Vec<usize>,
}

/// Faults past, standing and to come. It has none until the script arrives.
#[derive(Debug, Default)]
pub struct Timeline {
    faults: Vec<ScriptedFault>,
    pub bookmark: Bookmark,
}

impl Timeline {
    pub fn load(&mut self, mut faults: Vec<ScriptedFault>) {
        faults.sort_by(|one, other| one.at_s.total_cmp(&other.at_s));
        self.bookmark.standing.retain(|&number| number < faults.len());
        self.faults = faults;
    }

    /// Ends the faults whose time is up, and returns those that begin. Even the shortest stands
    /// until the next call, so none goes unnoticed.
    pub fn advance_to(&mut self, time_s: f64) -> &[ScriptedFault] {
        let Bookmark { begun, standing } = &mut self.bookmark;
        let Some(to_come) = self.faults.get(*begun..) else { return &[] };
        let is_over = |fault: &ScriptedFault| fault.at_s + duration_s(fault) <= time_s;
        standing.retain(|&number| !self.faults.get(number).is_some_and(is_over));
        let count = to_come.iter().take_while(|fault| fault.at_s <= time_s).count();
        standing.extend(*begun..*begun + count);
        *begun += count;
        &to_come[..count]
    }

    /// Ends what a command puts right, unless the script says how long it lasts.
    pub fn cure(&mut self, by: Remedies) {
        let is_cured = |it: &ScriptedFault| it.for_s.is_none() && effect::is_cured(&it.mishap, by);
        self.bookmark.standing.retain(|&number| !self.faults.get(number).is_some_and(is_cured));
    }

    pub fn standing(&self) -> impl Iterator<Item = &ScriptedFault> + Clone {
        self.bookmark.standing.iter().filter_map(|&number| self.faults.get(number))
    }

    /// The standing faults that the on-board level knows of.
    pub fn codes(&self) -> impl Iterator<Item = &str> + Clone {
        self.standing().filter_map(|fault| match &fault.mishap {
            Mishap::OnBoard { code } => Some(code.as_str()),
            _ => None,
        })
    }

    pub fn handicap(&self, time_s: f64) -> Handicap {
        let mut handicap = Handicap::NONE;
        self.standing().for_each(|fault| handicap.add(&fault.mishap, time_s - fault.at_s));
        handicap
    }

    /// Whether the passing of time will change anything.
    pub fn is_running(&self) -> bool {
        self.bookmark.begun < self.faults.len()
            || self.standing().any(|fault| duration_s(fault).is_finite())
    }
}

fn duration_s(fault: &ScriptedFault) -> f64 {
    match &fault.mishap {
        Mishap::Skip { .. } | Mishap::Reboot { .. } => 0.0,
        Mishap::OnBoard { code } if code == PILOT_FLAME_OUT => {
            fault.for_s.unwrap_or(effect::RELIGHT_S)
        }
        _ => fault.for_s.unwrap_or(f64::INFINITY),
    }
}
