//! One agent for each drone.

use headland_protocol::{Filter, ServiceId};
use headland_service::{Blueprint, Input, Instant, Outbox, Service};

struct Idle;

impl Service for Idle {
    fn subscriptions(&self) -> Vec<Filter> {
        Vec::new()
    }
    fn handle(&mut self, _: Instant, _: Input<'_>, _: &mut Outbox) {}
    fn next_deadline(&self) -> Option<Instant> {
        None
    }
}

/// The service.
pub fn blueprint() -> Blueprint {
    Blueprint::new(ServiceId::only("negotiator"), |_| Ok(Idle))
}
