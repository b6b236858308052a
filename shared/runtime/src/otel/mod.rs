//! Traces and metrics over OTLP, as the standard `OTEL_*` variables ask for them.
//!
//! Services hand spans and readings to bounded queues and never wait. Threads of the exporter's own
//! send them, so a dead collector costs only what it would have been told.

mod courier;
mod probe;
mod trace;
mod wishes;

use std::sync::{OnceLock, mpsc};
use std::time::Duration;

use opentelemetry::KeyValue;
use opentelemetry_otlp::{MetricExporter, SpanExporter, WithHttpConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::metrics::SdkMeterProvider;
use opentelemetry_sdk::trace::{Sampler, SdkTracerProvider};

use courier::Courier;
pub(crate) use probe::Probe;
pub(crate) use trace::Step;
use wishes::{Signal, variable};

use crate::Error;
use crate::live::clock;

/// How long the end of a process waits for the last export.
const LAST_EXPORT: Duration = Duration::from_secs(1);

static PROVIDERS: OnceLock<(SdkTracerProvider, SdkMeterProvider)> = OnceLock::new();

/// While it lives, the services that this process starts are traced and measured, if the
/// environment asks for that. Dropping it sends what is left.
#[derive(Debug)]
pub struct Export(());

impl Export {
    /// `name` is the process's `service.name`, unless the environment gives one.
    pub fn begin(name: &str) -> Result<Self, Error> {
        let (traces, metrics) = (Signal::Traces.is_wanted()?, Signal::Metrics.is_wanted()?);
        if !traces && !metrics {
            return Ok(Self(()));
        }
        let refuse = |cause: &dyn ToString| Error::Setting {
            origin: "OTEL_EXPORTER_OTLP_*".into(),
            cause: cause.to_string(),
        };
        let resource = resource(name);
        let mut tracing = SdkTracerProvider::builder().with_resource(resource.clone());
        tracing = match traces {
            true => {
                let http = SpanExporter::builder().with_http();
                let exporter = http.with_http_client(Courier::new(Signal::Traces)?).build();
                tracing.with_batch_exporter(exporter.map_err(|cause| refuse(&cause))?)
            }
            // The reaction time is measured along traces, whether or not they are kept.
            false => tracing.with_sampler(Sampler::AlwaysOff),
        };
        let mut metering = SdkMeterProvider::builder().with_resource(resource);
        if metrics {
            let http = MetricExporter::builder().with_http();
            let exporter = http.with_http_client(Courier::new(Signal::Metrics)?).build();
            metering = metering.with_periodic_exporter(exporter.map_err(|cause| refuse(&cause))?);
        }
        PROVIDERS.get_or_init(|| {
            (tracing.with_id_generator(trace::Ids::default()).build(), metering.build())
        });
        Ok(Self(()))
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        let Some((tracing, metering)) = PROVIDERS.get() else { return };
        let (traced, done) = mpsc::channel::<()>();
        let metered = traced.clone();
        let _ = std::thread::Builder::new().spawn(move || drop((tracing.shutdown(), traced)));
        let _ = std::thread::Builder::new().spawn(move || drop((metering.shutdown(), metered)));
        let _ = done.recv_timeout(LAST_EXPORT);
    }
}

fn resource(name: &str) -> Resource {
    let attributes = variable("OTEL_RESOURCE_ATTRIBUTES").unwrap_or_default();
    let is_given = |key: &str| attributes.contains(&format!("{key}="));
    let mut own = vec![
        KeyValue::new("service.version", env!("CARGO_PKG_VERSION")),
        KeyValue::new("service.instance.id", format!("{:016x}", clock::entropy())),
        KeyValue::new("process.pid", i64::from(std::process::id())),
    ];
    if variable("OTEL_SERVICE_NAME").is_none() {
        own.push(KeyValue::new("service.name", name.to_owned()));
    }
    own.retain(|attribute| !is_given(attribute.key.as_str()));
    Resource::builder().with_attributes(own).build()
}
