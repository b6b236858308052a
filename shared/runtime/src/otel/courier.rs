//! Carries exports to the collector. It blocks, on the exporter's own thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use opentelemetry_http::{Bytes, HttpClient, HttpError, Request, Response};
use ureq::Agent;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

use super::wishes::Signal;
use crate::Error;

const DEFAULT_TIMEOUT_MS: u64 = 10_000;
const MAX_ANSWER_BYTES: u64 = 1024 * 1024;

#[derive(Debug)]
pub struct Courier {
    signal: Signal,
    agent: Agent,
    is_failing: AtomicBool,
}

impl Courier {
    pub fn new(signal: Signal) -> Result<Self, Error> {
        let timeout_ms = signal.option("TIMEOUT").map(|(origin, text)| {
            let cause = format!("{text:?} is not a number of milliseconds");
            text.parse().map_err(|_| Error::Setting { origin, cause })
        });
        let timeout = Duration::from_millis(timeout_ms.transpose()?.unwrap_or(DEFAULT_TIMEOUT_MS));
        #[allow(deprecated, reason = "the other provider needs a long C build")]
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
            .root_certs(roots(signal)?);
        let config = Agent::config_builder().timeout_global(Some(timeout)).tls_config(tls.build());
        let agent = config.http_status_as_error(false).build().new_agent();
        Ok(Self { signal, agent, is_failing: AtomicBool::new(false) })
    }

    fn post(&self, request: Request<Bytes>) -> Result<Response<Bytes>, ureq::Error> {
        let (head, body) = request.into_parts();
        let (head, mut body) = self.agent.run(Request::from_parts(head, &body[..]))?.into_parts();
        let body = body.with_config().limit(MAX_ANSWER_BYTES).read_to_vec()?;
        Ok(Response::from_parts(head, body.into()))
    }
}

#[async_trait::async_trait]
impl HttpClient for Courier {
    async fn send_bytes(&self, request: Request<Bytes>) -> Result<Response<Bytes>, HttpError> {
        let answer = self.post(request);
        let failure = match &answer {
            Ok(answer) if answer.status().is_success() => None,
            Ok(answer) => Some(format!("it answers {}", answer.status())),
            Err(cause) => Some(cause.to_string()),
        };
        let was_failing = self.is_failing.swap(failure.is_some(), Ordering::Relaxed);
        if let Some(cause) = failure.filter(|_| !was_failing) {
            tracing::warn!("{} do not reach the collector: {cause}", self.signal.name());
        }
        Ok(answer?)
    }
}

fn roots(signal: Signal) -> Result<RootCerts, Error> {
    let Some((origin, path)) = signal.option("CERTIFICATE") else { return Ok(RootCerts::WebPki) };
    let pem = std::fs::read(&path).map_err(Error::file(path.as_ref(), "read the certificate"))?;
    let certificate = |item| if let Ok(PemItem::Certificate(it)) = item { Some(it) } else { None };
    match Vec::from_iter(parse_pem(&pem).filter_map(certificate)) {
        none if none.is_empty() => {
            Err(Error::Setting { origin, cause: format!("{path} holds no PEM certificate") })
        }
        certificates => Ok(RootCerts::new_with_certs(&certificates)),
    }
}
