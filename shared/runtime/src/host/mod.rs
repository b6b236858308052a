//! One life of a service, and all that every driver does alike: heartbeats, decoding, deadlines,
//! and its dealings with its replicas.

mod company;
mod election;
mod estate;
mod office;
mod roster;
mod shard;
mod tenant;

use company::Company;
pub use estate::Estate;
use headland_protocol::{Filter, Health, Message, Packet, ServiceId, Site, Topic};
use headland_service::{Bell, Blueprint, Duration, Input, Instant, Save, StateError, Ticket};
pub use roster::MAX_REPLICAS;
use tenant::Tenant;

const HEARTBEAT: Duration = Duration::from_secs(1);

/// The pause forced on a service that asks again for a time that has passed. Without it, virtual
/// time would stand still and a live thread would spin.
const BREATHER: Duration = Duration::from_millis(1);

/// How long a driver waits before it tries a failed save again.
pub const SAVE_RETRY: Duration = Duration::from_secs(1);

pub struct Host {
    id: ServiceId,
    site: Site,
    tenant: Tenant,
    company: Option<Company>,
    filters: Vec<Filter>,
    next_heartbeat: Instant,
    no_deadline_before: Instant,
    storage_error: Option<String>,
    is_stopped: bool,
}

impl Host {
    pub fn new(
        blueprint: &Blueprint,
        site: &Site,
        seed: u64,
        stored: Option<String>,
        bell: Bell,
    ) -> Result<Self, StateError> {
        let (company, state) = Company::new(&blueprint.id, blueprint.sharing, seed, stored);
        let tenant = Tenant::new(blueprint, seed, state, bell)?;
        let mut filters = tenant.filters.clone();
        filters.extend(company.iter().flat_map(|_| [Filter::Health, Filter::Handovers]));
        // A broker delivers a copy for each filter that matches.
        filters.sort_unstable();
        filters.dedup();
        if filters.contains(&Filter::Everything) {
            filters = vec![Filter::Everything];
        }
        Ok(Self {
            id: blueprint.id.clone(),
            site: site.clone(),
            tenant,
            company,
            filters,
            next_heartbeat: Instant::ZERO,
            no_deadline_before: Instant::ZERO,
            storage_error: None,
            is_stopped: false,
        })
    }

    /// What the broker says for it if it vanishes.
    pub fn last_will(&self) -> Message {
        let replica = self.company.as_ref().map(Company::epitaph);
        Message::Health(self.id.clone(), Health { replica, ..Health::default() })
    }

    /// No two of them overlap.
    pub fn filters(&self) -> &[Filter] {
        &self.filters
    }

    pub fn wants_packets(&self) -> bool {
        self.filters == [Filter::Everything]
    }

    /// How many messages were refused.
    pub fn dropped(&self) -> u64 {
        self.tenant.out.dropped()
    }

    pub fn connected(&mut self, now: Instant) {
        if let Some(company) = &mut self.company {
            company.connected(now);
            company.review(now, None, &mut self.tenant);
        }
        self.tenant.handle(now, Input::Connected);
        self.next_heartbeat = now;
    }

    pub fn message(&mut self, now: Instant, message: &Message, retained: bool) {
        if let Some(company) = &mut self.company {
            company.hear(now, message, retained, &mut self.tenant);
            let topic = message.topic();
            if company.ignores(&topic) || !self.tenant.filters.contains(&topic.filter()) {
                return;
            }
        }
        let input = if retained { Input::Retained(message) } else { Input::Message(message) };
        self.tenant.handle(now, input);
    }

    /// Whether a topic is of another replica's vehicle, and need not even be decoded.
    pub fn ignores(&self, topic: &Topic) -> bool {
        self.company.as_ref().is_some_and(|company| company.ignores(topic))
    }

    pub fn packet(&mut self, now: Instant, packet: &Packet) {
        if self.wants_packets() {
            return self.tenant.handle(now, Input::Packet(packet));
        }
        match packet.open(&self.site) {
            Some(Ok(message)) => self.message(now, &message, packet.retained),
            Some(Err(cause)) => self.tenant.out.drop_message(packet.topic.escape_debug(), cause),
            None => {}
        }
    }

    pub fn rung(&mut self, now: Instant) {
        self.tenant.bell.answer();
        self.tenant.handle(now, Input::Rung);
    }

    /// How a save has ended.
    pub fn saved(&mut self, now: Instant, outcome: Result<Ticket, String>) {
        match outcome {
            Ok(ticket) => {
                self.storage_error = None;
                self.tenant.handle(now, Input::Saved(ticket));
            }
            Err(cause) => self.storage_error = Some(cause),
        }
    }

    /// When [`Self::wake`] next has work to do.
    pub fn next_wake(&self) -> Instant {
        let company = self.company.as_ref().and_then(Company::next_deadline);
        self.deadline().into_iter().chain(company).fold(self.next_heartbeat, Instant::min)
    }

    /// Does what is due.
    pub fn wake(&mut self, now: Instant) {
        if let Some(company) = &mut self.company
            && company.next_deadline().into_iter().any(|due| due <= now)
        {
            company.review(now, None, &mut self.tenant);
        }
        if self.deadline().is_some_and(|due| due <= now) {
            self.tenant.handle(now, Input::Deadline);
            if self.deadline().is_some_and(|due| due <= now) {
                self.no_deadline_before = now + BREATHER;
            }
        }
    }

    pub fn shut_down(&mut self, now: Instant) {
        self.tenant.handle(now, Input::Shutdown);
        (self.is_stopped, self.next_heartbeat) = (true, now);
    }

    /// Adds what is to be published to `messages`, and returns what is to be saved. The driver
    /// calls it after each of the above. Heartbeats come from here, so a hung service falls silent.
    pub fn take_effects(&mut self, now: Instant, messages: &mut Vec<Message>) -> Option<Save> {
        let is_beat = self.next_heartbeat <= now;
        let Some(company) = &mut self.company else {
            messages.extend(self.tenant.out.take_messages());
            messages.extend(is_beat.then(|| self.heartbeat(now)));
            return self.tenant.out.take_save();
        };
        // Before the heartbeat, which would hide that it has been away.
        if is_beat {
            company.review(now, None, &mut self.tenant);
        }
        let save = company.take_save(self.tenant.out.take_save());
        let has_news = company.has_news(now);
        let start = messages.len();
        messages.extend(self.tenant.out.take_messages().filter(|it| company.lets_out(now, it)));
        messages.extend(company.take_handover(now));
        // The others hear that it acts before anything that it does, and that it has gone after.
        if is_beat || has_news {
            let place = if self.is_stopped { messages.len() } else { start };
            messages.insert(place, self.heartbeat(now));
        }
        save
    }

    fn deadline(&self) -> Option<Instant> {
        self.tenant.next_deadline().map(|due| due.max(self.no_deadline_before))
    }

    fn heartbeat(&mut self, now: Instant) -> Message {
        self.next_heartbeat = now + HEARTBEAT;
        let health = Health {
            up: !self.is_stopped,
            stopped: self.is_stopped,
            dropped: self.dropped(),
            storage_error: self.storage_error.clone(),
            replica: self.company.as_mut().map(|company| company.beat(now)),
        };
        Message::Health(self.id.clone(), health)
    }
}
