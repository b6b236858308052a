//! The mission protocol: items go up, and are read back. Only the reading counts, since an upload's
//! last answer may be lost, and ArduPilot keeps whatever part of a broken upload has arrived.

use headland_service::Instant;

use super::heard::Heard;
use super::item::Item;
use super::retry::Retry;
use super::said::Said;

/// Of `MAV_MISSION_RESULT`.
pub const ACCEPTED: u8 = 0;
pub const CANCELLED: u8 = 15;
const ERROR: u8 = 1;
const NO_SPACE: u8 = 4;
const INVALID_SEQUENCE: u8 = 13;
const DENIED: u8 = 14;

/// A count or a list that is repeated begins the transfer anew, so it waits longer than an item.
const OPENING_S: f64 = 0.5;
const ITEM_S: f64 = 0.25;

/// PX4 gives up after 5 s and ArduPilot after 8 s.
const STALLED_S: f64 = 9.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    Announcing,
    Sending(u16),
    Listing,
    Reading(u16),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    Matches,
    NoSpace,
    Failed(String),
}

#[derive(Debug)]
pub struct Transfer {
    stage: Stage,
    retry: Retry,
    count: u16,
}

impl Transfer {
    pub fn new(now: Instant, items: &[Item]) -> Self {
        Self { stage: Stage::Announcing, retry: Retry::new(now), count: items.len() as u16 }
    }

    /// How much of it is done, from 0 to 100.
    pub fn done_pct(&self) -> u32 {
        let (count, done) = (u32::from(self.count), u32::from);
        50 * match self.stage {
            Stage::Announcing => 0,
            Stage::Sending(seq) => done(seq),
            Stage::Listing => count,
            Stage::Reading(seq) => count + done(seq),
        } / count.max(1)
    }

    pub fn hear(
        &mut self,
        now: Instant,
        heard: &Heard,
        items: &[Item],
        say: &mut Vec<Said>,
    ) -> Option<Outcome> {
        let may_be_up = self.may_be_up();
        let stage = match (self.stage, heard) {
            // PX4 is still busy with an earlier transfer.
            (Stage::Announcing, Heard::MissionAck(ERROR)) => {
                say.push(Said::MissionAck(CANCELLED));
                return None;
            }
            (Stage::Announcing, Heard::MissionAck(NO_SPACE)) => return Some(Outcome::NoSpace),
            (Stage::Announcing, Heard::Request(0)) => Stage::Sending(0),
            (Stage::Sending(_), &Heard::Request(seq)) if seq < self.count => Stage::Sending(seq),
            (Stage::Sending(_), Heard::MissionAck(ACCEPTED)) if may_be_up => Stage::Listing,
            // These are also what a message gets that was sent twice.
            (_, Heard::MissionAck(ACCEPTED | ERROR | INVALID_SEQUENCE | DENIED)) => return None,
            (Stage::Sending(seq), &Heard::MissionAck(result)) => {
                let command = items[usize::from(seq)].command;
                let text =
                    format!("it refuses item {seq}, command {command}, with result {result}");
                return Some(Outcome::Failed(text));
            }
            (_, &Heard::Count(count)) if may_be_up && count == self.count => Stage::Reading(0),
            (_, &Heard::Count(count)) if may_be_up => {
                return Some(Outcome::Failed(format!("it holds {count} of {} items", self.count)));
            }
            (Stage::Reading(seq), Heard::Item(read_seq, read)) if *read_seq == seq => {
                if !items[usize::from(seq)].is_kept_as(read) {
                    return Some(Outcome::Failed(format!("item {seq} reads back differently")));
                } else if seq + 1 == self.count {
                    say.push(Said::MissionAck(ACCEPTED));
                    return Some(Outcome::Matches);
                }
                Stage::Reading(seq + 1)
            }
            _ => return None,
        };
        // A request that comes again is answered by the next try, or each echo would breed another.
        if std::mem::replace(&mut self.stage, stage) != stage {
            self.retry = Retry::new(now);
        }
        self.act(now, items, say)
    }

    pub fn act(&mut self, now: Instant, items: &[Item], say: &mut Vec<Said>) -> Option<Outcome> {
        if self.retry.age_s(now) > STALLED_S {
            let text = format!("the transfer has stalled at {} %", self.done_pct());
            return Some(Outcome::Failed(text));
        }
        let is_opening = matches!(self.stage, Stage::Announcing | Stage::Listing);
        if !self.retry.is_due(now, if is_opening { OPENING_S } else { ITEM_S }) {
            return None;
        }
        match self.stage {
            Stage::Announcing => say.push(Said::Count(self.count)),
            // It may be the request for the next item that was lost, which ArduPilot repeats only
            // after a second. Both autopilots pass over an item that is not the one they expect.
            Stage::Sending(seq) => {
                let tried = (seq..self.count).take(if self.retry.tries > 1 { 2 } else { 1 });
                say.extend(tried.map(|seq| Said::Item(seq, items[usize::from(seq)])));
                let is_time_to_look = self.may_be_up() && self.retry.tries.is_multiple_of(3);
                say.extend(is_time_to_look.then_some(Said::List));
            }
            Stage::Listing => say.push(Said::List),
            Stage::Reading(seq) => say.push(Said::Request(seq)),
        }
        None
    }

    /// Whether the last item has been sent, and the reading has not begun.
    fn may_be_up(&self) -> bool {
        match self.stage {
            Stage::Sending(seq) => self.count - seq <= if self.retry.tries > 1 { 2 } else { 1 },
            stage => stage == Stage::Listing,
        }
    }
}
