//! Where a broker is.

use std::fmt;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

const DEFAULT_PORT: u16 = 1883;

/// `mqtt://HOST:PORT`. The port defaults to 1883, and an IPv6 address stands in brackets.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct BrokerUrl {
    /// With its brackets, if it has any.
    pub(crate) host: String,
    pub(crate) port: u16,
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
    let rest = match text.split_once("://") {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("mqtt") => rest,
        Some(("mqtts" | "ssl" | "tls", _)) => return Err("TLS is not supported"),
        _ => return Err("it does not start with mqtt://"),
    };
    let rest = rest.strip_suffix('/').unwrap_or(rest);
    if rest.contains('@') {
        return Err("user names and passwords are not supported");
    }
    if rest.contains(['/', '?', '#']) {
        return Err("nothing may follow the port");
    }
    match host_and_port(rest)? {
        (_, Some(0)) => Err("no broker listens on port 0"),
        (host, port) => Ok(BrokerUrl { host: host.to_owned(), port: port.unwrap_or(DEFAULT_PORT) }),
    }
}

impl FromStr for BrokerUrl {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse(text).map_err(|cause| {
            // A password does not belong in a log.
            let shown = text.rsplit_once('@').map(|(_, host)| format!("...@{host}"));
            Error::Url { text: shown.unwrap_or_else(|| text.to_owned()), cause }
        })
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
        Self { host, port: address.port() }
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
        write!(f, "mqtt://{}:{}", self.host, self.port)
    }
}
