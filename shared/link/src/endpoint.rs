//! Where a link's bytes come from.

use std::fmt;
use std::net::{IpAddr, Ipv6Addr};

use crate::Error;

/// A host's name or address, and a port.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct HostPort {
    /// In lower case, and without the brackets of an IPv6 address.
    pub host: String,
    /// Never 0.
    pub port: u16,
}

impl HostPort {
    pub(crate) fn parse(text: &str, usual_port: Option<u16>) -> Result<Self, Error> {
        let (host, port) = match text.rsplit_once(':').filter(|_| !text.ends_with(']')) {
            Some((host, digits)) => {
                let refusal = || Error::new(format!("the port {digits:?} is not from 1 to 65535"));
                (host, digits.parse().ok().filter(|&port| port > 0).ok_or_else(refusal)?)
            }
            None => (text, usual_port.ok_or(Error::new("the port is missing; write HOST:PORT"))?),
        };
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-._".contains(letter);
        let bracketed = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
        let host = match bracketed.and_then(|host| host.parse::<Ipv6Addr>().ok()) {
            Some(address) => address.to_string(),
            None if !host.is_empty() && host.chars().all(is_plain) => host.to_lowercase(),
            None => {
                return Err(Error::new(format!(
                    "{host:?} is no host; write a name, or an address such as 127.0.0.1, 0.0.0.0 \
                     or [::1]"
                )));
            }
        };
        Ok(Self { host, port })
    }

    /// Whether listening at one keeps anyone from listening at the other.
    fn overlaps(&self, other: &Self) -> bool {
        let is_any = |host: &str| host.parse().is_ok_and(|ip: IpAddr| ip.is_unspecified());
        let hosts = [self, other].map(|at| at.host.replace("localhost", "127.0.0.1"));
        self.port == other.port && (hosts[0] == hosts[1] || hosts.iter().any(|host| is_any(host)))
    }
}

impl fmt::Display for HostPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.host.contains(':') {
            true => write!(f, "[{}]:{}", self.host, self.port),
            false => write!(f, "{}:{}", self.host, self.port),
        }
    }
}

/// How the bridge gets into a vehicles' broker. Addresses are published, so they hold no password.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// The user's name, if it logs in.
    pub user: Option<String>,
    /// A file on the bridge's machine, whose one line is the password.
    pub password_file: Option<String>,
    /// A file there with the authorities to trust. With it, the connection has TLS.
    pub ca: Option<String>,
}

/// What the bridge opens, once for all the vehicles that name it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Endpoint {
    /// It takes datagrams here, and answers whoever sent them.
    UdpIn(HostPort),
    /// It sends datagrams there, and takes the answers.
    UdpOut(HostPort),
    /// It accepts connections here.
    TcpIn(HostPort),
    /// It connects there.
    TcpOut(HostPort),
    /// A serial device, with 8 data bits, no parity and 1 stop bit.
    Serial {
        /// Such as `/dev/ttyUSB0` or `COM3`.
        path: String,
        /// Bits a second.
        baud: u32,
    },
    /// It is a client of this MQTT broker.
    Broker(HostPort, Entry),
}

impl Endpoint {
    /// Whether any machine could open it, so that replicas of the bridge must agree on which does.
    pub fn dials_out(&self) -> bool {
        matches!(self, Self::UdpOut(_) | Self::TcpOut(_) | Self::Broker(..))
    }

    /// Whether the two differ, and yet cannot both be open.
    pub fn excludes(&self, other: &Self) -> bool {
        let overlaps = match (self, other) {
            (Self::UdpIn(a), Self::UdpIn(b)) | (Self::TcpIn(a), Self::TcpIn(b)) => a.overlaps(b),
            (Self::Serial { path: a, .. }, Self::Serial { path: b, .. }) => a == b,
            _ => false,
        };
        overlaps && self != other
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UdpIn(at) => write!(f, "UDP port {at}"),
            Self::UdpOut(at) => write!(f, "UDP to {at}"),
            Self::TcpIn(at) => write!(f, "TCP port {at}"),
            Self::TcpOut(at) => write!(f, "TCP to {at}"),
            Self::Serial { path, baud } => write!(f, "{path} at {baud} baud"),
            Self::Broker(at, _) => write!(f, "the broker at {at}"),
        }
    }
}
