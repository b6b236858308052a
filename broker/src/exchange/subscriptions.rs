//! Who subscribes to which filter, and on what terms.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use rumqttd::protocol::QoS;

use super::SessionId;
use crate::message::{Delivery, Message, Origin};

#[derive(Debug, Clone, Copy)]
pub struct Terms {
    pub qos: QoS,
    pub no_local: bool,
    pub retain_as_published: bool,
    pub id: Option<usize>,
}

#[derive(Default)]
pub struct Subscriptions {
    by_filter: HashMap<Arc<str>, BTreeMap<SessionId, Terms>>,
    count: usize,
}

impl Subscriptions {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn has_subscribers(&self, filter: &str) -> bool {
        self.by_filter.contains_key(filter)
    }

    pub fn insert(&mut self, filter: Arc<str>, session: SessionId, terms: Terms) {
        if self.by_filter.entry(filter).or_default().insert(session, terms).is_none() {
            self.count += 1;
        }
    }

    pub fn remove(&mut self, filter: &str, session: SessionId) {
        let Some(subscribers) = self.by_filter.get_mut(filter) else { return };
        if subscribers.remove(&session).is_some() {
            self.count -= 1;
        }
        if subscribers.is_empty() {
            self.by_filter.remove(filter);
        }
    }

    /// One copy for each subscriber, on the best terms among its filters that match: the given
    /// `wildcards`, and the filter that spells the topic out.
    pub fn copies(
        &self,
        message: &Arc<Message>,
        publisher: SessionId,
        wildcards: &[Arc<str>],
        mut deliver: impl FnMut(SessionId, Delivery),
    ) {
        let mut matches: Vec<_> = (wildcards.iter().chain([&message.topic]))
            .filter_map(|filter| self.by_filter.get(filter))
            .flatten()
            .filter(|&(&session, terms)| !(terms.no_local && session == publisher))
            .collect();
        matches.sort_by_key(|&(session, _)| session);
        for of_one in matches.chunk_by(|a, b| a.0 == b.0) {
            let terms = || of_one.iter().map(|&(_, terms)| terms);
            let qos = terms().map(|terms| terms.qos).max_by_key(|&qos| qos as u8);
            let retain = message.retain && terms().any(|terms| terms.retain_as_published);
            let ids = terms().filter_map(|terms| terms.id).collect();
            if let (Some(&(&session, _)), Some(qos)) = (of_one.first(), qos) {
                deliver(session, Delivery::new(message, qos, Origin::Live { retain }, ids));
            }
        }
    }
}
