//! The thread that talks HTTP, so that a slow server holds up nothing else.

use std::net::IpAddr;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::{fmt, io, thread};

use headland_service::{Bell, Duration};
use ureq::Agent;
use ureq::http::Uri;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

const TIMEOUT: Duration = Duration::from_secs(10);

/// An `http` or `https` URL. It holds the right to post, so it is never printed.
#[derive(Clone)]
pub struct Address(Uri);

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let uri: Uri = text.trim().parse().map_err(|_| "it is no URL")?;
        if !matches!(uri.scheme_str(), Some("http" | "https")) {
            return Err("it must begin with https:// or http://");
        }
        let host = uri.host().filter(|host| !host.is_empty()).ok_or("it names no host")?;
        let has_port = uri.authority().is_some_and(|all| !all.as_str().ends_with(host));
        if has_port && uri.port_u16().is_none() {
            return Err("its port is no number up to 65535");
        }
        Ok(Self(uri))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Address(secret)")
    }
}

impl Address {
    fn is_local(&self) -> bool {
        let host = self.0.host().unwrap_or_default().trim_matches(['[', ']']);
        host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    }
}

/// Why a post did not arrive.
pub struct Failure {
    pub cause: String,
    /// Whether the server objects to this very notice, and may take others.
    pub is_rejection: bool,
    pub retry_after: Duration,
}

impl Failure {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), is_rejection: false, retry_after: Duration::ZERO }
    }
}

/// Its thread ends when it is dropped.
pub struct Courier {
    bodies: Sender<String>,
    outcomes: Receiver<Result<(), Failure>>,
}

impl Courier {
    pub fn start(address: Address, bell: Bell) -> io::Result<Self> {
        // At its finest levels of logging, the HTTP library quotes the URL.
        log::set_max_level(log::max_level().min(log::LevelFilter::Info));
        let ((bodies, inbox), (outbox, outcomes)) = (mpsc::channel::<String>(), mpsc::channel());
        thread::Builder::new().name("webhook-courier".to_owned()).spawn(move || {
            let agent = agent(&address);
            for body in inbox {
                let _ = outbox.send(post(&agent, &address, &body));
                bell.ring();
            }
        })?;
        Ok(Self { bodies, outcomes })
    }

    /// Says whether the thread is there to take it.
    pub fn send(&self, body: String) -> bool {
        self.bodies.send(body).is_ok()
    }

    pub fn outcome(&self) -> Option<Result<(), Failure>> {
        self.outcomes.try_recv().ok()
    }
}

/// It trusts the system's authorities, or Mozilla's on a system that has none. It follows no
/// redirect, which would turn the post into a GET and count as delivered.
fn agent(address: &Address) -> Agent {
    let system = rustls_native_certs::load_native_certs().certs;
    let roots = match system.is_empty() {
        true => RootCerts::WebPki,
        false => system.iter().map(|der| Certificate::from_der(der).to_owned()).into(),
    };
    #[allow(
        deprecated,
        reason = "it lacks post-quantum key exchange, but is the one library in use"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder().root_certs(roots).unversioned_rustls_crypto_provider(provider);
    let config = Agent::config_builder()
        .tls_config(tls.build())
        .timeout_global(Some(TIMEOUT))
        .max_redirects(0)
        .max_idle_connections(0)
        .http_status_as_error(false)
        .user_agent(concat!("headland/", env!("CARGO_PKG_VERSION")));
    if address.is_local() { config.proxy(None) } else { config }.build().into()
}

fn post(agent: &Agent, address: &Address, body: &str) -> Result<(), Failure> {
    let request = agent.post(&address.0).content_type("application/json");
    let response = request.send(body).map_err(|error| Failure::new(in_words(&error)))?;
    let status = response.status();
    if status.is_success() {
        return Ok(());
    }
    let after_s = response.headers().get("retry-after").and_then(|it| it.to_str().ok());
    Err(Failure {
        cause: format!("the server answers {status}"),
        is_rejection: matches!(status.as_u16(), 400 | 413 | 422),
        retry_after: Duration::from_secs(after_s.and_then(|it| it.parse().ok()).unwrap_or(0)),
    })
}

/// The library's own words may quote the URL.
fn in_words(error: &ureq::Error) -> String {
    match error {
        ureq::Error::Timeout(_) => format!("there is no answer within {} s", TIMEOUT.as_secs()),
        ureq::Error::HostNotFound => "its host is not found".to_owned(),
        ureq::Error::Io(cause) if cause.kind() == io::ErrorKind::InvalidData => {
            "its certificate is not trusted, or it does not speak TLS".to_owned()
        }
        ureq::Error::Io(cause) if cause.raw_os_error().is_some() => cause.kind().to_string(),
        _ => "the server cannot be reached".to_owned(),
    }
}
