//! Packets to bytes and back, with rumqttd's codecs kept away from what makes them panic.

mod decode;
mod reader;
mod writer;

pub use decode::{Incoming, decode, version_of};
pub use reader::Reader;
pub use writer::Writer;

/// The size of a socket's buffers, which grow beyond it only while a larger packet passes.
const BUFFER_BYTES: usize = 32 * 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Version {
    V311,
    V5,
}
