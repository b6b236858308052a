//! MQTT's rules for topics and filters.

use rumqttd::protocol::{has_wildcards, valid_filter};

/// The topic as text, if a message may be published on it.
pub fn parse(topic: &[u8], max_bytes: usize) -> Option<&str> {
    let topic = str::from_utf8(topic).ok()?;
    (is_name(topic, max_bytes) && !has_wildcards(topic)).then_some(topic)
}

pub fn is_filter(filter: &str, max_bytes: usize) -> bool {
    is_name(filter, max_bytes) && valid_filter(filter)
}

fn is_name(name: &str, max_bytes: usize) -> bool {
    (1..=max_bytes).contains(&name.len()) && is_text(name)
}

/// Whether MQTT obliges every client to take this string. Some, Mosquitto's among them, hang up on
/// a control character or a non-character, so one retained message could lock them out for good.
pub fn is_text(text: &str) -> bool {
    let is_non_character = |c| matches!(c, 0xFDD0..=0xFDEF) || c & 0xFFFE == 0xFFFE;
    !text.chars().any(|c| c.is_control() || is_non_character(u32::from(c)))
}

/// Whether the name lies under `$`, where a leading wildcard does not reach.
pub fn is_reserved(name: &str) -> bool {
    name.starts_with('$')
}

/// Stands in for rumqttd's function of this name, which panics on a leading non-ASCII character.
pub fn matches(topic: &str, filter: &str) -> bool {
    if is_reserved(topic) != is_reserved(filter) {
        return false;
    }
    let mut levels = topic.split('/');
    for wanted in filter.split('/') {
        if wanted == "#" {
            return true;
        }
        if !levels.next().is_some_and(|level| wanted == "+" || wanted == level) {
            return false;
        }
    }
    levels.next().is_none()
}

/// What every topic that matches the filter starts with.
pub fn stem(filter: &str) -> &str {
    let literal = filter.split(['+', '#']).next().unwrap_or_default();
    // `a/#` matches `a` too.
    literal.strip_suffix('/').unwrap_or(literal)
}
