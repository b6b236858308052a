//! What a vehicle makes of its commands.

use headland_protocol::{Action, Command, Id, Obeys};

use crate::driving::Leave;

/// A `go` that is valid for longer dates from before a reboot.
const LONGEST_LEASE_MS: i64 = 60_000;

/// The command in force.
#[derive(Debug)]
pub struct Orders {
    obeys: Obeys,
    action: Action,
    /// The highest that it has seen.
    pub seq: Option<i64>,
    pub restarts: u32,
    /// Whether the mission runs for it, which is all that a vehicle that obeys nothing waits for.
    pub is_started: bool,
}

/// What a command asks for beside driving.
#[derive(Debug, Clone, Copy, Default)]
pub struct Remedies {
    pub restart: bool,
    pub raised_pressure: bool,
}

impl Orders {
    pub fn new(obeys: Obeys) -> Self {
        Self { obeys, action: Action::Pause, seq: None, restarts: 0, is_started: false }
    }

    pub fn take(&mut self, command: &Command, clock_ms: i64) -> Remedies {
        if self.obeys == Obeys::Nothing {
            return Remedies::default();
        }
        let is_newest = Some(command.seq) > self.seq;
        self.seq = self.seq.max(Some(command.seq));
        if let Action::Go(go) = &command.action {
            let is_from_another_life = self.obeys == Obeys::Authority
                && go.valid_until_ms.saturating_sub(clock_ms) > LONGEST_LEASE_MS;
            if !is_newest || is_from_another_life {
                return Remedies::default();
            }
        }
        self.action = command.action.clone();
        if !is_newest {
            return Remedies::default();
        }
        let before = std::mem::replace(&mut self.restarts, command.restarts.unwrap_or(0));
        Remedies {
            restart: self.restarts > before,
            raised_pressure: command.pressure_pct.is_some_and(|pct| pct > 100.0),
        }
    }

    /// Whether it may drive the route that it holds, up to a time on its own clock.
    pub fn leave(&self, route: &Id, clock_ms: i64) -> Option<Leave> {
        if self.obeys == Obeys::Nothing {
            return self.is_started.then_some(Leave::UNBOUNDED);
        }
        let Action::Go(go) = &self.action else { return None };
        let max_speed_mps = go.max_speed_mps.unwrap_or(f64::INFINITY);
        match self.obeys {
            _ if go.route != *route => None,
            Obeys::Authority if clock_ms > go.valid_until_ms => None,
            Obeys::Authority => Some(Leave { until_m: go.until_m, max_speed_mps }),
            _ => Some(Leave { max_speed_mps, ..Leave::UNBOUNDED }),
        }
    }

    pub fn forget(&mut self) {
        (self.action, self.seq) = (Action::Pause, None);
    }

    pub fn is_implement_off(&self) -> bool {
        matches!(&self.action, Action::Go(go) if go.implement_off)
    }

    pub fn is_stop(&self) -> bool {
        self.action == Action::Stop
    }
}
