//! Which alarms concern safety. No file and no request has a say in this.

use headland_protocol::{Alarm, Severity, code};

/// Whether an alarm is told at once, whatever the policy, the load and the shelf.
pub fn is_safety(alarm: &Alarm) -> bool {
    alarm.severity == Severity::Critical
        || is_about_contact(alarm)
        || [code::NO_SAFE_ORDER, code::DUPLICATE_ID, code::COMMAND_IGNORED].contains(&&*alarm.code)
}

/// Whether vehicles are too close, or would meet. Waiting for its turn is a vehicle's daily work.
pub fn is_about_contact(alarm: &Alarm) -> bool {
    let only_waits = alarm.severity == Severity::Info
        || alarm.severity == Severity::Warning && alarm.targets().is_empty();
    alarm.code == code::VERY_CLOSE || alarm.code == code::COLLISION && !only_waits
}
