//! Sequences and guards a cable-driven agribot.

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
pub fn blueprint(_tables: Tables) -> Blueprint {
    Blueprint::new(ServiceId::only("sequencer"), |_| Ok(Idle))
}

/// What a user can change without compiling.
#[derive(Debug, Clone)]
pub struct Tables;

impl Tables {
    /// Their names in the folder of tables.
    pub const FILES: &[&str] = &[];

    /// Each from `folder` where it is there, and otherwise the one that is built in.
    pub fn load(_folder: Option<&std::path::Path>) -> Result<Self, std::io::Error> {
        Ok(Self)
    }
}
