//! What the base station wants of one vehicle, by the rules that the contract gives a vehicle.

use headland_protocol::{Action, Command, Go, Unit};
use headland_service::Instant;

/// A `go` that is valid for longer than this dates from before a reboot.
const LONGEST_LEASE_MS: i64 = 60_000;

/// Commands come at least twice a second. After so long without one, nobody is in command.
const COMMAND_SILENCE_S: f64 = 1.5;

/// The hold that recovery gives every vehicle while a service that safety needs is silent.
const SERVICE_LOST: &str = "service-lost";

/// What a vehicle should be doing now.
#[derive(Debug, Clone, PartialEq)]
pub enum Order {
    /// Follow its route: the `go` names that route, and its lease holds.
    Go(Go),
    /// Stand. Also before the first command, and when a lease has lapsed.
    Pause,
    /// The same, latched at the base, for this reason.
    Stop(String),
}

#[derive(Debug, Default)]
pub(crate) struct Orders {
    /// The command in force, and when it came.
    command: Option<(Command, Instant)>,
    /// The highest so far.
    pub seq: Option<i64>,
    /// The `time_ms` of the newest report, and when it was made.
    pub reported: Option<(i64, Instant)>,
    is_service_lost: bool,
}

impl Orders {
    pub fn hear(&mut self, now: Instant, command: &Command) {
        if Some(command.seq) > self.seq || !matches!(command.action, Action::Go(_)) {
            self.command = Some((command.clone(), now));
        }
        self.seq = self.seq.max(Some(command.seq));
    }

    pub fn hear_unit(&mut self, unit: &Unit) {
        self.is_service_lost = unit.holds.iter().any(|hold| hold.reason == SERVICE_LOST);
    }

    /// What the vehicle's clock shows.
    pub fn clock_ms(&self, now: Instant) -> Option<i64> {
        self.reported.map(|(time_ms, at)| time_ms + now.as_millis() - at.as_millis())
    }

    pub fn order(&self, now: Instant) -> Order {
        let Some((command, _)) = &self.command else { return Order::Pause };
        match &command.action {
            Action::Go(go) if self.is_leased(now, go) && self.is_commanded(now) => {
                Order::Go(go.clone())
            }
            Action::Go(_) | Action::Pause => Order::Pause,
            Action::Stop => Order::Stop(command.reason.clone()),
        }
    }

    pub fn is_supervised(&self, now: Instant) -> bool {
        let says_lost = self.command.as_ref().is_some_and(|(it, _)| it.reason == SERVICE_LOST);
        self.is_commanded(now) && !self.is_service_lost && !says_lost
    }

    fn is_commanded(&self, now: Instant) -> bool {
        self.command.as_ref().is_some_and(|&(_, at)| now.since_s(at) <= COMMAND_SILENCE_S)
    }

    fn is_leased(&self, now: Instant, go: &Go) -> bool {
        let left_ms = self.clock_ms(now).map(|clock_ms| go.valid_until_ms.saturating_sub(clock_ms));
        left_ms.is_some_and(|left_ms| (0..=LONGEST_LEASE_MS).contains(&left_ms))
    }
}
