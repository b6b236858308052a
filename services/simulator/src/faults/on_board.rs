//! How a vehicle tells of its faults, over a link that may lose any message.

use std::collections::BTreeMap;

use headland_protocol::Fault;
use headland_protocol::code::{self, PILOT_FLAME_OUT};

const REPEAT_MS: i64 = 2000;

/// How often an end is told, in successive reports.
const CLEARS: u8 = 3;

/// The faults that stand, and those whose end is still to be told.
#[derive(Debug, Default)]
pub struct OnBoardLevel {
    entries: BTreeMap<String, Entry>,
}

#[derive(Debug, Default)]
struct Entry {
    /// When it was last said to stand.
    told_ms: Option<i64>,
    has_ended: bool,
    /// The `time_ms` of the clear, which its copies share so that they count as one.
    cleared_ms: Option<i64>,
    clears: u8,
}

impl OnBoardLevel {
    /// Notes all that stands now.
    pub fn observe<'a>(&mut self, codes: impl Iterator<Item = &'a str> + Clone) {
        for (known, entry) in &mut self.entries {
            entry.has_ended |= !codes.clone().any(|code| code == known);
        }
        for code in codes {
            if self.entries.get(code).is_none_or(|entry| entry.has_ended) {
                self.entries.insert(code.to_owned(), Entry::default());
            }
        }
    }

    /// What is due. A fault that came and went since the last call is raised all the same.
    pub fn tell(&mut self, clock_ms: i64, mut say: impl FnMut(Fault)) {
        self.entries.retain(|code, entry| {
            let fault = |time_ms, active: bool| Fault {
                time_ms,
                code: code.clone(),
                active,
                repaired: (!active && code == PILOT_FLAME_OUT).then_some(true),
                text: code::on_board(code).map(|known| known.text.to_owned()),
            };
            // A reboot can set the clock back.
            let is_due = |told_ms: i64| !entry.has_ended && (clock_ms - told_ms).abs() >= REPEAT_MS;
            if entry.told_ms.is_none_or(is_due) {
                entry.told_ms = Some(clock_ms);
                say(fault(clock_ms, true));
            } else if entry.has_ended {
                entry.clears += 1;
                say(fault(*entry.cleared_ms.get_or_insert(clock_ms), false));
            }
            entry.clears < CLEARS
        });
    }
}
