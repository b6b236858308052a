//! Which command a vehicle is acting on, when both it and we may have missed some.

use std::collections::VecDeque;

use headland_protocol::{Action, Command, Telemetry};
use headland_service::Instant;

/// A vehicle that has taken no command for so long is held to the newest all the same.
const DEAF_S: f64 = 3.0;

/// Commands are repeated twice a second, so after this long we have missed some.
const CURRENT_S: f64 = 1.0;

/// Over a second of commands on their way, at the highest rate.
const MAX_KEPT: usize = 32;

#[derive(Debug)]
struct Order {
    seq: i64,
    heard: Instant,
    action: Action,
}

/// The last command that the vehicle has shown it has, and those since.
#[derive(Debug, Default)]
pub struct Orders(VecDeque<Order>);

impl Orders {
    pub fn note(&mut self, now: Instant, command: &Command) {
        // One that is behind the newest is late, unless the newest was a stray.
        if self.0.back().is_some_and(|newest| command.seq <= newest.seq) {
            if self.current(now).is_some() {
                return;
            }
            self.0.clear();
        }
        if self.0.len() == MAX_KEPT {
            self.0.pop_back();
        }
        self.0.push_back(Order { seq: command.seq, heard: now, action: command.action.clone() });
    }

    /// The command that a report is to be judged by, if we know it.
    pub fn in_force(&mut self, now: Instant, report: &Telemetry) -> Option<&Action> {
        let Some(seq) = report.seq else { return self.current(now) };
        while self.0.get(1).is_some_and(|next| next.seq <= seq) {
            self.0.pop_front();
        }
        let untaken = self.0.iter().find(|order| order.seq > seq);
        match untaken.is_some_and(|order| now.since_s(order.heard) > DEAF_S) {
            true => self.current(now),
            false => self.0.front().filter(|order| order.seq == seq).map(|order| &order.action),
        }
    }

    fn current(&self, now: Instant) -> Option<&Action> {
        let newest = self.0.back().filter(|order| now.since_s(order.heard) <= CURRENT_S);
        newest.map(|order| &order.action)
    }
}
