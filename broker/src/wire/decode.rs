//! Reads one whole packet from a client.

use std::mem;

use bytes::{Buf, Bytes, BytesMut};
use rumqttd::protocol::v4::{self, V4};
use rumqttd::protocol::v5::V5;
use rumqttd::protocol::{Packet, Protocol, Publish, PublishProperties, QoS};

use super::Version;
use crate::ending::Ending;

pub const PUBLISH: u8 = 3;
const CONNECT: u8 = 0x10;

/// A PUBLISH, with the fields that rumqttd keeps private.
pub struct Incoming {
    pub topic: Bytes,
    pub payload: Bytes,
    pub qos: QoS,
    pub id: u16,
    pub retain: bool,
    pub properties: Option<PublishProperties>,
}

impl Incoming {
    pub fn new(mut publish: Publish, properties: Option<PublishProperties>) -> Self {
        let topic = mem::take(&mut publish.topic);
        let payload = mem::take(&mut publish.payload);
        // The serial form begins with the packet's first byte and its id.
        let mut header = publish.serialize();
        let qos = rumqttd::protocol::qos(header.get_u8() >> 1 & 0b11).unwrap_or_default();
        Self { topic, payload, qos, id: header.get_u16(), retain: publish.retain, properties }
    }
}

/// The version that a first packet asks for; `None` for an MQTT that is not served.
pub fn version_of(frame: &[u8]) -> Result<Option<Version>, Ending> {
    if frame.first() != Some(&CONNECT) {
        return Err(Ending::Protocol("the first packet is not CONNECT"));
    }
    match body(frame)? {
        [0, 4, b'M', b'Q', b'T', b'T', 4 | 5, flags, ..] if flags & 1 != 0 => {
            Err(Ending::Malformed)
        }
        [0, 4, b'M', b'Q', b'T', b'T', 4, ..] => Ok(Some(Version::V311)),
        [0, 4, b'M', b'Q', b'T', b'T', 5, ..] => Ok(Some(Version::V5)),
        [0, 4 | 6, b'M', b'Q', ..] => Ok(None),
        _ => Err(Ending::Malformed),
    }
}

/// A DISCONNECT comes back as the ending that it asks for.
pub fn decode(mut frame: BytesMut, version: Version) -> Result<Packet, Ending> {
    let first = *frame.first().ok_or(Ending::Malformed)?;
    match (first >> 4, first & 0x0f) {
        // rumqttd's decoder refuses MQTT 5's short DISCONNECT, a reason without properties.
        (14, 0) => return Err(goodbye(body(&frame)?, version)),
        // What a client may send, with its reserved bits. The decoder panics on some of the rest.
        (PUBLISH, _) | (1 | 4 | 5 | 7 | 12, 0) | (6 | 8 | 10, 0b10) => {}
        _ => return Err(Ending::Malformed),
    }
    let length = frame.len();
    let packet = match version {
        Version::V311 => V4.read_mut(&mut frame, length),
        Version::V5 => V5.read_mut(&mut frame, length),
    };
    packet.map_err(|_| Ending::Malformed)
}

fn goodbye(body: &[u8], version: Version) -> Ending {
    match (version, body) {
        (_, []) | (Version::V5, [0, ..]) => Ending::Goodbye,
        (Version::V5, _) => Ending::GoodbyeWithWill,
        (Version::V311, _) => Ending::Malformed,
    }
}

fn body(frame: &[u8]) -> Result<&[u8], Ending> {
    let rest = frame.get(1..).ok_or(Ending::Malformed)?;
    let (length_bytes, _) = v4::length(rest.iter()).map_err(|_| Ending::Malformed)?;
    rest.get(length_bytes..).ok_or(Ending::Malformed)
}
