//! Which services are at work.

use std::collections::BTreeMap;

use headland_protocol::{Health, ServiceId};
use headland_service::Instant;
use serde::Serialize;

use super::OLD_S;

/// Replicas included.
const MAX_SERVICES: usize = 1000;

/// These are missed even if they have never been heard.
const ESSENTIAL: [&str; 4] = ["collision", "mission", "notifier", "recovery"];

#[derive(Default)]
pub(super) struct Services {
    first_heard: Option<Instant>,
    replicas: BTreeMap<ServiceId, (Instant, Health)>,
}

#[derive(Debug, Default, Serialize)]
pub(super) struct ServiceFrame<'a> {
    name: String,
    /// How many of its replicas do its work. With none, it is down.
    at_work: usize,
    standing_by: usize,
    /// Those that have died or fallen silent, and were not shut down.
    lost: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    storage_error: Option<&'a str>,
}

impl Services {
    pub fn hear(&mut self, now: Instant, service: &ServiceId, health: &Health) {
        self.first_heard.get_or_insert(now);
        if self.replicas.len() < MAX_SERVICES || self.replicas.contains_key(service) {
            self.replicas.insert(service.clone(), (now, health.clone()));
        }
    }

    /// A new mission does not miss what the last one did without.
    pub fn forget_the_gone(&mut self, now: Instant) {
        self.replicas.retain(|_, (heard, health)| is_alive(now, *heard, health));
    }

    pub fn frame(&self, now: Instant) -> Vec<ServiceFrame<'_>> {
        let has_listened = self.first_heard.is_some_and(|first| now.since_s(first) > OLD_S);
        let expected = ESSENTIAL.into_iter().filter(|_| has_listened).map(ServiceId::only);
        let mut roles: BTreeMap<_, _> = expected.map(|id| (id, ServiceFrame::default())).collect();
        for (id, (heard, health)) in &self.replicas {
            let role = roles.entry(id.role()).or_default();
            if is_alive(now, *heard, health) {
                role.at_work += usize::from(health.is_at_work());
                role.standing_by += usize::from(!health.is_at_work());
                role.storage_error = role.storage_error.or(health.storage_error.as_deref());
            } else {
                role.lost += usize::from(!health.stopped);
            }
        }
        roles.into_iter().map(|(id, role)| ServiceFrame { name: id.to_string(), ..role }).collect()
    }
}

fn is_alive(now: Instant, heard: Instant, health: &Health) -> bool {
    health.up && now.since_s(heard) <= OLD_S
}
