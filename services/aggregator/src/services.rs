//! Whether the services themselves are running, and able to keep their state.

use std::collections::BTreeMap;

use headland_fleet::{AlarmBook, Level};
use headland_protocol::{Alarm, Health, ServiceId, Severity, Topic, code};
use headland_service::{Boot, Duration, Instant, Outbox};

use crate::{MAX_TEXT_BYTES, excerpt};

/// Three heartbeats.
const SILENCE: Duration = Duration::from_secs(3);

/// No vehicle drives without these, so they are missed even if they were never heard.
const ESSENTIAL: [&str; 2] = ["collision", "recovery"];

const MAX_SERVICES: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Pulse {
    /// Never heard, and expected since then.
    Awaited(Instant),
    Heard(Instant),
    Down,
}

pub struct Services {
    own_id: ServiceId,
    pulses: BTreeMap<ServiceId, Pulse>,
    book: AlarmBook<(ServiceId, &'static str)>,
    /// No service falls silent before this.
    next_check: Option<Instant>,
}

impl Services {
    pub fn new(boot: &mut Boot) -> Self {
        let (own_id, book) = (boot.id.clone(), AlarmBook::new(boot));
        Self { own_id, pulses: BTreeMap::new(), book, next_check: None }
    }

    /// Takes in a live heartbeat or will. A retained one may be of any age, and proves nothing.
    pub fn hear(&mut self, now: Instant, service: &ServiceId, health: &Health, out: &mut Outbox) {
        if !self.pulses.contains_key(service) {
            if self.pulses.len() >= MAX_SERVICES {
                return out.drop_message(Topic::Health(service.clone()), "too many services");
            }
            // Any instance will do for one that was only expected.
            let is_stand_in = |id: &ServiceId| id.name == service.name && is_essential(id);
            self.forget(now, |id, pulse| is_stand_in(id) && !matches!(pulse, Pulse::Heard(_)), out);
        }
        if health.stopped && self.replica_of(service).is_some() {
            return self.forget(now, |id, _| id == service, out);
        }
        if !health.up {
            return self.lose(now, service, "has stopped, or lost the broker", out);
        }
        if self.pulses.insert(service.clone(), Pulse::Heard(now)) == Some(Pulse::Down) {
            self.book.clear(now, &(service.clone(), code::SERVICE_DISRUPTION), out);
        }
        self.next_check.get_or_insert(now + SILENCE);
        if let Some(cause) = &health.storage_error {
            let text = format!("cannot keep its state on disk: {}", excerpt(cause, MAX_TEXT_BYTES));
            self.raise(now, service, code::STORAGE_FAILED, &text, out);
        } else {
            self.book.clear(now, &(service.clone(), code::STORAGE_FAILED), out);
        }
    }

    /// The mission runs.
    pub fn expect_the_essential(&mut self, now: Instant) {
        for name in ESSENTIAL {
            if !self.pulses.keys().any(|service| service.name.as_str() == name) {
                self.pulses.insert(ServiceId::only(name), Pulse::Awaited(now));
                self.next_check.get_or_insert(now + SILENCE);
            }
        }
    }

    /// A new mission may do without a service that the last one had.
    pub fn forget_the_lost(&mut self, now: Instant, out: &mut Outbox) {
        self.forget(now, |id, pulse| pulse == Pulse::Down && !is_essential(id), out);
    }

    /// We were deaf ourselves, so their silence so far says nothing.
    pub fn reconnected(&mut self, now: Instant) {
        for pulse in self.pulses.values_mut() {
            if let Pulse::Awaited(since) | Pulse::Heard(since) = pulse {
                *since = now;
            }
        }
    }

    pub fn tick(&mut self, now: Instant, out: &mut Outbox) {
        if self.next_check.is_some_and(|at| at <= now) {
            let is_overdue = |pulse: &Pulse| pulse.due().is_some_and(|due| due <= now);
            let overdue = self.pulses.iter().filter(|(_, pulse)| is_overdue(pulse));
            for (service, pulse) in overdue.map(|(id, it)| (id.clone(), *it)).collect::<Vec<_>>() {
                let was_heard = matches!(pulse, Pulse::Heard(_));
                let text = if was_heard { "has fallen silent" } else { "has not been heard" };
                self.lose(now, &service, text, out);
            }
            self.next_check = self.pulses.values().filter_map(|pulse| pulse.due()).min();
        }
        self.book.tick(now, out);
    }

    pub fn next_deadline(&self) -> Instant {
        self.next_check.map_or(self.book.next_deadline(), |at| at.min(self.book.next_deadline()))
    }

    fn lose(&mut self, now: Instant, service: &ServiceId, text: &str, out: &mut Outbox) {
        self.pulses.insert(service.clone(), Pulse::Down);
        let relief = self.replica_of(service).map(|other| format!("; {other} takes its place"));
        let text = format!("{text}{}", relief.unwrap_or_default());
        if *service != self.own_id {
            self.raise(now, service, code::SERVICE_DISRUPTION, &text, out);
        }
    }

    /// Another that runs the same service, and is alive.
    fn replica_of(&self, service: &ServiceId) -> Option<&ServiceId> {
        let mut alive = self.pulses.iter().filter(|(_, pulse)| matches!(pulse, Pulse::Heard(_)));
        alive.find(|(id, _)| *id != service && id.role() == service.role()).map(|(id, _)| id)
    }

    fn forget(&mut self, now: Instant, pick: impl Fn(&ServiceId, Pulse) -> bool, out: &mut Outbox) {
        for (service, _) in self.pulses.extract_if(.., |id, pulse| pick(id, *pulse)) {
            self.book.clear_where(now, |(id, _)| *id == service, out);
        }
    }

    fn raise(
        &mut self,
        now: Instant,
        service: &ServiceId,
        code: &'static str,
        text: &str,
        out: &mut Outbox,
    ) {
        let is_critical = code == code::SERVICE_DISRUPTION
            && is_essential(service)
            && self.replica_of(service).is_none();
        let severity = if is_critical { Severity::Critical } else { Severity::Warning };
        let text = format!("the {service} service {text}");
        let alarm = Alarm::new(code, severity, Vec::new(), text).about(service);
        let level = Level::Fleet(format!("service/{service}"));
        self.book.raise(now, (service.clone(), code), level, alarm, out);
    }
}

impl Pulse {
    fn due(self) -> Option<Instant> {
        match self {
            Self::Awaited(since) | Self::Heard(since) => Some(since + SILENCE),
            Self::Down => None,
        }
    }
}

fn is_essential(service: &ServiceId) -> bool {
    ESSENTIAL.contains(&service.name.as_str())
}
