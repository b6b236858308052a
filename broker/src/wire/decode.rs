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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn no_damaged_packet_makes_the_decoder_panic() {
        let samples: [(u8, &[u8]); 8] = [
            (0x10, b"\0\x04MQTT\x04\xce\0\x05\0\x01c\0\x01w\0\x01x\0\x01u\0\x01p"),
            (0x10, b"\0\x04MQTT\x05\x0e\0\x05\x03\x21\0\x09\0\x01c\x02\x01\x01\0\x01w\0\x01x"),
            (0x32, b"\0\x01t\0\x01\x0c\x26\0\x01k\0\x01v\x02\0\0\0\x09payload"),
            (0x82, b"\0\x01\x02\x0b\x07\0\x03a/#\x01"),
            (0xa2, b"\0\x01\0\0\x03a/#"),
            (0x50, b"\0\x01\x80\x04\x1f\0\x01r"),
            (0x62, b"\0\x01"),
            (0xe0, b"\x04\0"),
        ];
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for (first, body) in samples.into_iter().cycle().take(200_000) {
            let mut frame = [&[first, 0], body].concat();
            for _ in 0..random.random_range(1..4) {
                let at = random.random_range(0..frame.len());
                frame[at] = random.random::<u8>() >> random.random_range(0..8);
            }
            frame.truncate(random.random_range(2..2 * frame.len()));
            frame[1] = frame.len() as u8 - 2;
            let _ = version_of(&frame);
            for version in [Version::V311, Version::V5] {
                let _ = decode(frame[..].into(), version);
            }
        }
    }
}
