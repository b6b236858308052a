//! The notices that wait to be posted.

use headland_protocol::{Id, Notification};
use headland_service::{Seen, Stored};
use serde::{Deserialize, Serialize};

/// More than three hours at the full budget of notices.
const MAX_WAITING: usize = 200;

#[derive(Default, Serialize, Deserialize)]
pub struct Queue {
    waiting: Vec<Notification>,
    /// The standing safety notices that have been queued.
    seen: Seen,
    /// How many were given up since the last delivery.
    pub skipped: u64,
}

impl Stored for Queue {
    const VERSION: u32 = 1;
}

pub fn is_urgent(notice: &Notification) -> bool {
    notice.safety && notice.active
}

impl Queue {
    /// When it is full, the oldest of the least urgent goes.
    pub fn push(&mut self, notice: Notification) {
        self.seen.forget(&notice.id);
        if is_urgent(&notice) {
            self.seen.admit(&notice.id);
        }
        // Earlier news of the same condition must not arrive after this. Its end is no substitute.
        if notice.active {
            self.waiting.retain(|old| old.id != notice.id || is_urgent(old) && !notice.safety);
        }
        self.waiting.push(notice);
        if self.waiting.len() > MAX_WAITING {
            self.waiting.remove(self.waiting.iter().position(|it| !is_urgent(it)).unwrap_or(0));
            self.skipped += 1;
        }
    }

    pub fn has_seen(&self, id: &Id) -> bool {
        self.seen.contains(id)
    }

    /// Safety first, and otherwise the oldest.
    pub fn next(&self) -> Option<&Notification> {
        self.waiting.iter().find(|notice| is_urgent(notice)).or(self.waiting.first())
    }

    pub fn remove(&mut self, notice: &Notification) {
        self.waiting.retain(|waiting| waiting != notice);
    }
}
