//! One life of a service, and all that every driver does alike: heartbeats, decoding, deadlines.

use headland_protocol::{Filter, Health, Message, Packet, ServiceId, Site};
use headland_service::{
    Bell, Blueprint, Duration, Input, Instant, Outbox, Service, StateError, Ticket,
};

const HEARTBEAT: Duration = Duration::from_secs(1);

/// The pause forced on a service that asks again for a time that has passed. Without it, virtual
/// time would stand still and a live thread would spin.
const BREATHER: Duration = Duration::from_millis(1);

/// How long a driver waits before it tries a failed save again.
pub const SAVE_RETRY: Duration = Duration::from_secs(1);

pub struct Host {
    id: ServiceId,
    site: Site,
    service: Box<dyn Service>,
    bell: Bell,
    filters: Vec<Filter>,
    next_heartbeat: Instant,
    no_deadline_before: Instant,
    storage_error: Option<String>,
    /// The driver empties it after each call.
    pub out: Outbox,
}

impl Host {
    pub fn new(
        blueprint: &Blueprint,
        site: &Site,
        seed: u64,
        stored: Option<String>,
        bell: Bell,
    ) -> Result<Self, StateError> {
        let service = blueprint.build_with_bell(seed, stored, bell.clone())?;
        let mut filters = service.subscriptions();
        // A broker delivers a copy for each filter that matches.
        filters.sort_unstable();
        filters.dedup();
        if filters.contains(&Filter::Everything) {
            filters = vec![Filter::Everything];
        }
        Ok(Self {
            id: blueprint.id.clone(),
            site: site.clone(),
            service,
            bell,
            filters,
            next_heartbeat: Instant::ZERO,
            no_deadline_before: Instant::ZERO,
            storage_error: None,
            out: Outbox::default(),
        })
    }

    /// What the broker says for a service that vanishes.
    pub fn last_will(id: &ServiceId) -> Message {
        Message::Health(id.clone(), Health::default())
    }

    /// No two of them overlap.
    pub fn filters(&self) -> &[Filter] {
        &self.filters
    }

    pub fn wants_packets(&self) -> bool {
        self.filters == [Filter::Everything]
    }

    pub fn connected(&mut self, now: Instant) {
        self.handle(now, Input::Connected);
        self.report_health(now, true);
    }

    pub fn message(&mut self, now: Instant, message: &Message, retained: bool) {
        self.handle(now, if retained { Input::Retained(message) } else { Input::Message(message) });
    }

    pub fn packet(&mut self, now: Instant, packet: &Packet) {
        if self.wants_packets() {
            return self.handle(now, Input::Packet(packet));
        }
        match packet.open(&self.site) {
            Some(Ok(message)) => self.message(now, &message, packet.retained),
            Some(Err(invalid)) => self.out.drop_message(packet.topic.escape_debug(), invalid),
            None => {}
        }
    }

    pub fn rung(&mut self, now: Instant) {
        self.bell.answer();
        self.handle(now, Input::Rung);
    }

    /// How a save has ended.
    pub fn saved(&mut self, now: Instant, outcome: Result<Ticket, String>) {
        match outcome {
            Ok(ticket) => {
                self.storage_error = None;
                self.handle(now, Input::Saved(ticket));
            }
            Err(cause) => self.storage_error = Some(cause),
        }
    }

    /// When [`Self::wake`] next has work to do.
    pub fn next_wake(&self) -> Instant {
        self.deadline().map_or(self.next_heartbeat, |due| due.min(self.next_heartbeat))
    }

    /// Does what is due. The heartbeat comes from here, so a hung service falls silent.
    pub fn wake(&mut self, now: Instant) {
        if self.deadline().is_some_and(|due| due <= now) {
            self.handle(now, Input::Deadline);
            if self.deadline().is_some_and(|due| due <= now) {
                self.no_deadline_before = now + BREATHER;
            }
        }
        if self.next_heartbeat <= now {
            self.report_health(now, true);
        }
    }

    pub fn shut_down(&mut self, now: Instant) {
        self.handle(now, Input::Shutdown);
        self.report_health(now, false);
    }

    fn deadline(&self) -> Option<Instant> {
        self.service.next_deadline().map(|due| due.max(self.no_deadline_before))
    }

    fn handle(&mut self, now: Instant, input: Input<'_>) {
        self.service.handle(now, input, &mut self.out);
    }

    fn report_health(&mut self, now: Instant, up: bool) {
        let storage_error = self.storage_error.clone();
        let health = Health { up, dropped: self.out.dropped(), storage_error, ..Health::default() };
        self.out.publish(Message::Health(self.id.clone(), health));
        self.next_heartbeat = now + HEARTBEAT;
    }
}
