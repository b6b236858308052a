//! The service within a host, which may be ended and started again while the host lives on.

use headland_protocol::Filter;
use headland_service::{Bell, Blueprint, Input, Instant, Outbox, Service, StateError};

pub struct Tenant {
    blueprint: Blueprint,
    seed: u64,
    pub bell: Bell,
    service: Option<Box<dyn Service>>,
    /// What the service itself listens to.
    pub filters: Vec<Filter>,
    pub out: Outbox,
}

impl Tenant {
    pub fn new(
        blueprint: &Blueprint,
        seed: u64,
        stored: Option<String>,
        bell: Bell,
    ) -> Result<Self, StateError> {
        let service = blueprint.build_with_bell(seed, stored, bell.clone())?;
        let (filters, out) = (service.subscriptions(), Outbox::default());
        Ok(Self { blueprint: blueprint.clone(), seed, bell, service: Some(service), filters, out })
    }

    pub fn is_running(&self) -> bool {
        self.service.is_some()
    }

    pub fn is_ready(&self) -> bool {
        self.service.as_ref().is_some_and(|service| service.is_ready())
    }

    /// Drops it, and all that it has asked for and not yet had.
    pub fn end(&mut self) {
        if self.service.take().is_some() {
            drop((self.out.take_save(), self.out.take_messages()));
        }
    }

    /// Somebody must act, so a state that cannot be read, such as a later release's, is left out.
    pub fn start_again(&mut self, state: Option<String>) {
        self.seed = self.seed.wrapping_add(1);
        let build = |state| self.blueprint.build_with_bell(self.seed, state, self.bell.clone());
        let built = build(state).or_else(|cause| {
            tracing::error!("it starts without its predecessor's state: {cause}");
            build(None)
        });
        self.service = built.inspect_err(|cause| tracing::error!("it cannot start: {cause}")).ok();
    }

    pub fn handle(&mut self, now: Instant, input: Input<'_>) {
        if let Some(service) = &mut self.service {
            service.handle(now, input, &mut self.out);
        }
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.service.as_ref()?.next_deadline()
    }
}
