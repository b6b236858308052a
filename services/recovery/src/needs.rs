//! The services without which nothing may move.

use std::collections::BTreeMap;

use headland_protocol::{Health, ServiceId};
use headland_service::Instant;

/// Two heartbeats may be lost. The loss of collision shows sooner, in its clearances.
const SILENCE_S: f64 = 3.5;

/// For each needed service, when each of its replicas was last heard at work.
#[derive(Debug)]
pub(crate) struct Needs(BTreeMap<String, BTreeMap<ServiceId, Instant>>);

impl Needs {
    pub fn new(names: &[String]) -> Self {
        Self(names.iter().map(|name| (name.clone(), BTreeMap::new())).collect())
    }

    /// Takes in a live heartbeat or will, and says whether a needed service has just gone.
    pub fn hear(&mut self, now: Instant, service: &ServiceId, health: &Health) -> bool {
        let mut has_gone = false;
        for (name, replicas) in &mut self.0 {
            let Some(part) = name.strip_prefix(service.name.as_str()) else { continue };
            if part.is_empty() || part.strip_prefix('-') == Some(service.instance.as_str()) {
                let was_there = !replicas.is_empty();
                replicas.retain(|id, heard| id != service && now.since_s(*heard) <= SILENCE_S);
                replicas.extend(health.is_at_work().then(|| (service.clone(), now)));
                has_gone |= was_there && replicas.is_empty();
            }
        }
        has_gone
    }

    pub fn silent(&self, now: Instant) -> impl Iterator<Item = &str> {
        let is_alive = move |heard: &Instant| now.since_s(*heard) <= SILENCE_S;
        let silent = self.0.iter().filter(move |(_, replicas)| !replicas.values().any(is_alive));
        silent.map(|(name, _)| name.as_str())
    }
}
