//! Each raising and clearing of an alarm, once, out of the repeats at three levels.

use std::collections::BTreeMap;

use headland_fleet::{AlarmBoard, Change};
use headland_protocol::{Alarm, Message, Severity};

/// Picks the alarms that are news out of all messages.
#[derive(Debug, Default)]
pub struct Journal {
    board: AlarmBoard,
    raised: BTreeMap<String, u64>,
    faults: BTreeMap<String, u64>,
}

impl Journal {
    /// The alarm in a message, if it is raised or cleared by it.
    pub fn hear<'a>(&mut self, message: &'a Message) -> Option<&'a Alarm> {
        let alarm = message.alarm()?;
        let was_fault = self.board.get(&alarm.id).is_some_and(is_fault);
        let change = self.board.post(alarm)?;
        if alarm.active && is_fault(alarm) && !was_fault {
            *self.faults.entry(alarm.code.clone()).or_default() += 1;
        }
        match change {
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

    /// How many of those were more than information.
    pub fn faults(&self) -> &BTreeMap<String, u64> {
        &self.faults
    }
}

fn is_fault(alarm: &Alarm) -> bool {
    alarm.severity > Severity::Info
}
