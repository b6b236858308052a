//! Messages on their way to a robot: headers, instant actions, and trying again.

use std::time::{Duration, UNIX_EPOCH};

use headland_link::vda5050::{Options, Version};
use headland_service::Instant;
use serde_json::{Value, json};

use super::state::{ActionState, State};
use crate::Context;

/// Begins the id of every instant action. Its type follows.
const MARK: &str = "headland.";

/// A message that may have been lost is sent again this soon at first, and later more seldom: a
/// robot lists every instant action in its state.
const RETRY_S: f64 = 0.25;
const HASTE_S: f64 = 3.0;
const SLOW_RETRY_S: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum InstantAction {
    StartPause,
    StopPause,
    CancelOrder,
    StateRequest,
    /// From 3.0 on.
    ClearInstantActions,
}

impl InstantAction {
    pub fn name(self) -> &'static str {
        match self {
            Self::StartPause => "startPause",
            Self::StopPause => "stopPause",
            Self::CancelOrder => "cancelOrder",
            Self::StateRequest => "stateRequest",
            Self::ClearInstantActions => "clearInstantActions",
        }
    }

    /// Whether a listed action is this one, from any bridge.
    pub fn is(self, listed: &ActionState) -> bool {
        let name = listed.action_id.strip_prefix(MARK).and_then(|rest| rest.split('.').next());
        name == Some(self.name())
    }
}

/// The actions in a state that are not a bridge's instant ones.
pub(super) fn order_actions(state: &State) -> impl Iterator<Item = &ActionState> {
    state.action_states.iter().filter(|action| !action.action_id.starts_with(MARK))
}

pub(super) struct Post {
    pub options: Options,
    /// Tells this bridge's ids from those of any other.
    life: u32,
    ids: u64,
    orders: u32,
    instant_actions: u32,
}

impl Post {
    pub fn new(options: Options, life: u32) -> Self {
        Self { options, life, ids: 0, orders: 0, instant_actions: 0 }
    }

    /// Text that no bridge has used before.
    pub fn unique(&mut self) -> String {
        self.ids += 1;
        format!("{:08x}.{}", self.life, self.ids)
    }

    pub fn order(&mut self, now: Instant, body: Value, cx: &mut Context<'_>) {
        self.send(now, "order", self.orders, body, cx);
        self.orders = self.orders.wrapping_add(1);
    }

    pub fn instant(&mut self, now: Instant, action: InstantAction, cx: &mut Context<'_>) {
        let name = action.name();
        let id = match action {
            // Under one id, a day's requests take one line of the robot's state.
            InstantAction::StateRequest => format!("{MARK}{name}"),
            _ => format!("{MARK}{name}.{}", self.unique()),
        };
        // 3.0 allows no other blocking type, and in 2.x another would queue behind an order's.
        let mut action = json!({"actionType": name, "actionId": id, "blockingType": "NONE"});
        if self.options.version == Version::V2_0 {
            // Its schema calls the type one thing, and its text another.
            action["actionName"] = json!(name);
        }
        self.send(now, "instantActions", self.instant_actions, json!({"actions": [action]}), cx);
        self.instant_actions = self.instant_actions.wrapping_add(1);
    }

    fn send(&self, now: Instant, topic: &str, id: u32, mut body: Value, cx: &mut Context<'_>) {
        let time = UNIX_EPOCH + Duration::from_micros(now.as_micros());
        body["headerId"] = json!(id);
        body["timestamp"] = json!(humantime::format_rfc3339_millis(time).to_string());
        body["version"] = json!(self.options.version.name());
        body["manufacturer"] = json!(self.options.manufacturer);
        body["serialNumber"] = json!(self.options.serial);
        cx.publish(self.options.topic(topic), body.to_string().into_bytes());
    }
}

/// Something that has been sent, and that the robot's state does not show yet.
#[derive(Debug, Clone, Copy)]
pub(super) struct Attempt {
    pub first: Instant,
    pub last: Instant,
}

impl Attempt {
    pub fn new(now: Instant) -> Self {
        Self { first: now, last: now }
    }

    /// Whether to send it again; if so, that counts as done.
    pub fn is_due(&mut self, now: Instant) -> bool {
        let wait_s = if now.since_s(self.first) < HASTE_S { RETRY_S } else { SLOW_RETRY_S };
        let is_due = now.since_s(self.last) >= wait_s;
        if is_due {
            self.last = now;
        }
        is_due
    }
}
