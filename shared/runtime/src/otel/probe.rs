//! What is measured of one service, from the outside: all that it hears and says.

use std::collections::BTreeMap;

use headland_protocol::{Action, Id, Message, Packet, ServiceId, Severity, Site, Topic};
use headland_service::{Duration, Every, Instant};
use opentelemetry::KeyValue;
use opentelemetry::metrics::{Counter, Gauge, Histogram, MeterProvider};
use opentelemetry::trace::TracerProvider;
use opentelemetry_sdk::trace::SdkTracer;

use super::{PROVIDERS, Step};

/// A position that has had no answer by now gets none, and an alarm that was not repeated is over.
const MEMORY: Duration = Duration::from_secs(10);

const REACTION_BOUNDS_S: [f64; 13] =
    [0.0005, 0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0];

pub struct Probe {
    id: ServiceId,
    site: KeyValue,
    service: KeyValue,
    tracer: SdkTracer,
    received: Counter<u64>,
    sent: Counter<u64>,
    dropped: Counter<u64>,
    reaction: Histogram<f64>,
    active_alarms: Gauge<u64>,
    /// When the positions of recent traces reached us; only where commands come from.
    arrivals: Option<BTreeMap<[u8; 16], Instant>>,
    /// Those that the service has said to stand, and when it last did.
    alarms: BTreeMap<Id, (Severity, Instant)>,
    dropped_so_far: u64,
    tally: Every,
}

impl Probe {
    /// `None` unless something is exported.
    pub fn new(id: &ServiceId, site: &Site) -> Option<Self> {
        let (tracing, metering) = PROVIDERS.get()?;
        let meter = metering.meter("headland");
        let counter = |name: &'static str, about: &'static str| {
            meter.u64_counter(name).with_unit("{message}").with_description(about).build()
        };
        let reaction = meter.f64_histogram("headland.reaction.duration").with_unit("s");
        let alarms = meter.u64_gauge("headland.alarms.active").with_unit("{alarm}");
        Some(Self {
            id: id.clone(),
            site: KeyValue::new("headland.site", site.0.to_string()),
            service: KeyValue::new("headland.service", id.to_string()),
            tracer: tracing.tracer("headland"),
            received: counter("headland.messages.received", "Messages that a service took in"),
            sent: counter("headland.messages.sent", "Messages that a service published"),
            dropped: counter("headland.messages.dropped", "Messages that a service refused"),
            reaction: reaction
                .with_description("From a position reaching recovery to the command that it causes")
                .with_boundaries(REACTION_BOUNDS_S.into())
                .build(),
            active_alarms: alarms.with_description("Alarms that a service says stand").build(),
            arrivals: (id.name.as_str() == "recovery").then(BTreeMap::new),
            alarms: BTreeMap::new(),
            dropped_so_far: 0,
            tally: Every::millis(1000),
        })
    }

    pub fn heard(&mut self, topic: Option<&Topic>, packet: &Packet, at: Instant) -> Option<Step> {
        let kind = topic.map_or("other".into(), |topic| topic.filter().to_string());
        self.received.add(1, &self.labels("headland.topic", kind.clone()));
        // The logger hears everything, and answers nothing.
        let topic = topic.filter(|_| self.id.name.as_str() != "logger")?;
        let name = || format!("{} {kind}", self.id.role());
        let step = Step::begin(&self.tracer, name, (topic, packet), at)?;
        if let (Some(arrivals), Topic::Telemetry(_)) = (&mut self.arrivals, topic) {
            arrivals.insert(step.trace(), at);
        }
        Some(step)
    }

    /// `step` is what the messages answer. `dropped` counts from the service's start.
    pub fn said(&mut self, now: Instant, messages: &[Message], step: Option<Step>, dropped: u64) {
        let arrived =
            step.as_ref().and_then(|it| self.arrivals.as_ref()?.get(&it.trace()).copied());
        for message in messages {
            self.sent.add(1, &self.labels("headland.topic", message.topic().filter().to_string()));
            match (message, message.alarm(), arrived) {
                (Message::Command(_, command), _, Some(arrived)) => {
                    let labels = self.labels("headland.action", name_of(&command.action));
                    self.reaction.record(now.since_s(arrived), &labels);
                }
                (_, Some(alarm), _) if alarm.active => {
                    self.alarms.insert(alarm.id.clone(), (alarm.severity, now));
                }
                (_, Some(alarm), _) => drop(self.alarms.remove(&alarm.id)),
                _ => {}
            }
        }
        if let Some(step) = step {
            step.end(now, messages.iter().map(|it| (it.topic().to_string(), facts_of(it))));
        }
        if self.tally.is_due(now) {
            self.count(now, dropped);
        }
    }

    fn count(&mut self, now: Instant, dropped: u64) {
        let more = dropped - std::mem::replace(&mut self.dropped_so_far, dropped);
        self.dropped.add(more, &[self.site.clone(), self.service.clone()]);
        self.arrivals.iter_mut().for_each(|it| it.retain(|_, arrived| now - *arrived < MEMORY));
        self.alarms.retain(|_, (_, said)| now - *said < MEMORY);
        for severity in [Severity::Info, Severity::Warning, Severity::Critical] {
            let count = self.alarms.values().filter(|(it, _)| *it == severity).count();
            self.active_alarms
                .record(count as u64, &self.labels("headland.severity", severity.name()));
        }
    }

    fn labels(&self, key: &'static str, value: impl Into<opentelemetry::Value>) -> [KeyValue; 3] {
        [self.site.clone(), self.service.clone(), KeyValue::new(key, value)]
    }
}

fn facts_of(message: &Message) -> Vec<KeyValue> {
    match (message, message.alarm()) {
        (Message::Command(_, command), _) => vec![
            KeyValue::new("headland.action", name_of(&command.action)),
            KeyValue::new("headland.reason", command.reason.clone()),
        ],
        (_, Some(alarm)) => vec![
            KeyValue::new("headland.code", alarm.code.clone()),
            KeyValue::new("headland.active", alarm.active),
        ],
        _ => Vec::new(),
    }
}

fn name_of(action: &Action) -> &'static str {
    match action {
        Action::Go(_) => "go",
        Action::Pause => "pause",
        Action::Stop => "stop",
    }
}
