//! The mission service: the owner of the plan and of the mission's phase.

mod delivery;
mod life;
mod state;

use std::sync::Arc;

use headland_protocol::{Filter, ServiceId};
use headland_service::{Blueprint, Input, Instant, Outbox, Service};
use life::Life;
pub use state::Previous;
use state::State;

use crate::Planned;

/// How the service is to behave in this life.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Options {
    /// Start the mission, once, when every vehicle that is not retired has reported.
    pub start: bool,
}

/// The mission service. Stored state wins over `planned`; with neither, it has nothing to say.
pub fn blueprint(planned: Option<Planned>, options: Options) -> Blueprint {
    let planned = planned.map(Arc::new);
    Blueprint::new(ServiceId::only("mission"), move |boot| {
        let life = match boot.restore::<State>()? {
            Some(state) => Some(Life::resumed(state, options)),
            None => planned.clone().map(|planned| Life::new(State::new(planned), options)),
        };
        if life.is_none() {
            tracing::warn!("the mission service has no mission file and no stored mission");
        }
        Ok(MissionService(life))
    })
}

struct MissionService(Option<Life>);

impl Service for MissionService {
    fn subscriptions(&self) -> Vec<Filter> {
        use Filter::{FleetAlarms, Requests, Resend, Status, Telemetry};
        vec![Requests, Resend, Telemetry, FleetAlarms, Status]
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        if let Some(life) = &mut self.0 {
            life.handle(now, input, out);
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        self.0.as_ref().map(Life::next_deadline)
    }
}
