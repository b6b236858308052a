//! The speed and the implement, where the mission's own items do not set them.
//!
//! An autopilot that leaves its mission leaves the implement as it is, and comes back at its
//! default speed. No message tells the state of either, so here an acknowledgement has to do.

use std::collections::VecDeque;

use headland_service::{Instant, seconds};

use super::heard::Heard;
use super::item::Command;
use super::retry::{AGAIN_S, Retry};
use super::said::Said;

/// After so long, every copy of a command has arrived, or never will.
const IN_FLIGHT_S: f64 = 1.0;

const JITTER_S: f64 = 0.1;
const VOLLEYS: u32 = 4;

/// Some outputs that one kind of command sets.
#[derive(Debug, Default)]
pub struct Outputs {
    wanted: Vec<Command>,
    is_unknown: bool,
    /// An acknowledgement names no output, so only the first is awaited.
    queue: VecDeque<Command>,
    retry: Option<Retry>,
    /// Before that, all are sent together a few times, and the answers are passed over.
    volleys: Option<Retry>,
    /// When a command was last sent, until it is known not to have undone a later item.
    sent: Option<Instant>,
    /// When the autopilot last told its current item.
    told: Option<Instant>,
    /// A command that was sent twice may be acknowledged twice.
    rests_until: Option<Instant>,
    /// The `MAV_RESULT` with which the first was last refused.
    pub refusal: Option<u8>,
}

impl Outputs {
    /// Sets those that differ, until each is acknowledged.
    pub fn set(&mut self, now: Instant, wanted: Vec<Command>) {
        let is_unknown = std::mem::take(&mut self.is_unknown);
        if wanted == self.wanted && !is_unknown {
            return;
        }
        let is_open =
            |it: &&Command| is_unknown || !self.wanted.contains(it) || self.queue.contains(it);
        let queue = VecDeque::from_iter(wanted.iter().filter(is_open).copied());
        // An answer to an earlier command would be taken for the answer to this one.
        let is_crowded = queue.len() > 1 || !self.queue.is_empty() || Some(now) < self.rests_until;
        self.volleys = is_crowded.then(|| Retry::new(now));
        (self.wanted, self.queue, self.retry, self.refusal) = (wanted, queue, None, None);
    }

    /// Notes what the mission's items have set, and repeats it if a command may have crossed them.
    pub fn follow(&mut self, now: Instant, wanted: Vec<Command>) {
        if wanted == self.wanted && self.is_settled() {
            self.sent.take_if(|sent| self.told >= Some(*sent + seconds(IN_FLIGHT_S)));
        }
        match self.is_unknown || self.wanted.is_empty() || self.sent.is_some() {
            true => self.set(now, wanted),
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
        if matches!(heard, Heard::Current { .. }) {
            self.told = Some(now);
        }
        let (&Heard::CommandAck { command, result }, Some(retry)) = (heard, self.retry) else {
            return;
        };
        if self.queue.front().is_some_and(|it| it.id == command) {
            self.refusal = Some(result).filter(|&result| result != 0);
            if self.refusal.is_none() {
                self.queue.pop_front();
                self.retry = None;
                // No answer has taken longer than the time since the first try.
                let longest_s = retry.age_s(now).min(IN_FLIGHT_S) + JITTER_S;
                let last_copy = retry.last.filter(|_| retry.tries > 1);
                self.rests_until = last_copy.map(|sent| sent + seconds(longest_s));
            }
        }
    }

    pub fn pursue(&mut self, now: Instant, say: &mut Vec<Said>) {
        self.volleys.take_if(|volleys| volleys.tries >= VOLLEYS);
        if let Some(volleys) = &mut self.volleys {
            if volleys.is_due(now, AGAIN_S) {
                say.extend(self.queue.iter().map(|&it| Said::Command(it, volleys.confirmation())));
                (self.sent, self.rests_until) = (Some(now), Some(now + seconds(IN_FLIGHT_S)));
            }
            return;
        }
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
