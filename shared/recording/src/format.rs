//! What Headland adds to MCAP, for the writer and the reader alike.

use headland_protocol::Packet;
use mcap::records::op;

/// Raise it with any change that an older release could misread. The logger's `tests/stored` has
/// a sample of each.
pub const VERSION: u32 = 2;

/// The metadata record that follows the header.
pub const ABOUT: &str = "headland";
/// Its key for the version.
pub const VERSION_KEY: &str = "version";
/// Its key for the site.
pub const SITE_KEY: &str = "site";
/// Its key for what the parts from one life of a logger have in common.
pub const LIFE_KEY: &str = "life";

/// The name of the metadata record for a stretch in which messages are missing.
pub const GAP: &str = "gap";

/// The name of the metadata record for a [`Stint`](crate::Stint).
pub const MISSION: &str = "mission";

/// The key in a channel's metadata that marks its messages as retained.
pub const RETAINED_KEY: &str = "retained";

/// A longer topic gets no channel of its own.
pub const MAX_TOPIC_BYTES: usize = 512;

/// The channel for packets that get none of their own.
pub const OVERFLOW_TOPIC: &str = "overflow";
/// The encoding of its messages.
pub const OVERFLOW_ENCODING: &str = "headland-packet";

/// How a file ends until it is closed: a Data End record with no checksum, a Footer with no
/// summary, and the magic.
pub fn bare_ending() -> Vec<u8> {
    let zeros = |opcode: u8, length: usize| {
        [&[opcode][..], &(length as u64).to_le_bytes(), &vec![0; length]].concat()
    };
    [&zeros(op::DATA_END, 4), &zeros(op::FOOTER, 20), mcap::MAGIC].concat()
}

/// A whole packet as one message: a byte for the retained flag, the topic, then the payload.
pub fn wrap(packet: &Packet) -> Vec<u8> {
    let (topic, flag) = (packet.topic.as_bytes(), [u8::from(packet.retained)]);
    [&flag[..], &(topic.len() as u32).to_le_bytes(), topic, &packet.payload].concat()
}

/// The inverse of [`wrap`].
pub(crate) fn unwrap(mut fields: Fields<'_>) -> Option<Packet> {
    let retained = fields.bytes()? != [0];
    Some(Packet { topic: fields.text()?.to_owned(), payload: fields.0.to_vec(), retained })
}

/// The unread part of a record. The `mcap` crate's own parser reserves whatever a length claims,
/// which in a damaged file is gigabytes.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    pub fn number(&mut self) -> Option<u64> {
        self.bytes().map(u64::from_le_bytes)
    }

    pub fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.counted()?).ok()
    }

    /// Reads a map of texts, for the value of one key.
    pub fn lookup(&mut self, key: &str) -> Option<Option<&'a str>> {
        let (mut entries, mut found) = (Fields(self.counted()?), None);
        while !entries.0.is_empty() {
            let (name, value) = (entries.text()?, entries.text()?);
            found = found.or((name == key).then_some(value));
        }
        Some(found)
    }

    fn counted(&mut self) -> Option<&'a [u8]> {
        let length = u32::from_le_bytes(self.bytes()?);
        self.0.split_off(..length as usize)
    }
}
