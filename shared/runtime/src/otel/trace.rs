//! One service's step in the trace of a position, a fault or a request.
//!
//! Vehicles know nothing of tracing, and several services hear each report. So a trace's id is a
//! hash of the packet that starts it, which they all work out alike. From there on it travels in
//! the payloads, as `traceparent`.

use std::cell::Cell;

use headland_protocol::{Packet, Topic};
use headland_service::Instant;
use opentelemetry::propagation::{Extractor, TextMapPropagator};
use opentelemetry::trace::{Span as _, SpanId, SpanKind, TraceContextExt, TraceId, Tracer};
use opentelemetry::{Context, KeyValue};
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::{IdGenerator, RandomIdGenerator, SdkTracer, Span};

thread_local! {
    /// The id for the next trace that this thread starts. The SDK has no other way to be given one.
    static CHOSEN: Cell<Option<TraceId>> = const { Cell::new(None) };
}

#[derive(Debug, Default)]
pub struct Ids(RandomIdGenerator);

impl IdGenerator for Ids {
    fn new_trace_id(&self) -> TraceId {
        CHOSEN.take().unwrap_or_else(|| self.0.new_trace_id())
    }

    fn new_span_id(&self) -> SpanId {
        self.0.new_span_id()
    }
}

/// From a packet's arrival until the answers to it are queued.
pub struct Step(Span);

impl Step {
    /// `None` for a packet that neither starts a trace nor carries one on.
    pub(super) fn begin(
        tracer: &SdkTracer,
        name: impl FnOnce() -> String,
        (topic, packet): (&Topic, &Packet),
        arrived: Instant,
    ) -> Option<Self> {
        if packet.retained || topic.is_retained() {
            return None;
        }
        let parent = TraceContextPropagator::new().extract(&Carrier(packet.traceparent()));
        let parent = match topic {
            _ if parent.span().span_context().is_valid() => parent,
            Topic::Telemetry(_) | Topic::Fault(_) | Topic::Request => {
                CHOSEN.set(Some(id_of(packet)));
                Context::new()
            }
            _ => return None,
        };
        let start = std::time::UNIX_EPOCH + (arrived - Instant::ZERO);
        let span = tracer.span_builder(name()).with_kind(SpanKind::Consumer).with_start_time(start);
        let mut span = span.start_with_context(tracer, &parent);
        if span.is_recording() {
            span.set_attribute(KeyValue::new("messaging.system", "mqtt"));
            span.set_attribute(KeyValue::new("messaging.destination.name", packet.topic.clone()));
            span.set_attributes(
                topic.vehicle().map(|id| KeyValue::new("headland.vehicle", id.to_string())),
            );
        }
        Some(Self(span))
    }

    pub(super) fn trace(&self) -> [u8; 16] {
        self.0.span_context().trace_id().to_bytes()
    }

    /// For the answers to carry.
    pub fn traceparent(&self) -> String {
        let it = self.0.span_context();
        format!("00-{}-{}-{:02x}", it.trace_id(), it.span_id(), u8::from(it.is_sampled()))
    }

    /// Ends it, with an event for each answer.
    pub(super) fn end(
        mut self,
        now: Instant,
        answers: impl Iterator<Item = (String, Vec<KeyValue>)>,
    ) {
        // On the clock of its start, which a jump of the calendar does not move.
        let end = std::time::UNIX_EPOCH + (now - Instant::ZERO);
        if self.0.is_recording() {
            answers.for_each(|(name, facts)| self.0.add_event_with_timestamp(name, end, facts));
        }
        self.0.end_with_timestamp(end);
    }
}

struct Carrier(Option<String>);

impl Extractor for Carrier {
    fn get(&self, key: &str) -> Option<&str> {
        self.0.as_deref().filter(|_| key == "traceparent")
    }

    fn keys(&self) -> Vec<&str> {
        vec!["traceparent"]
    }
}

/// Samplers take an id's low bits to be uniform, so this is a real hash.
fn id_of(packet: &Packet) -> TraceId {
    let mut hash = ring::digest::Context::new(&ring::digest::SHA256);
    hash.update(packet.topic.as_bytes());
    hash.update(&packet.payload);
    TraceId::from_bytes(hash.finish().as_ref().first_chunk().copied().unwrap_or_default())
}
