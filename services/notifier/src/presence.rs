//! How a condition has come and gone. Times are milliseconds on the notifier's clock.

use serde::{Deserialize, Serialize};

/// Time away takes back a tenth as much of the time stood. So an intermittent fault adds up, and
/// a blip now and then does not.
const LEAK: i64 = 10;

/// So many returns without settling are flapping.
const FLAPPING_RETURNS: u32 = 2;

/// A condition that has stood for this long without a break has settled.
pub const SETTLED_MS: i64 = 15_000;

/// How long an end is held back in case the condition returns: twice its longest absence, within
/// these bounds.
const HOLD_MS: (i64, i64) = (10_000, 120_000);

/// After this long without a change, its earlier comings and goings are forgotten.
pub const MEMORY_MS: i64 = 300_000;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Presence {
    stands: bool,
    changed_ms: i64,
    /// As of `changed_ms`.
    stood_ms: i64,
    returns: u32,
    longest_absence_ms: i64,
}

impl Presence {
    pub fn begin(now_ms: i64) -> Self {
        Self { stands: true, changed_ms: now_ms, ..Self::default() }
    }

    pub fn set(&mut self, now_ms: i64, stands: bool) {
        if stands == self.stands {
            return;
        }
        let lasted_ms = self.unchanged_ms(now_ms);
        if lasted_ms >= MEMORY_MS {
            (self.returns, self.longest_absence_ms) = (0, 0);
        } else if stands {
            self.returns = self.returns.saturating_add(1);
            self.longest_absence_ms = self.longest_absence_ms.max(lasted_ms);
        } else if lasted_ms >= SETTLED_MS {
            self.returns = 0;
        }
        (self.stood_ms, self.stands, self.changed_ms) = (self.stood_ms(now_ms), stands, now_ms);
    }

    /// Carries on after a restart. What it did while nobody watched does not count.
    pub fn resume(&mut self, saved_ms: i64, now_ms: i64) {
        self.changed_ms = now_ms - (saved_ms - self.changed_ms).max(0);
    }

    /// Its end has been told, so it has to earn a new notice.
    pub fn discharge(&mut self) {
        self.stood_ms = 0;
    }

    pub fn stands(&self) -> bool {
        self.stands
    }

    pub fn unchanged_ms(&self, now_ms: i64) -> i64 {
        now_ms - self.changed_ms
    }

    pub fn last_stood_ms(&self, now_ms: i64) -> i64 {
        if self.stands { now_ms } else { self.changed_ms }
    }

    /// For how long it has stood, less what has leaked away.
    pub fn stood_ms(&self, now_ms: i64) -> i64 {
        match self.stands {
            true => self.stood_ms.saturating_add(self.unchanged_ms(now_ms)),
            false => (self.stood_ms - self.unchanged_ms(now_ms) / LEAK).max(0),
        }
    }

    pub fn has_stood_unbroken(&self, now_ms: i64, for_ms: i64) -> bool {
        self.stands && self.unchanged_ms(now_ms) >= for_ms
    }

    pub fn is_flapping(&self, now_ms: i64) -> bool {
        self.returns >= FLAPPING_RETURNS && !self.has_stood_unbroken(now_ms, SETTLED_MS)
    }

    pub fn hold_ms(&self) -> i64 {
        self.longest_absence_ms.saturating_mul(2).clamp(HOLD_MS.0, HOLD_MS.1)
    }
}
