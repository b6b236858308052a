//! What one file holds, found without reading its messages.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use headland_protocol::Site;
use headland_service::Instant;
use mcap::records::op;

use crate::contents::MAX_STINTS;
use crate::error::{Cause, Error};
use crate::format::{self, Fields};
use crate::reader::Reader;
use crate::{Contents, Gap, Stint};

/// A record's type and length.
const HEAD_BYTES: u64 = 9;
const FOOTER_BYTES: u64 = HEAD_BYTES + 20;

/// Far above any metadata record of Headland's.
const MAX_NOTE_BYTES: u64 = 64 * 1024;

const MAX_GAPS: usize = 1000;

/// One file of a recording.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    /// Where it is.
    pub path: PathBuf,
    /// Its size.
    pub bytes: u64,
    /// Whose traffic it holds.
    pub site: Site,
    /// The same for the parts that one logger wrote one after the other.
    pub life: Option<String>,
    /// Its missions, in order.
    pub stints: Vec<Stint>,
    /// The first thousand stretches in which its logger knew messages to be missing.
    pub gaps: Vec<Gap>,
    /// Whether the file lacks its ending, and so perhaps its last messages.
    pub is_cut: bool,
}

impl Part {
    /// Reads the index of a closed file, and the heads of the records of an open one. Only a file
    /// of version 1 is read whole, as far as it is sound.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::survey(path).map_err(|cause| cause.at(path))
    }

    fn survey(path: &Path) -> Result<Self, Cause> {
        let (mut reader, about) = Reader::open(path)?;
        let file = File::open(path)?;
        let bytes = file.metadata()?.len();
        let mut records = Records { file: BufReader::new(file), bytes, at: 0 };
        let Notes { mut stints, gaps } = records.indexed().unwrap_or_else(|| records.walked());
        if about.version == 1 {
            let mut contents = Contents::new(about.site.clone());
            while let Ok(Some((at, packet))) = reader.next_packet() {
                contents.hear(at, &packet);
            }
            stints = contents.stints().to_vec();
        }
        // What the broker remembered of an earlier mission is no recording of it.
        let last = stints.pop();
        stints.retain(|stint| stint.is_live);
        stints.extend(last);
        let (path, is_cut) = (path.to_owned(), reader.is_cut());
        Ok(Self { path, bytes, site: about.site, life: about.life, stints, gaps, is_cut })
    }
}

struct Records {
    file: BufReader<File>,
    bytes: u64,
    at: u64,
}

impl Records {
    /// By way of the footer, the summary's offsets and its index of metadata.
    fn indexed(&mut self) -> Option<Notes> {
        let footer = self.bytes.checked_sub(FOOTER_BYTES + mcap::MAGIC.len() as u64)?;
        let (_, body, _) = self.record(footer).filter(|(kind, ..)| *kind == op::FOOTER)?;
        let mut next = Fields(body.get(8..)?).number().filter(|offsets| *offsets > 0)?;
        let (mut next, length) = loop {
            let (_, body, end) = self.record(next).filter(|it| it.0 == op::SUMMARY_OFFSET)?;
            let mut fields = Fields(&body);
            if fields.bytes()? == [op::METADATA_INDEX] {
                break (fields.number()?, fields.number()?);
            }
            next = end;
        };
        let (last, mut notes) = (next.checked_add(length)?, Notes::default());
        while next < last {
            let (_, body, end) = self.record(next)?;
            notes.add(&self.record(Fields(&body).number()?)?.1);
            next = end;
        }
        Some(notes)
    }

    fn walked(&mut self) -> Notes {
        let (mut next, mut notes) = (mcap::MAGIC.len() as u64, Notes::default());
        while let Some((kind, body, end)) = self.record(next) {
            match (kind, notes.stints.last_mut()) {
                (op::METADATA, _) => notes.add(&body),
                (op::CHUNK, Some(stint)) => {
                    let end_ns = body.get(8..).and_then(|rest| Fields(rest).number());
                    stint.to = stint.to.max(Instant::from_micros(end_ns.unwrap_or(0) / 1000));
                }
                (op::DATA_END | 0, _) => break,
                _ => {}
            }
            next = end;
        }
        notes
    }

    /// The type, the content and the end of a record. Of a chunk, the content is its two times.
    fn record(&mut self, offset: u64) -> Option<(u8, Vec<u8>, u64)> {
        let head = self.read(offset, HEAD_BYTES).ok()?;
        let (kind, length) = (*head.first()?, Fields(head.get(1..)?).number()?);
        let start = offset + HEAD_BYTES;
        let end = start.checked_add(length).filter(|end| *end <= self.bytes)?;
        let most = if kind == op::CHUNK { 16 } else { MAX_NOTE_BYTES };
        Some((kind, self.read(start, length.min(most)).ok()?, end))
    }

    fn read(&mut self, offset: u64, length: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length as usize];
        // A short hop stays within the buffer.
        match offset.checked_sub(self.at).and_then(|hop| i64::try_from(hop).ok()) {
            Some(hop) => self.file.seek_relative(hop)?,
            None => drop(self.file.seek(SeekFrom::Start(offset))?),
        }
        self.at = u64::MAX;
        self.file.read_exact(&mut bytes)?;
        self.at = offset + length;
        Ok(bytes)
    }
}

/// What the metadata records of a file say.
#[derive(Default)]
struct Notes {
    stints: Vec<Stint>,
    gaps: Vec<Gap>,
}

impl Notes {
    fn add(&mut self, metadata: &[u8]) {
        let mut fields = Fields(metadata);
        match fields.text() {
            Some(format::GAP) if self.gaps.len() < MAX_GAPS => self.gaps.extend(Gap::parse(fields)),
            Some(format::MISSION) => {
                let Some(stint) = Stint::parse(fields) else { return };
                self.stints.pop_if(|it| it.mission == stint.mission && it.from == stint.from);
                if self.stints.len() < MAX_STINTS {
                    self.stints.push(stint);
                }
            }
            _ => {}
        }
    }
}
