//! MQTT's bytes, spelled out: the tests share no codec with the broker, and can break any rule.

use bytes::{Buf, Bytes};

pub const V311: u8 = 4;
pub const V5: u8 = 5;

pub const CONNACK: u8 = 0x20;
pub const PUBACK: u8 = 0x40;
pub const PUBREC: u8 = 0x50;
pub const PUBREL: u8 = 0x62;
pub const PUBCOMP: u8 = 0x70;
pub const SUBACK: u8 = 0x90;
pub const UNSUBACK: u8 = 0xb0;
pub const PINGREQ: u8 = 0xc0;
pub const PINGRESP: u8 = 0xd0;
pub const DISCONNECT: u8 = 0xe0;

pub fn frame(first: u8, parts: &[&[u8]]) -> Vec<u8> {
    let mut bytes = vec![first];
    let mut length: usize = parts.iter().map(|part| part.len()).sum();
    while length > 127 {
        bytes.push(length as u8 | 128);
        length >>= 7;
    }
    bytes.push(length as u8);
    parts.iter().for_each(|part| bytes.extend_from_slice(part));
    bytes
}

pub fn text(text: &str) -> Vec<u8> {
    [&(text.len() as u16).to_be_bytes(), text.as_bytes()].concat()
}

/// Up to 127 bytes of properties with their length, or nothing in 3.1.1.
pub fn properties(version: u8, bytes: &[u8]) -> Vec<u8> {
    if version == V5 { [&[bytes.len() as u8], bytes].concat() } else { Vec::new() }
}

#[derive(Clone, Default)]
pub struct Connect {
    pub version: u8,
    pub id: String,
    pub persistent: bool,
    pub keep_alive_s: u16,
    pub will: Option<Message>,
    pub properties: &'static [u8],
    /// A user's name and password.
    pub login: Option<[String; 2]>,
}

impl Connect {
    pub fn new(version: u8, id: &str) -> Self {
        Self { version, id: id.to_owned(), ..Self::default() }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut flags = u8::from(!self.persistent) << 1;
        let mut rest = [properties(self.version, self.properties), text(&self.id)].concat();
        if let Some(will) = &self.will {
            flags |= 4 | will.qos << 3 | u8::from(will.retain) << 5;
            rest.extend(properties(self.version, &will.properties));
            rest.extend(text(&will.topic));
            rest.extend(text(str::from_utf8(&will.payload).unwrap()));
        }
        if let Some([user, password]) = &self.login {
            flags |= 0xc0;
            rest.extend([text(user), text(password)].concat());
        }
        let keep_alive = self.keep_alive_s.to_be_bytes();
        frame(0x10, &[&text("MQTT"), &[self.version, flags], &keep_alive, &rest])
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Message {
    pub topic: String,
    pub payload: Bytes,
    pub qos: u8,
    pub retain: bool,
    pub properties: Bytes,
}

pub fn message(topic: &str, payload: impl Into<Bytes>) -> Message {
    Message { topic: topic.to_owned(), payload: payload.into(), ..Message::default() }
}

impl Message {
    pub fn qos(self, qos: u8) -> Self {
        Self { qos, ..self }
    }

    pub fn retained(self) -> Self {
        Self { retain: true, ..self }
    }

    pub fn with(self, properties: &'static [u8]) -> Self {
        Self { properties: properties.into(), ..self }
    }

    pub fn bytes(&self, version: u8, id: u16) -> Vec<u8> {
        let id: &[u8] = if self.qos == 0 { &[] } else { &id.to_be_bytes() };
        let first = 0x30 | self.qos << 1 | u8::from(self.retain);
        let properties = properties(version, &self.properties);
        frame(first, &[&text(&self.topic), id, &properties, &self.payload])
    }

    /// The message and its packet id.
    pub fn parse(version: u8, first: u8, mut body: Bytes) -> (Self, u16) {
        assert_eq!(first >> 4, 3, "expected a PUBLISH, not {first:#x} {body:?}");
        let length = body.get_u16().into();
        let topic = String::from_utf8(body.split_to(length).into()).unwrap();
        let qos = first >> 1 & 3;
        let id = if qos == 0 { 0 } else { body.get_u16() };
        let length = if version == V5 { body.get_u8().into() } else { 0 };
        let properties = body.split_to(length);
        (Self { topic, payload: body, qos, retain: first & 1 == 1, properties }, id)
    }
}
