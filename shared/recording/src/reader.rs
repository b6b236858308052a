//! Reads one file, a chunk at a time.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Chain, Cursor, Read, Seek, SeekFrom, Take};
use std::path::{Path, PathBuf};

use headland_protocol::{Packet, Site};
use headland_service::Instant;
use mcap::McapError;
use mcap::records::op;
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};

use crate::error::{Cause, Error};
use crate::format::{self, Fields};

/// Twice the largest packet that a broker hands to the logger.
const MAX_RECORD_BYTES: usize = 32 * 1024 * 1024;

const READ_BYTES: usize = 64 * 1024;

/// The packets of one file, in order, each with the time at which the logger got it.
///
/// A file that is still being written is read as it was when opened. One that was cut short is
/// read as far as it goes, with a warning. Damage elsewhere is the iterator's last item.
pub fn read(
    path: &Path,
) -> Result<impl Iterator<Item = Result<(Instant, Packet), Error>> + Send + use<>, Error> {
    let path = path.to_owned();
    let mut reader = Some(Reader::open(&path).map_err(|cause| cause.at(&path))?.0);
    Ok(std::iter::from_fn(move || {
        let next = reader.as_mut()?.next_packet().transpose();
        reader.take_if(|_| !matches!(next, Some(Ok(_))));
        Some(next?.map_err(|cause| cause.at(&path)))
    }))
}

/// What a file says of itself at its start.
pub(crate) struct About {
    pub version: u32,
    pub site: Site,
    pub life: Option<String>,
}

pub(crate) struct Reader {
    path: PathBuf,
    /// A bare ending is read from memory, since the logger may be replacing it at this moment.
    file: Chain<Take<BufReader<File>>, Cursor<Vec<u8>>>,
    ending: Ending,
    offset: u64,
    records: LinearReader,
    channels: BTreeMap<u16, Channel>,
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    /// With this many bytes of records before it.
    Bare(u64),
    Closed,
    Missing,
}

enum Channel {
    Topic { topic: String, retained: bool },
    Overflow,
}

enum Record {
    Header,
    About(About),
    Channel(u16, Channel),
    Packet(Instant, Packet),
    Note,
    End,
    /// The file stops without an ending.
    Cut,
}

impl Ending {
    fn of(file: &mut File, length: u64) -> io::Result<Self> {
        let (bare, mut last) = (format::bare_ending(), Vec::new());
        let start = length.saturating_sub(bare.len() as u64);
        file.seek(SeekFrom::Start(start))?;
        file.take(length - start).read_to_end(&mut last)?;
        file.rewind()?;
        Ok(match last.ends_with(mcap::MAGIC) {
            true if last == bare => Self::Bare(start),
            true => Self::Closed,
            false => Self::Missing,
        })
    }
}

impl Reader {
    pub fn open(path: &Path) -> Result<(Self, About), Cause> {
        let mut file = File::open(path)?;
        let (ending, length) = match file.metadata()? {
            known if known.is_file() => (Ending::of(&mut file, known.len())?, known.len()),
            _ => (Ending::Missing, u64::MAX),
        };
        let (length, rest) = match ending {
            Ending::Bare(records) => (records, format::bare_ending()),
            Ending::Closed | Ending::Missing => (length, Vec::new()),
        };
        let mut file = BufReader::new(file).take(length).chain(Cursor::new(rest));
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
        let (path, channels) = (path.to_owned(), BTreeMap::new());
        let mut reader = Self { path, file, ending, offset, records, channels };
        match (reader.next_record()?, reader.next_record()) {
            (Record::Header, Ok(Record::About(about))) => match about.version {
                1..=format::VERSION => Ok((reader, about)),
                found => Err(Cause::Newer { found, known: format::VERSION }),
            },
            (_, Err(Cause::Io(cause))) => Err(cause.into()),
            _ => Err(Cause::Foreign),
        }
    }

    pub fn is_cut(&self) -> bool {
        self.ending == Ending::Missing
    }

    pub fn next_packet(&mut self) -> Result<Option<(Instant, Packet)>, Cause> {
        loop {
            match self.next_record()? {
                Record::Packet(at, packet) => return Ok(Some((at, packet))),
                Record::Channel(id, channel) => drop(self.channels.insert(id, channel)),
                Record::Note => {}
                Record::End => return Ok(None),
                Record::Cut if self.ending == Ending::Missing => {
                    let path = self.path.display();
                    tracing::warn!("{path} is cut short: its last messages are missing");
                    return Ok(None);
                }
                Record::Cut => return Err(self.damage("a record is longer than the file")),
                Record::Header | Record::About(_) => {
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

    fn damage(&self, what: impl ToString) -> Cause {
        // The library's words may quote the file.
        let what = what.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
        Cause::Damaged { offset: self.offset, what }
    }
}

fn about(fields: Fields<'_>) -> Option<About> {
    let value = |key| { fields }.lookup(key).flatten();
    Some(About {
        version: value(format::VERSION_KEY)?.parse().ok()?,
        site: Site(value(format::SITE_KEY)?.parse().ok()?),
        life: value(format::LIFE_KEY).map(str::to_owned),
    })
}

/// Other readers skip records of unknown types. Here one would be a chunk with a damaged head.
fn parse(opcode: u8, mut fields: Fields<'_>, channels: &BTreeMap<u16, Channel>) -> Option<Record> {
    match opcode {
        op::HEADER => Some(Record::Header),
        op::METADATA => match fields.text()? {
            format::ABOUT => about(fields).map(Record::About),
            format::GAP | format::MISSION => {
                fields.lookup("")?;
                fields.0.is_empty().then_some(Record::Note)
            }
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
