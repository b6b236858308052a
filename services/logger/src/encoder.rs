//! Turns packets into MCAP records, in memory.
//!
//! The `mcap` crate's writer gives up for good at its first error, so it never sees the disk.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, Sender};

use headland_protocol::{Id, Packet, Site};
use headland_recording::Stint;
use headland_recording::format::{self, MAX_TOPIC_BYTES};
use headland_service::Instant;
use mcap::records::{MessageHeader, Metadata};
use mcap::write::NoSeek;
use mcap::{Compression, McapResult, WriteOptions, Writer};

use crate::gaps::Gap;

/// MCAP numbers channels in 16 bits. Further topics share one channel.
const MAX_CHANNELS: usize = 60_000;

const CHUNK_BYTES: u64 = 1024 * 1024;

/// Hands on what the writer writes, since the writer lends out nothing that it owns.
struct Pipe(Sender<Vec<u8>>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Between calls, its output ends with a whole record.
pub struct Encoder {
    writer: Writer<NoSeek<Pipe>>,
    output: Receiver<Vec<u8>>,
    /// For fresh messages, then for retained ones.
    channels: [BTreeMap<String, u16>; 2],
}

impl Encoder {
    pub fn new(site: &Site, life: &Id) -> McapResult<Self> {
        let (pipe, output) = mpsc::channel();
        let mut writer = WriteOptions::new()
            .library("headland")
            .disable_seeking(true)
            .chunk_size(Some(CHUNK_BYTES))
            .compression(Some(Compression::Zstd))
            .compression_level(1)
            .compression_threads(0)
            // They would take as much room as the compressed messages.
            .emit_message_indexes(false)
            .create(NoSeek::new(Pipe(pipe)))?;
        let about = [
            (format::VERSION_KEY, format::VERSION.to_string()),
            (format::SITE_KEY, site.0.to_string()),
            (format::LIFE_KEY, life.to_string()),
        ];
        writer.write_metadata(&metadata(format::ABOUT, about))?;
        Ok(Self { writer, output, channels: Default::default() })
    }

    pub fn packet(&mut self, now: Instant, packet: &Packet) -> McapResult<()> {
        let log_time = nanos(now);
        let header = |channel_id| MessageHeader {
            channel_id,
            sequence: 0,
            log_time,
            publish_time: log_time,
        };
        if let Some(channel) = self.channel(packet)? {
            return self.writer.write_to_known_channel(&header(channel), &packet.payload);
        }
        let (topic, encoding) = (format::OVERFLOW_TOPIC, format::OVERFLOW_ENCODING);
        let overflow = self.writer.add_channel(0, topic, encoding, &BTreeMap::new())?;
        self.writer.write_to_known_channel(&header(overflow), &format::wrap(packet))
    }

    pub fn gap(&mut self, gap: &Gap) -> McapResult<()> {
        self.writer.write_metadata(&metadata(format::GAP, gap.entries()))
    }

    pub fn stint(&mut self, stint: &Stint) -> McapResult<()> {
        self.writer.write_metadata(&metadata(format::MISSION, stint.entries()))
    }

    /// Ends the chunk under way, so that the output has every packet so far.
    pub fn flush(&mut self) -> McapResult<()> {
        self.writer.flush()
    }

    /// The output since the last call.
    pub fn take(&mut self) -> Vec<u8> {
        self.output.try_iter().collect::<Vec<_>>().concat()
    }

    /// The rest of the file, with its index.
    pub fn finish(mut self) -> McapResult<Vec<u8>> {
        self.writer.finish()?;
        Ok(self.take())
    }

    fn channel(&mut self, packet: &Packet) -> McapResult<Option<u16>> {
        let count: usize = self.channels.iter().map(BTreeMap::len).sum();
        let channels = &mut self.channels[usize::from(packet.retained)];
        let known = channels.get(&packet.topic).copied();
        if known.is_some() || count >= MAX_CHANNELS || packet.topic.len() > MAX_TOPIC_BYTES {
            return Ok(known);
        }
        let flag = packet.retained.then(|| (format::RETAINED_KEY.to_owned(), "true".to_owned()));
        let id = self.writer.add_channel(0, &packet.topic, "cbor", &flag.into_iter().collect())?;
        channels.insert(packet.topic.clone(), id);
        Ok(Some(id))
    }
}

fn metadata<const N: usize>(name: &str, entries: [(&str, String); N]) -> Metadata {
    let entries = entries.map(|(key, value)| (key.to_owned(), value));
    Metadata { name: name.to_owned(), metadata: entries.into() }
}

fn nanos(at: Instant) -> u64 {
    at.as_micros().saturating_mul(1000)
}
