//! The only module that knows which CBOR crate is in use.
//!
//! `serde_cbor` is no longer maintained, but it takes an integer where a float is expected, and
//! refuses deep nesting and false lengths. `ciborium` writes the same bytes, should it have to go.

use serde::de::{self, DeserializeOwned, Visitor};
use serde::{Deserializer, Serialize};

use crate::Invalid;

/// Any payload, for programs that show traffic without understanding it.
pub type Value = serde_cbor::Value;

pub(crate) fn encode(payload: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(256);
    // Only a failing writer or a hand-written `Serialize` can make this fail, and there is neither.
    let written = serde_cbor::to_writer(&mut bytes, payload);
    debug_assert!(written.is_ok());
    bytes
}

/// Adds an entry to a map that [`encode`] wrote. No payload has more than 23 keys.
pub(crate) fn append(map: &mut Vec<u8>, key: &str, text: &str) {
    const OPEN_ENDED: u8 = 0xbf;
    const END: u8 = 0xff;
    let entry = [encode(&key), encode(&text)].concat();
    match map.first() {
        Some(&OPEN_ENDED) if map.last() == Some(&END) => map.truncate(map.len() - 1),
        Some(0xa0..=0xb7) => map[0] = OPEN_ENDED,
        _ => return,
    }
    map.extend(entry);
    map.push(END);
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Invalid> {
    const MAP: u8 = 5;
    // Serde would also fill a struct from a list, by position.
    if bytes.first().is_none_or(|head| head >> 5 != MAP) {
        return Err(Invalid::new("the payload is not a CBOR map"));
    }
    serde_cbor::from_slice(bytes).map_err(Invalid::new)
}

/// A time in milliseconds. Some languages have no integers, so a float is rounded down.
pub(crate) fn millis<'de, D: Deserializer<'de>>(from: D) -> Result<i64, D::Error> {
    struct Millis;

    impl Visitor<'_> for Millis {
        type Value = i64;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("milliseconds, less than 2^53")
        }

        fn visit_f64<E: de::Error>(self, value: f64) -> Result<i64, E> {
            match value.abs() < crate::check::MAX_EXACT as f64 {
                true => Ok(value.floor() as i64),
                false => Err(E::invalid_value(de::Unexpected::Float(value), &self)),
            }
        }

        fn visit_i64<E: de::Error>(self, value: i64) -> Result<i64, E> {
            self.visit_f64(value as f64)
        }

        fn visit_u64<E: de::Error>(self, value: u64) -> Result<i64, E> {
            self.visit_f64(value as f64)
        }
    }

    from.deserialize_any(Millis)
}
