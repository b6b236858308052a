//! All that stands, for a screen.

use std::cmp::Reverse;

use headland_protocol::{Board, Notification};

use crate::condition::Condition;
use crate::desk::Desk;
use crate::telling::GATHER_MS;

/// Each list is cut at about this size, which is some 10,000 usual entries. The gravest stay.
const MAX_LIST_BYTES: usize = 6_000_000;

impl Desk {
    /// Its times of sending are zero, so that two boards can be compared.
    pub fn board(&self, now_ms: i64) -> Board {
        let (mut told, mut withheld) = (Vec::new(), Vec::new());
        for (key, it) in self.conditions.iter().filter(|(_, it)| !it.episode.is_over) {
            if it.episode.is_told || it.shelved_until_ms.is_some() {
                told.push(it);
            } else if it.presence.stands()
                && now_ms - it.episode.since_ms >= GATHER_MS
                && !self.effects.contains(key)
            {
                withheld.push(it);
            }
        }
        let policies = self.policy.names();
        let (chosen, in_force) = (self.chosen(), self.in_force());
        Board {
            time_ms: 0,
            policy: policies[chosen].clone(),
            tightened_to: (in_force > chosen).then(|| policies[in_force].clone()),
            policies,
            notices: listed(told),
            withheld: listed(withheld),
        }
    }
}

fn listed(conditions: Vec<&Condition>) -> Vec<Notification> {
    let mut notices: Vec<_> = conditions.iter().map(|condition| condition.notice(0)).collect();
    notices.sort_by_key(|it| (Reverse((it.safety, it.severity)), it.acknowledged, it.since_ms));
    let mut bytes = 0;
    notices.retain(|it| {
        let names =
            it.vehicles.iter().map(|id| id.as_str()).chain(it.effects.iter().map(|it| &**it));
        bytes += 500 + it.text.len() + it.code.len() + names.map(|it| it.len() + 3).sum::<usize>();
        bytes <= MAX_LIST_BYTES
    });
    notices
}
