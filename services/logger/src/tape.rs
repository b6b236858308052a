//! A file that is a complete MCAP file after every write, and after every failed one.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use headland_recording::format::bare_ending;
use headland_service::{Duration, Instant};

use crate::Destination;

/// The most recordings that can begin in one folder in the same second.
const MAX_NAMESAKES: u32 = 1000;

/// The end of the year 9999, which is the last that can be written as a date.
const LAST_DATE_S: u64 = 253_402_300_799;

/// What a tape needs of a file. Tests put a small disk in its place.
pub trait Medium: Send {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()>;
    fn cut_to(&mut self, length: u64) -> io::Result<()>;
    fn sync(&mut self) -> io::Result<()>;
}

impl Medium for File {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.seek(SeekFrom::Start(offset))?;
        self.write_all(bytes)
    }

    fn cut_to(&mut self, length: u64) -> io::Result<()> {
        self.set_len(length)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.sync_data()
    }
}

/// Records, followed by an ending that the next records replace.
pub struct Tape {
    pub path: PathBuf,
    medium: Box<dyn Medium>,
    records_bytes: u64,
}

impl Tape {
    pub fn new(path: PathBuf, medium: Box<dyn Medium>) -> Self {
        Self { path, medium, records_bytes: 0 }
    }

    /// A file that did not exist before.
    pub fn create(destination: &Destination, began: Instant) -> io::Result<Self> {
        let create = |path: PathBuf| {
            let file = File::create_new(&path)?;
            // Tells every logger's retention that the file is in use. Elsewhere than on Unix, a
            // lock would keep readers out.
            if cfg!(unix)
                && let Err(cause) = file.try_lock()
            {
                tracing::debug!("{} cannot be locked: {cause}", path.display());
            }
            io::Result::Ok(Self::new(path, Box::new(file)))
        };
        match destination {
            Destination::File(path) => create(path.clone()),
            Destination::Folder(folder, _) => {
                fs::create_dir_all(folder)?;
                let is_taken = |error: &io::Error| error.kind() == io::ErrorKind::AlreadyExists;
                (1..=MAX_NAMESAKES)
                    .map(|number| create(dated(folder, began, number)))
                    .find(|created| !created.as_ref().is_err_and(is_taken))
                    .unwrap_or_else(|| Err(io::ErrorKind::AlreadyExists.into()))
            }
        }
    }

    pub fn bytes(&self) -> u64 {
        self.records_bytes
    }

    /// Adds whole records, or on an error none.
    pub fn append(&mut self, records: &[u8]) -> io::Result<()> {
        self.replace_ending(&[records, &bare_ending()].concat())?;
        self.records_bytes += records.len() as u64;
        Ok(())
    }

    /// Puts the ending with the index in place of the bare one.
    pub fn close(mut self, ending: &[u8]) -> io::Result<()> {
        let closed = self.replace_ending(ending);
        closed.and(self.medium.sync())
    }

    /// The file grows behind the old ending first. Readers stop at that ending, so only the last
    /// few bytes, which need no new space, make the new records part of the file.
    fn replace_ending(&mut self, bytes: &[u8]) -> io::Result<()> {
        let old = if self.records_bytes == 0 { Vec::new() } else { bare_ending() };
        let (over, beyond) = bytes.split_at(old.len().min(bytes.len()));
        let (start, end) = (self.records_bytes, self.records_bytes + old.len() as u64);
        let medium = &mut self.medium;
        medium.write_at(end, beyond).and_then(|()| medium.write_at(start, over)).inspect_err(|_| {
            if let Err(cause) = medium.cut_to(end).and_then(|()| medium.write_at(start, &old)) {
                tracing::debug!("{} is left without its ending: {cause}", self.path.display());
            }
        })
    }
}

/// Names sort by time, and have no colon, which some file systems refuse.
fn dated(folder: &Path, began: Instant, number: u32) -> PathBuf {
    let since_1970 = (began - Instant::ZERO).min(Duration::from_secs(LAST_DATE_S));
    let date = humantime::format_rfc3339_seconds(UNIX_EPOCH + since_1970).to_string();
    let suffix = if number == 1 { String::new() } else { format!("_{number:04}") };
    folder.join(format!("{}{suffix}.mcap", date.replace(':', "-")))
}

/// Whether a file still has a name that [`dated`] gives.
pub fn is_dated(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let shape: String = name.chars().map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
    matches!(&*shape, "0000-00-00T00-00-00Z.mcap" | "0000-00-00T00-00-00Z_0000.mcap")
}
