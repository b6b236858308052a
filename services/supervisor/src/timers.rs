//! One deadline for each vehicle, at no cost for the report that puts it off.

use std::collections::BTreeSet;

use headland_service::Instant;

/// A timer may be set too early, never too late: it is corrected when it comes to the front.
#[derive(Debug, Default)]
pub struct Timers {
    queue: BTreeSet<(Instant, usize)>,
    set_for: Vec<Option<Instant>>,
}

impl Timers {
    pub fn new(count: usize) -> Self {
        Self { queue: BTreeSet::new(), set_for: vec![None; count] }
    }

    pub fn next(&self) -> Option<Instant> {
        self.queue.first().map(|&(at, _)| at)
    }

    /// Makes sure that a timer rings no later than it is due.
    pub fn ensure(&mut self, index: usize, due: Option<Instant>) {
        if due.is_some_and(|due| self.set_for[index].is_none_or(|at| due < at)) {
            self.set(index, due);
        }
    }

    /// Takes a timer whose true time, as `due` tells it, has come.
    pub fn pop(&mut self, now: Instant, due: impl Fn(usize) -> Option<Instant>) -> Option<usize> {
        loop {
            let &(at, index) = self.queue.first()?;
            match due(index) {
                Some(due) if due <= now => {
                    self.set(index, None);
                    return Some(index);
                }
                Some(due) if due == at => return None,
                due => self.set(index, due),
            }
        }
    }

    fn set(&mut self, index: usize, due: Option<Instant>) {
        if let Some(at) = std::mem::replace(&mut self.set_for[index], due) {
            self.queue.remove(&(at, index));
        }
        self.queue.extend(due.map(|due| (due, index)));
    }
}
