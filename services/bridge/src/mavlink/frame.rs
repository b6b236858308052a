//! MAVLink 1 and 2 frames, found among whatever else a link carries.

use mavlink::Message;
use mavlink::dialects::common::MavMessage;

const V1: u8 = 0xFE;
const V2: u8 = 0xFD;
const SIGNED: u8 = 0x01;
const SIGNATURE_BYTES: usize = 13;

/// The two messages of ArduPilot's own dialect that are read.
pub const WIND: u32 = 168;
pub const CAMERA_FEEDBACK: u32 = 180;

/// A frame whose checksum is right, of the common dialect or one of the two above.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Frame<'a> {
    pub system: u8,
    pub component: u8,
    pub id: u32,
    pub payload: &'a [u8],
    pub is_v1: bool,
    /// The signature itself is not checked.
    pub is_signed: bool,
}

/// What some bytes begin with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scan<'a> {
    /// And its length.
    Frame(Frame<'a>, usize),
    /// A frame of this length from another dialect: some message's seed makes its checksum right.
    Foreign(usize),
    /// Perhaps a frame, when more has come.
    Short,
    Garbage,
}

/// A start byte in garbage can claim any length. The claim is not believed where a sound frame
/// begins within it, so garbage neither swallows frames nor keeps them waiting.
pub fn scan(bytes: &[u8]) -> Scan<'_> {
    let hides_frame =
        |length| (1..length).any(|at| matches!(glance(&bytes[at..]), Scan::Frame(..)));
    match glance(bytes) {
        Scan::Foreign(length) if hides_frame(length) => Scan::Garbage,
        Scan::Short if hides_frame(bytes.len()) => Scan::Garbage,
        scan => scan,
    }
}

fn glance(bytes: &[u8]) -> Scan<'_> {
    let (header, length, flags, system, component, id) = match *bytes {
        [V1, length, _, system, component, id, ..] => (6, length, 0, system, component, id.into()),
        [V2, _, flags, ..] if flags & !SIGNED != 0 => return Scan::Garbage,
        [V2, length, flags, _, _, system, component, low, middle, high, ..] => {
            (10, length, flags, system, component, u32::from_le_bytes([low, middle, high, 0]))
        }
        [] | [V1 | V2, ..] => return Scan::Short,
        _ => return Scan::Garbage,
    };
    let (end, is_signed) = (header + usize::from(length), flags == SIGNED);
    let total = end + 2 + if is_signed { SIGNATURE_BYTES } else { 0 };
    if bytes.len() < total {
        return Scan::Short;
    }
    let (sum, given) = (checksum(&bytes[1..end]), u16::from_le_bytes([bytes[end], bytes[end + 1]]));
    if accumulate(sum, seed(id)) == given {
        let (payload, is_v1) = (&bytes[header..end], bytes[0] == V1);
        Scan::Frame(Frame { system, component, id, payload, is_v1, is_signed }, total)
    } else if (0..=u8::MAX).any(|seed| accumulate(sum, seed) == given) {
        Scan::Foreign(total)
    } else {
        Scan::Garbage
    }
}

impl Frame<'_> {
    /// Unsigned. Version 2 leaves out a payload's trailing zeros.
    pub fn encode(&self, sequence: u8) -> Vec<u8> {
        let Self { system, component, id, mut payload, is_v1, .. } = *self;
        while let ([rest @ .., 0], false, 2..) = (payload, is_v1, payload.len()) {
            payload = rest;
        }
        let (length, [low, middle, high, _]) = (payload.len() as u8, id.to_le_bytes());
        let mut bytes = match is_v1 {
            true => vec![V1, length, sequence, system, component, low],
            false => vec![V2, length, 0, 0, sequence, system, component, low, middle, high],
        };
        bytes.extend(payload);
        let sum = accumulate(checksum(&bytes[1..]), seed(id));
        bytes.extend(sum.to_le_bytes());
        bytes
    }
}

/// What a message's definition adds to its checksum.
fn seed(id: u32) -> u8 {
    match id {
        WIND => 1,
        CAMERA_FEEDBACK => 52,
        _ => MavMessage::extra_crc(id),
    }
}

/// CRC-16/MCRF4XX, before the message's seed.
fn checksum(bytes: &[u8]) -> u16 {
    bytes.iter().copied().fold(u16::MAX, accumulate)
}

fn accumulate(sum: u16, byte: u8) -> u16 {
    let low = byte ^ sum as u8;
    let mixed = u16::from(low ^ low << 4);
    sum >> 8 ^ mixed << 8 ^ mixed << 3 ^ mixed >> 4
}

/// Cuts one peer's bytes into frames. It keeps less than one frame between calls.
#[derive(Debug, Default)]
pub struct Framer {
    rest: Vec<u8>,
    is_in_garbage: bool,
}

impl Framer {
    /// Gives `take` each frame, and counts the runs of garbage between them.
    pub fn push(&mut self, bytes: &[u8], mut take: impl FnMut(Frame<'_>)) -> u64 {
        self.rest.extend(bytes);
        let (mut at, mut garbage) = (0, 0);
        loop {
            let found = scan(&self.rest[at..]);
            at += match found {
                Scan::Frame(frame, length) => {
                    take(frame);
                    length
                }
                Scan::Foreign(length) => length,
                Scan::Garbage => 1,
                Scan::Short => break,
            };
            garbage += u64::from(found == Scan::Garbage && !self.is_in_garbage);
            self.is_in_garbage = found == Scan::Garbage;
        }
        self.rest.drain(..at);
        garbage
    }
}
