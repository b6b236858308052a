//! What is yet to happen, in an order that depends on nothing but the events.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};
use std::rc::Rc;

use headland_service::{Instant, Ticket};

use super::bus::Letter;

/// Something that happens to one service. An event dies with the `session` or `life` that it names.
pub enum Event {
    /// With the retained messages as they were when it subscribed.
    Connected {
        session: u32,
        retained: Box<[Rc<Letter>]>,
    },
    Wake,
    Deliver {
        session: u32,
        letter: Rc<Letter>,
    },
    Reconnect {
        session: u32,
    },
    Write {
        life: u32,
    },
    Saved {
        life: u32,
        ticket: Ticket,
    },
}

pub struct Entry {
    pub at: Instant,
    rank: u64,
    pub to: usize,
    pub event: Event,
}

#[derive(Default)]
pub struct Agenda {
    /// Deliveries that were added in order, as most are, and so need no heap.
    in_order: VecDeque<Entry>,
    others: BinaryHeap<Entry>,
    added: u64,
}

impl Agenda {
    pub fn add(&mut self, at: Instant, to: usize, event: Event) {
        // Within one instant deadlines come before messages, no matter when they were asked for,
        // so that a replay meets them in the same order as the run that it was recorded from.
        const WAKES: u64 = 1 << 62;
        const REST: u64 = 2 << 62;
        self.added += 1;
        let rank = match event {
            Event::Connected { .. } => self.added,
            Event::Wake => WAKES + to as u64,
            _ => REST + self.added,
        };
        let is_in_order = matches!(event, Event::Deliver { .. })
            && self.in_order.back().is_none_or(|last| last.at <= at);
        let entry = Entry { at, rank, to, event };
        if is_in_order { self.in_order.push_back(entry) } else { self.others.push(entry) }
    }

    /// Takes the first event, unless it is later than `end`.
    pub fn next_until(&mut self, end: Instant) -> Option<Entry> {
        let (queued, heaped) = (self.in_order.front(), self.others.peek());
        if queued > heaped {
            self.in_order.pop_front_if(|entry| entry.at <= end)
        } else if heaped?.at <= end {
            self.others.pop()
        } else {
            None
        }
    }
}

/// The sooner entry is the greater, because a heap gives its greatest first.
impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.at, other.rank).cmp(&(self.at, self.rank))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Entry {}
