//! The services without which nothing may move.

use std::collections::BTreeMap;

use headland_protocol::{Health, ServiceId};
use headland_service::Instant;

/// Two heartbeats may be lost. The loss of collision shows sooner, in its clearances.
const SILENCE_S: f64 = 3.5;

/// When each needed service was last heard alive.
#[derive(Debug)]
pub(crate) struct Needs(BTreeMap<String, Option<Instant>>);

impl Needs {
    pub fn new(names: &[String]) -> Self {
        Self(names.iter().map(|name| (name.clone(), None)).collect())
    }

    /// Takes in a live heartbeat or will, and says whether a needed service has just gone.
    pub fn hear(&mut self, now: Instant, service: &ServiceId, health: &Health) -> bool {
        let may_be_needed = self.0.keys().any(|name| name.starts_with(service.name.as_str()));
        let heard = may_be_needed.then(|| self.0.get_mut(&service.to_string())).flatten();
        heard.is_some_and(|heard| {
            *heard = health.up.then_some(now);
            !health.up
        })
    }

    pub fn silent(&self, now: Instant) -> impl Iterator<Item = &str> {
        let is_alive = move |heard: &Instant| now.since_s(*heard) <= SILENCE_S;
        let silent = self.0.iter().filter(move |(_, heard)| !heard.as_ref().is_some_and(is_alive));
        silent.map(|(name, _)| name.as_str())
    }
}
