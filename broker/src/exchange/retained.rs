//! The last retained message of each topic.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::sync::Arc;

use rumqttd::protocol::has_wildcards;

use crate::message::Message;
use crate::{Limits, topic};

#[derive(Default)]
pub struct Retained {
    messages: BTreeMap<Arc<str>, Arc<Message>>,
    bytes: usize,
    /// Messages not kept since the last sweep.
    refused: usize,
}

impl Retained {
    /// Replaces the topic's message; an empty payload only clears it. The old one goes even when
    /// there is no room for the new, because stale state is worse than none.
    pub fn keep(&mut self, message: &Arc<Message>, limits: &Limits) {
        if let Some(old) = self.messages.remove(&message.topic) {
            self.bytes -= old.size();
        }
        if message.payload.is_empty() {
            return;
        }
        let bytes = self.bytes + message.size();
        if self.messages.len() < limits.retained_messages && bytes <= limits.retained_bytes {
            self.messages.insert(Arc::clone(&message.topic), Arc::clone(message));
            self.bytes = bytes;
        } else {
            self.refused += 1;
        }
    }

    pub fn matching<'a>(&'a self, filter: &'a str) -> impl Iterator<Item = &'a Arc<Message>> {
        let range = if has_wildcards(filter) {
            (Bound::Included(topic::stem(filter)), Bound::Unbounded)
        } else {
            (Bound::Included(filter), Bound::Included(filter))
        };
        let stem = topic::stem(filter);
        self.messages
            .range::<str, _>(range)
            .map(|(_, message)| message)
            .take_while(move |message| message.topic.starts_with(stem))
            .filter(|message| topic::matches(&message.topic, filter) && !message.has_expired())
    }

    /// Once room has run out: says so, and frees what has expired.
    pub fn sweep(&mut self) {
        if self.refused == 0 {
            return;
        }
        tracing::warn!(
            count = self.refused,
            "no room to retain messages; they were only passed on"
        );
        self.refused = 0;
        self.messages.retain(|_, message| !message.has_expired());
        self.bytes = self.messages.values().map(|message| message.size()).sum();
    }
}
