//! Each raising and clearing of an alarm, once, out of the repeats at three levels.

use std::collections::BTreeMap;

use headland_fleet::{AlarmBoard, Change};
use headland_protocol::{Alarm, Message};

/// Picks the alarms that are news out of all messages.
#[derive(Debug, Default)]
pub struct Journal {
    board: AlarmBoard,
    raised: BTreeMap<String, u64>,
}

impl Journal {
    /// The alarm in a message, if it is raised or cleared by it.
    pub fn hear<'a>(&mut self, message: &'a Message) -> Option<&'a Alarm> {
        let alarm = message.alarm()?;
        match self.board.post(alarm)? {
            Change::Raised(_) => *self.raised.entry(alarm.code.clone()).or_default() += 1,
            Change::Changed(_) => return None,
            Change::Cleared(_) => {}
        }
        Some(alarm)
    }

    /// How many alarms of each code were raised.
    pub fn raised(&self) -> &BTreeMap<String, u64> {
        &self.raised
    }
}
