//! Where a broker is, and how a client gets in.

use std::fmt;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use headland_access::Login;
use rustls::ClientConfig;
use rustls::pki_types::CertificateDer;
use serde::{Deserialize, Serialize};

use crate::Error;

const PLAIN_PORT: u16 = 1883;
const TLS_PORT: u16 = 8883;

/// `mqtt://HOST:PORT` or `mqtts://HOST:PORT`, with `USER:PASSWORD@` before the host if need be.
///
/// The port defaults to 1883, or to 8883 with TLS, and an IPv6 address stands in brackets. It is
/// written without its login.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct BrokerUrl {
    /// With its brackets, if it has any.
    pub(crate) host: String,
    pub(crate) port: u16,
    is_tls: bool,
    /// An address may name the user, and leave the password empty for the settings to give.
    pub(crate) login: Option<Arc<Login>>,
    /// Without these, the system's are trusted.
    authorities: Option<Arc<[CertificateDer<'static>]>>,
}

impl BrokerUrl {
    /// The same address, reached with TLS.
    pub fn with_tls(self) -> Self {
        Self { is_tls: true, ..self }
    }

    /// The same broker, entered as this user.
    pub fn with_login(self, login: Login) -> Self {
        Self { login: Some(login.into()), ..self }
    }

    /// Trusts the authorities in a PEM file, and no others.
    pub fn trusting(self, file: &Path) -> Result<Self, Error> {
        Ok(Self { authorities: Some(headland_access::read_certificates(file)?.into()), ..self })
    }

    /// Whether it is `mqtts://`.
    pub fn is_tls(&self) -> bool {
        self.is_tls
    }

    /// Whom it logs in as.
    pub fn user(&self) -> Option<&str> {
        self.login.as_ref().map(|login| login.user.as_str())
    }

    pub(crate) fn tls(&self) -> Result<Option<Arc<ClientConfig>>, Error> {
        let trusted = match &self.authorities {
            _ if !self.is_tls => return Ok(None),
            Some(authorities) => authorities.to_vec(),
            None => rustls_native_certs::load_native_certs().certs,
        };
        Ok(Some(headland_access::client_config(trusted)?))
    }
}

/// Reads `HOST` or `HOST:PORT`, without looking the host up.
pub(crate) fn host_and_port(text: &str) -> Result<(&str, Option<u16>), &'static str> {
    let (host, port) = match text.rsplit_once(':') {
        Some((host, port)) if !text.ends_with(']') => (host, Some(port)),
        _ => (text, None),
    };
    let in_name = |byte: u8| byte.is_ascii_alphanumeric() || b"-._".contains(&byte);
    match host.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(inner) if inner.parse::<Ipv6Addr>().is_ok() => {}
        Some(_) => return Err("the brackets hold no IPv6 address"),
        None if host.is_empty() => return Err("the host is missing"),
        None if host.contains(':') => return Err("an IPv6 address needs brackets, as in [::1]"),
        None if host.bytes().all(in_name) => {}
        None => return Err("the host is neither a name nor an address"),
    }
    let port = port.map(str::parse).transpose();
    Ok((host, port.map_err(|_| "the port is not a number up to 65535")?))
}

fn parse(text: &str) -> Result<BrokerUrl, &'static str> {
    let (scheme, rest) = text.split_once("://").unwrap_or_default();
    let (is_tls, usual_port) = match scheme.to_ascii_lowercase().as_str() {
        "mqtt" => (false, PLAIN_PORT),
        "mqtts" | "ssl" | "tls" => (true, TLS_PORT),
        _ => return Err("it does not start with mqtt:// or mqtts://"),
    };
    let rest = rest.strip_suffix('/').unwrap_or(rest);
    let (login, rest) = match rest.rsplit_once('@') {
        Some((login, rest)) => (Some(parse_login(login)?.into()), rest),
        None => (None, rest),
    };
    if rest.contains(['/', '?', '#']) {
        return Err("nothing may follow the port");
    }
    let (host, port) = host_and_port(rest)?;
    match port.unwrap_or(usual_port) {
        0 => Err("no broker listens on port 0"),
        port => Ok(BrokerUrl { host: host.to_owned(), port, is_tls, login, authorities: None }),
    }
}

fn parse_login(text: &str) -> Result<Login, &'static str> {
    let (user, password) = text.split_once(':').unwrap_or((text, ""));
    if user.is_empty() {
        return Err("the user's name is missing");
    }
    let unescaped = |text| unescape(text).ok_or("a % in the login is not an escape, such as %25");
    Ok(Login { user: unescaped(user)?, password: unescaped(password)?.into() })
}

fn unescape(text: &str) -> Option<String> {
    let mut parts = text.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at_checked(2).filter(|_| !part.starts_with('+'))?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8(bytes).ok()
}

impl FromStr for BrokerUrl {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse(text).map_err(|cause| Error::Url { text: without_password(text), cause })
    }
}

/// Without an `@`, what should have been a port may be a password whose host was forgotten.
fn without_password(text: &str) -> String {
    let is_no_port = |rest: &str| rest.contains(char::is_alphabetic) && !rest.starts_with("//");
    match (text.rsplit_once('@'), text.rsplit_once(':')) {
        (Some((_, host)), _) => format!("...@{host}"),
        (None, Some((start, rest))) if is_no_port(rest) => format!("{start}:..."),
        _ => text.to_owned(),
    }
}

/// A broker that listens on all addresses is reached over loopback.
impl From<SocketAddr> for BrokerUrl {
    fn from(address: SocketAddr) -> Self {
        let host = match address {
            SocketAddr::V4(v4) if v4.ip().is_unspecified() => Ipv4Addr::LOCALHOST.to_string(),
            SocketAddr::V6(v6) if v6.ip().is_unspecified() => format!("[{}]", Ipv6Addr::LOCALHOST),
            SocketAddr::V4(v4) => v4.ip().to_string(),
            SocketAddr::V6(v6) => format!("[{}]", v6.ip()),
        };
        Self { host, port: address.port(), is_tls: false, login: None, authorities: None }
    }
}

impl TryFrom<String> for BrokerUrl {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<BrokerUrl> for String {
    fn from(url: BrokerUrl) -> Self {
        url.to_string()
    }
}

impl fmt::Display for BrokerUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = if self.is_tls { "mqtts" } else { "mqtt" };
        write!(f, "{scheme}://{}:{}", self.host, self.port)
    }
}
