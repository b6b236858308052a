//! The speed and the implement, where the mission's own items do not set them.
//!
//! An autopilot that leaves its mission leaves the implement as it is, and comes back at its default
//! speed. No message tells the state of either, so here an acknowledgement has to do.

use std::collections::VecDeque;

use headland_service::{Instant, seconds};

use super::heard::Heard;
use super::item::Command;
use super::retry::{AGAIN_S, Retry};
use super::said::Said;

/// A command that was sent within this time may have overtaken an item of the mission.
const CROSSING_S: f64 = 2.0;

/// Some outputs that one kind of command sets.
#[derive(Debug, Default)]
pub struct Outputs {
    wanted: Vec<Command>,
    is_unknown: bool,
    /// An acknowledgement names no output, so only the first is awaited.
    queue: VecDeque<Command>,
    retry: Option<Retry>,
    sent: Option<Instant>,
    /// A command that was sent twice may be acknowledged twice.
    rests_until: Option<Instant>,
    /// The `MAV_RESULT` with which the first was last refused.
    pub refusal: Option<u8>,
}

impl Outputs {
    /// Sets those that differ: all at once, and then one by one until each is acknowledged.
    pub fn set(&mut self, now: Instant, wanted: Vec<Command>, say: &mut Vec<Said>) {
        let is_unknown = std::mem::take(&mut self.is_unknown);
        if wanted == self.wanted && !is_unknown {
            return;
        }
        let is_open =
            |it: &&Command| is_unknown || !self.wanted.contains(it) || self.queue.contains(it);
        let queue = VecDeque::from_iter(wanted.iter().filter(is_open).copied());
        let is_crowded = queue.len() > 1 || !self.queue.is_empty();
        if is_crowded {
            say.extend(queue.iter().map(|&command| Said::Command(command, 0)));
            (self.sent, self.rests_until) = (Some(now), Some(now + seconds(AGAIN_S)));
        }
        (self.wanted, self.queue, self.retry, self.refusal) = (wanted, queue, None, None);
    }

    /// Notes what the mission's items have set, and repeats it if a command may have crossed them.
    pub fn follow(&mut self, now: Instant, wanted: Vec<Command>, say: &mut Vec<Said>) {
        let may_cross = self.sent.is_some_and(|at| now.since_s(at) < CROSSING_S);
        match self.is_unknown || self.wanted.is_empty() || may_cross {
            true => self.set(now, wanted, say),
            false => self.wanted = wanted,
        }
    }

    /// Their state is no longer known, so all will be set again.
    pub fn forget(&mut self) {
        self.is_unknown = true;
    }

    pub fn is_settled(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn waited_s(&self, now: Instant) -> f64 {
        self.retry.map_or(0.0, |retry| retry.age_s(now))
    }

    pub fn hear(&mut self, now: Instant, heard: &Heard) {
        let (&Heard::CommandAck { command, result }, Some(retry)) = (heard, self.retry) else {
            return;
        };
        if self.queue.front().is_some_and(|it| it.id == command) {
            self.refusal = Some(result).filter(|&result| result != 0);
            if self.refusal.is_none() {
                self.queue.pop_front();
                self.retry = None;
                self.rests_until = (retry.tries > 1).then(|| now + seconds(AGAIN_S));
            }
        }
    }

    pub fn pursue(&mut self, now: Instant, say: &mut Vec<Said>) {
        let Some(&command) = self.queue.front().filter(|_| Some(now) >= self.rests_until) else {
            return;
        };
        let retry = self.retry.get_or_insert(Retry::new(now));
        if retry.is_due(now, AGAIN_S) {
            say.push(Said::Command(command, retry.confirmation()));
            self.sent = Some(now);
        }
    }
}
