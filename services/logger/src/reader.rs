//! Reads a recording, a chunk at a time.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use headland_protocol::Packet;
use headland_service::Instant;
use mcap::McapError;
use mcap::records::op;
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};

use crate::format::{self, Fields};

/// Twice the largest packet that a broker hands to the logger.
const MAX_RECORD_BYTES: usize = 32 * 1024 * 1024;

const READ_BYTES: usize = 64 * 1024;

/// Why a recording cannot be read, or read on.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct Error {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("cannot read the recording: {0}")]
    Io(#[from] io::Error),
    #[error("this is not an MCAP file")]
    NotMcap,
    #[error("this MCAP file does not begin as Headland's recordings do")]
    Foreign,
    #[error("the recording has version {found}, but this release reads up to {known}")]
    Newer { found: u32, known: u32 },
    #[error("the recording is damaged before byte {offset}: {what}")]
    Damaged { offset: u64, what: String },
}

/// The packets of a recording, in order, each with the time at which the logger got it.
///
/// A file that was cut short is read as far as it goes, with a warning. Damage elsewhere is the
/// iterator's last item.
pub fn read(
    path: &Path,
) -> Result<impl Iterator<Item = Result<(Instant, Packet), Error>> + use<>, Error> {
    let path = path.to_owned();
    let mut reader =
        Some(Reader::open(&path).map_err(|cause| Error { path: path.clone(), cause })?);
    Ok(std::iter::from_fn(move || {
        let next = reader.as_mut()?.next_packet().transpose();
        reader.take_if(|_| !matches!(next, Some(Ok(_))));
        Some(next?.map_err(|cause| Error { path: path.clone(), cause }))
    }))
}

struct Reader {
    path: PathBuf,
    file: BufReader<File>,
    offset: u64,
    records: LinearReader,
    channels: BTreeMap<u16, Channel>,
}

enum Channel {
    Topic { topic: String, retained: bool },
    Overflow,
}

enum Record {
    Header,
    About {
        version: u32,
    },
    Channel(u16, Channel),
    Packet(Instant, Packet),
    Note,
    End,
    /// The file stops without an ending.
    Cut,
}

impl Reader {
    fn open(path: &Path) -> Result<Self, Cause> {
        let mut file = BufReader::new(File::open(path)?);
        let mut magic = Vec::new();
        file.by_ref().take(mcap::MAGIC.len() as u64).read_to_end(&mut magic)?;
        if magic != mcap::MAGIC {
            return Err(Cause::NotMcap);
        }
        let options = LinearReaderOptions::default()
            .with_skip_start_magic(true)
            .with_prevalidate_chunk_crcs(true)
            .with_record_length_limit(MAX_RECORD_BYTES);
        let (records, offset) = (LinearReader::new_with_options(options), magic.len() as u64);
        let mut reader =
            Self { path: path.to_owned(), file, offset, records, channels: BTreeMap::new() };
        match (reader.next_record()?, reader.next_record()) {
            (Record::Header, Ok(Record::About { version: 1..=format::VERSION })) => Ok(reader),
            (Record::Header, Ok(Record::About { version })) => {
                Err(Cause::Newer { found: version, known: format::VERSION })
            }
            (_, Err(Cause::Io(cause))) => Err(cause.into()),
            _ => Err(Cause::Foreign),
        }
    }

    fn next_packet(&mut self) -> Result<Option<(Instant, Packet)>, Cause> {
        loop {
            match self.next_record()? {
                Record::Packet(at, packet) => return Ok(Some((at, packet))),
                Record::Channel(id, channel) => drop(self.channels.insert(id, channel)),
                Record::Note => {}
                Record::End => return Ok(None),
                Record::Cut if !self.has_ending() => {
                    let path = self.path.display();
                    tracing::warn!("{path} is cut short: its last messages are missing");
                    return Ok(None);
                }
                Record::Cut => return Err(self.damage("a record is longer than the file")),
                Record::Header | Record::About { .. } => {
                    return Err(self.damage("a second header"));
                }
            }
        }
    }

    fn next_record(&mut self) -> Result<Record, Cause> {
        loop {
            match self.records.next_event() {
                Some(Ok(LinearReadEvent::ReadRequest(wanted))) => {
                    let count = self.file.read(self.records.insert(wanted.min(READ_BYTES)))?;
                    self.records.notify_read(count);
                    self.offset += count as u64;
                }
                Some(Ok(LinearReadEvent::Record { opcode, data })) => {
                    return parse(opcode, Fields(data), &self.channels).ok_or_else(|| {
                        self.damage(format!("a record of type {opcode} makes no sense"))
                    });
                }
                None | Some(Err(McapError::UnexpectedEof)) => return Ok(Record::Cut),
                Some(Err(cause)) => return Err(self.damage(cause)),
            }
        }
    }

    /// Tells a false length in a whole file from a file that was cut.
    fn has_ending(&mut self) -> bool {
        let mut last = [0; mcap::MAGIC.len()];
        let found = self.file.seek(SeekFrom::End(-(last.len() as i64)));
        found.and_then(|_| self.file.read_exact(&mut last)).is_ok() && last == mcap::MAGIC
    }

    fn damage(&self, what: impl ToString) -> Cause {
        // The library's words may quote the file.
        let what = what.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
        Cause::Damaged { offset: self.offset, what }
    }
}

/// Other readers skip records of unknown types. Here one would be a chunk with a damaged head.
fn parse(opcode: u8, mut fields: Fields<'_>, channels: &BTreeMap<u16, Channel>) -> Option<Record> {
    match opcode {
        op::HEADER => Some(Record::Header),
        op::METADATA => match (fields.text()?, fields.lookup(format::VERSION_KEY)?) {
            (format::ABOUT, version) => Some(Record::About { version: version?.parse().ok()? }),
            (format::GAP, _) if fields.0.is_empty() => Some(Record::Note),
            _ => None,
        },
        op::CHANNEL => {
            let (id, _schema) = (u16::from_le_bytes(fields.bytes()?), fields.bytes::<2>()?);
            let (topic, encoding) = (fields.text()?, fields.text()?);
            let retained = fields.lookup(format::RETAINED_KEY)?.is_some();
            let channel = match encoding {
                format::OVERFLOW_ENCODING => Channel::Overflow,
                _ if topic.len() > format::MAX_TOPIC_BYTES => return None,
                _ => Channel::Topic { topic: topic.to_owned(), retained },
            };
            Some(Record::Channel(id, channel))
        }
        op::MESSAGE => {
            let (id, sequence) = (u16::from_le_bytes(fields.bytes()?), fields.bytes()?);
            let (logged, published) = (fields.bytes()?, fields.bytes()?);
            // No checksum covers the types of records outside chunks, and one may turn into this.
            if sequence != [0; 4] || published != logged {
                return None;
            }
            let log_ns = u64::from_le_bytes(logged);
            let packet = match channels.get(&id)? {
                Channel::Topic { topic, retained } => {
                    Packet { topic: topic.clone(), payload: fields.0.to_vec(), retained: *retained }
                }
                Channel::Overflow => format::unwrap(fields)?,
            };
            Some(Record::Packet(Instant::from_micros(log_ns / 1000), packet))
        }
        op::DATA_END => (fields.0.len() == 4).then_some(Record::End),
        // After a power cut, the end of a file may read as zeros.
        0 if fields.0.is_empty() => Some(Record::Cut),
        _ => None,
    }
}
