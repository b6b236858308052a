//! A robot's errors, as on-board faults.

use std::collections::BTreeMap;

use headland_service::{Every, Instant};

use super::post::order_actions;
use super::state::State;
use crate::Context;

/// More kinds than this at once are not passed on.
const MAX_FAULTS: usize = 32;

/// Both are critical among the on-board codes, so recovery pauses the vehicle.
const NOT_MOVING: &str = "unit-not-moving";
const IMPLEMENT_ERROR: &str = "implement-error";

/// What a robot answers when a cancellation or an order reaches it a second time.
const ECHOES: [&str; 3] = ["noOrderToCancel", "NO_ORDER_TO_CANCEL", "SAME_ORDER_UPDATE_ID"];

#[derive(Debug)]
pub(super) struct Faults {
    standing: BTreeMap<String, String>,
    /// For a supervisor that has just started.
    repeat: Every,
}

impl Faults {
    pub fn new() -> Self {
        // A bridge before this one may have left them standing, so their end is told once.
        let unknown = [NOT_MOVING, IMPLEMENT_ERROR].map(|code| (code.to_owned(), String::new()));
        Self { standing: unknown.into(), repeat: Every::millis(10_000) }
    }

    /// Tells what has begun and what has ended.
    pub fn tell(&mut self, now: Instant, state: &State, seat: usize, cx: &mut Context<'_>) {
        let (standing, repeats) = (of(state), self.repeat.is_due(now));
        for (code, text) in &standing {
            if repeats || self.standing.get(code).is_none_or(String::is_empty) {
                cx.fault(seat, code, true, text);
            }
        }
        for code in self.standing.keys().filter(|code| !standing.contains_key(*code)) {
            cx.fault(seat, code, false, "");
        }
        self.standing = standing;
    }
}

fn of(state: &State) -> BTreeMap<String, String> {
    let errors = state.errors.iter().filter(|error| !ECHOES.contains(&error.error_type.as_str()));
    let mut faults: BTreeMap<_, _> =
        errors.take(MAX_FAULTS).map(|error| (error.error_type.clone(), error.text())).collect();
    let cause = match state.fatal_error() {
        _ if state.is_emergency_stopped() => Some("its emergency stop is on".to_owned()),
        error => error.map(|error| format!("it has a fatal error: {}", error.text())),
    };
    faults.extend(cause.map(|text| (NOT_MOVING.to_owned(), text)));
    if state.safety_state.as_ref().is_some_and(|safety| safety.field_violation) {
        faults.insert("field-violation".into(), "something is in its protective field".into());
    }
    // A cancellation fails every action that is left, and leaves no nodes.
    let has_failed = order_actions(state)
        .any(|action| action.has_failed() && action.action_id.starts_with(&state.order_id));
    if has_failed && !state.node_states.is_empty() {
        let text = "it has failed to switch its implement; stop and resume it to try again";
        faults.insert(IMPLEMENT_ERROR.into(), text.into());
    }
    faults
}
