//! What the operator was told.

use std::collections::VecDeque;

use headland_protocol::{Id, Message, Notification};
use headland_service::{Duration, Instant};

use super::alarms::{Saying, Tally};

/// So many are kept one by one. All are counted.
const MAX_KEPT: usize = 10_000;

const TEN_MINUTES: Duration = Duration::from_secs(600);

#[derive(Debug)]
pub struct Notice {
    pub id: Id,
    pub at: Instant,
    pub said: Saying,
    /// What was new, in a word.
    pub news: &'static str,
}

#[derive(Default)]
pub struct Notices {
    pub kept: Vec<Notice>,
    pub told: Tally,
    /// The most in any ten minutes.
    pub peak: usize,
    recent: VecDeque<Instant>,
}

impl Notices {
    pub fn hear(&mut self, now: Instant, message: &Message) {
        let Message::Notification(notice) = message else { return };
        let said = Saying::new(&notice.code, notice.severity, &notice.vehicles, &notice.text);
        self.told.add(&said.code);
        while self.recent.pop_front_if(|at| *at + TEN_MINUTES < now).is_some() {}
        if self.recent.len() < 100 * MAX_KEPT {
            self.recent.push_back(now);
        }
        self.peak = self.peak.max(self.recent.len());
        if self.kept.len() < MAX_KEPT {
            self.kept.push(Notice { id: notice.id.clone(), at: now, said, news: news(notice) });
        }
    }
}

fn news(notice: &Notification) -> &'static str {
    let states = [
        (!notice.active, "ended"),
        (notice.shelved_until_ms.is_some(), "shelved"),
        (notice.acknowledged, "acknowledged"),
        (notice.escalated, "escalated"),
        (notice.flapping, "flapping"),
    ];
    states.into_iter().find(|(holds, _)| *holds).map_or("raised", |(_, word)| word)
}
