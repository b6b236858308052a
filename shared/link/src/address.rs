//! `PROTOCOL+TRANSPORT://PLACE?OPTIONS`

use std::str::FromStr;

use headland_protocol::Obeys;

use crate::query::{chosen, unescaped};
use crate::{Endpoint, Entry, Error, HostPort, Query, mavlink, nmea, vda5050};

const MAX_BYTES: usize = 1000;
const GPSD_PORT: u16 = 2947;
const MQTT_PORT: u16 = 1883;
const MQTTS_PORT: u16 = 8883;

/// How to reach one vehicle.
#[derive(Debug, Clone, PartialEq)]
pub struct Address {
    /// What the bridge opens.
    pub endpoint: Endpoint,
    /// What is spoken there.
    pub protocol: Protocol,
}

/// A protocol, with one vehicle's options.
#[derive(Debug, Clone, PartialEq)]
pub enum Protocol {
    /// ArduPilot or PX4.
    Mavlink(mavlink::Options),
    /// A receiver, directly or through gpsd.
    Nmea(nmea::Options),
    /// A mobile robot under a master control.
    Vda5050(vda5050::Options),
}

impl Address {
    /// The most that a vehicle on this link can heed.
    pub fn obeys(&self) -> Obeys {
        match self.protocol {
            Protocol::Mavlink(_) => Obeys::Pause,
            Protocol::Nmea(_) => Obeys::Nothing,
            Protocol::Vda5050(_) => Obeys::Authority,
        }
    }

    /// Why two vehicles of one mission cannot have these addresses, and what to change.
    pub fn clash(&self, other: &Self) -> Option<&'static str> {
        if self.endpoint != other.endpoint {
            let remedy = "the two cannot both be open; write them alike, or use another";
            return self.endpoint.excludes(&other.endpoint).then_some(remedy);
        }
        match (&self.protocol, &other.protocol) {
            (Protocol::Mavlink(a), Protocol::Mavlink(b)) => a.clash(b),
            (Protocol::Nmea(a), Protocol::Nmea(b)) => a.clash(b),
            (Protocol::Vda5050(a), Protocol::Vda5050(b)) => a.clash(b),
            _ => Some("a link carries one protocol; give each its own"),
        }
    }
}

#[derive(Debug, Clone, Copy)]
enum Transport {
    Network(fn(HostPort) -> Endpoint),
    Serial,
}

#[derive(Debug, Clone, Copy)]
enum Scheme {
    Mavlink(Transport),
    Nmea(Transport),
    Gpsd,
    Vda5050,
}

const SCHEMES: [(&str, Scheme); 11] = [
    ("mavlink+udp", Scheme::Mavlink(Transport::Network(Endpoint::UdpIn))),
    ("mavlink+udpout", Scheme::Mavlink(Transport::Network(Endpoint::UdpOut))),
    ("mavlink+tcp", Scheme::Mavlink(Transport::Network(Endpoint::TcpOut))),
    ("mavlink+tcpin", Scheme::Mavlink(Transport::Network(Endpoint::TcpIn))),
    ("mavlink+serial", Scheme::Mavlink(Transport::Serial)),
    ("nmea+udp", Scheme::Nmea(Transport::Network(Endpoint::UdpIn))),
    ("nmea+tcp", Scheme::Nmea(Transport::Network(Endpoint::TcpOut))),
    ("nmea+tcpin", Scheme::Nmea(Transport::Network(Endpoint::TcpIn))),
    ("nmea+serial", Scheme::Nmea(Transport::Serial)),
    ("gpsd", Scheme::Gpsd),
    ("vda5050", Scheme::Vda5050),
];

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.len() > MAX_BYTES || text.contains(char::is_control) {
            return Err(Error::new(format!("an address is one line of at most {MAX_BYTES} bytes")));
        }
        let example = "an address looks like \"mavlink+udp://0.0.0.0:14550\"";
        let (scheme, rest) = text.trim().split_once("://").ok_or(Error::new(example))?;
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        if place.split('/').next().is_some_and(|host| host.contains('@')) {
            return Err(Error::new("an address is published, so it holds no login before an @"));
        }
        let scheme = chosen("kind of link", &scheme.to_lowercase(), &SCHEMES)?;
        let mut query = Query::parse(query)?;
        let address = scheme.read(place, &mut query)?;
        query.finish().map(|()| address)
    }
}

impl Scheme {
    fn read(self, place: &str, query: &mut Query) -> Result<Address, Error> {
        let (host, path) = place.split_once('/').unwrap_or((place, ""));
        let (endpoint, protocol) = match self {
            Self::Mavlink(transport) => (
                transport.read(place, mavlink::USUAL_BAUD, query)?,
                Protocol::Mavlink(mavlink::Options::read(query)?),
            ),
            Self::Nmea(transport) => (
                transport.read(place, nmea::USUAL_BAUD, query)?,
                Protocol::Nmea(nmea::Options::direct(query)?),
            ),
            Self::Gpsd => {
                let host = if host.is_empty() { "127.0.0.1" } else { host };
                let endpoint = Endpoint::TcpOut(HostPort::parse(host, Some(GPSD_PORT))?);
                (endpoint, Protocol::Nmea(nmea::Options::gpsd(&unescaped(path)?, query)?))
            }
            Self::Vda5050 => (
                broker(host, query)?,
                Protocol::Vda5050(vda5050::Options::read(&unescaped(path)?, query)?),
            ),
        };
        Ok(Address { endpoint, protocol })
    }
}

impl Transport {
    fn read(self, place: &str, usual_baud: u32, query: &mut Query) -> Result<Endpoint, Error> {
        match self {
            Self::Network(at) => HostPort::parse(place.trim_end_matches('/'), None).map(at),
            Self::Serial if place.is_empty() => Err(Error::new(
                "the device is missing; write serial:///dev/ttyUSB0 or serial://COM3",
            )),
            Self::Serial => Ok(Endpoint::Serial {
                path: unescaped(place)?,
                baud: query.number("baud", 300..=12_000_000)?.unwrap_or(usual_baud),
            }),
        }
    }
}

fn broker(host: &str, query: &mut Query) -> Result<Endpoint, Error> {
    let [user, password_file, ca] = ["user", "password_file", "ca"].map(|key| query.text(key));
    if user.is_none() && password_file.is_some() {
        return Err(Error::new("password_file needs a user"));
    }
    let at = HostPort::parse(host, Some(if ca.is_some() { MQTTS_PORT } else { MQTT_PORT }))?;
    Ok(Endpoint::Broker(at, Entry { user, password_file, ca }))
}
