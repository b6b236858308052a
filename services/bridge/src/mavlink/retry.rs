//! Saying a thing again until it shows.

use headland_service::Instant;

/// The protocol's usual time to wait for an answer.
pub const AGAIN_S: f64 = 0.25;

#[derive(Debug, Clone, Copy)]
pub struct Retry {
    pub first: Instant,
    pub last: Option<Instant>,
    pub tries: u32,
}

impl Retry {
    pub fn new(now: Instant) -> Self {
        Self { first: now, last: None, tries: 0 }
    }

    /// At once, and then every so often. A try that is due counts as made.
    pub fn is_due(&mut self, now: Instant, every_s: f64) -> bool {
        let is_due = self.last.is_none_or(|last| now.since_s(last) >= every_s - 1e-3);
        if is_due {
            (self.last, self.tries) = (Some(now), self.tries.saturating_add(1));
        }
        is_due
    }

    /// A command's `confirmation`: 0 on the first try.
    pub fn confirmation(&self) -> u8 {
        self.tries.saturating_sub(1).try_into().unwrap_or(u8::MAX)
    }

    pub fn age_s(&self, now: Instant) -> f64 {
        now.since_s(self.first)
    }
}
