//! Files that belong together, on disk or in a zip archive.
//!
//! A member of an archive has the path `farm.zip/inner/name`, which is only shown and compared:
//! nothing is ever unpacked to disk.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::{Error, limits, text};

pub(super) struct Source {
    /// In the order of their paths, each with its index if it is in an archive.
    members: BTreeMap<PathBuf, usize>,
    archive: Option<RefCell<ZipArchive<Cursor<Vec<u8>>>>>,
    bytes_read: Cell<u64>,
}

pub(super) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// Whether the path ends in one of some extensions, given with spaces between, in either case.
pub(super) fn has_extension(path: &Path, extensions: &str) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions.split(' ').any(|extension| own.eq_ignore_ascii_case(extension))
}

pub(super) fn has_name(path: &Path, name: &str) -> bool {
    path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name))
}

impl Source {
    /// For a file that was named by itself.
    pub fn loose() -> Self {
        Self { members: BTreeMap::new(), archive: None, bytes_read: Cell::new(0) }
    }

    pub fn folder(path: &Path) -> Result<Self, Error> {
        let (mut source, mut folders, mut count) = (Self::loose(), vec![(path.to_owned(), 1)], 0);
        while let Some((folder, depth)) = folders.pop() {
            let unreadable =
                |error| Error::new(&folder, format!("cannot be read: {error}; check its rights"));
            for entry in folder.read_dir().map_err(unreadable)? {
                let entry = entry.map_err(unreadable)?;
                count += 1;
                check_members(path, count)?;
                if is_hidden(&entry.file_name().to_string_lossy()) {
                    continue;
                } else if !entry.path().is_dir() {
                    source.members.insert(entry.path(), 0);
                } else if depth < limits::FOLDER_DEPTH {
                    folders.push((entry.path(), depth + 1));
                }
            }
        }
        Ok(source)
    }

    pub fn archive(path: &Path, bytes: Vec<u8>) -> Result<Self, Error> {
        let damaged = |error| Error::damaged(path, format!("the archive is damaged: {error}"));
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        check_members(path, archive.len())?;
        let mut members = BTreeMap::new();
        for (index, name) in archive.file_names().enumerate() {
            let name = name.map_err(damaged)?.replace('\\', "/");
            let parts = name.split('/').filter(|part| !["", ".", ".."].contains(part));
            if !name.ends_with('/') && !parts.clone().any(is_hidden) {
                members.insert(path.join(parts.collect::<PathBuf>()), index);
            }
        }
        Ok(Self { members, archive: Some(RefCell::new(archive)), bytes_read: Cell::new(0) })
    }

    pub fn is_archive(&self) -> bool {
        self.archive.is_some()
    }

    pub fn members(&self) -> impl Iterator<Item = &Path> {
        self.members.keys().map(PathBuf::as_path)
    }

    /// The file of a name in the same folder as another, in either case. The name is only compared,
    /// so a file cannot point outside its folder.
    pub fn beside(&self, path: &Path, name: &str) -> Option<PathBuf> {
        let folder = path.parent()?;
        let mut found: Vec<PathBuf> = if self.is_archive() {
            let named = self.members().filter(|member| has_name(member, name));
            named.filter(|member| member.parent() == Some(folder)).map(Into::into).collect()
        } else {
            let entries = Path::new(".").join(folder).read_dir().ok()?.flatten();
            let paths = entries.map(|entry| folder.join(entry.file_name()));
            paths.filter(|other| has_name(other, name)).collect()
        };
        found.sort_by_key(|other| (!other.ends_with(name), other.clone()));
        found.into_iter().next()
    }

    /// The file of the same name with another extension.
    pub fn companion(&self, path: &Path, extension: &str) -> Option<PathBuf> {
        let exact = path.with_extension(extension);
        if !self.is_archive() && exact.exists() {
            return Some(exact);
        }
        self.beside(path, &exact.file_name()?.to_string_lossy())
    }

    pub fn bytes(&self, path: &Path) -> Result<Vec<u8>, Error> {
        let bytes = match self.archive.as_ref().zip(self.members.get(path)) {
            Some((archive, &index)) => unpack(&mut archive.borrow_mut(), index, path)?,
            None => text::read_bytes(path)?,
        };
        self.bytes_read.set(self.bytes_read.get() + bytes.len() as u64);
        if self.bytes_read.get() > limits::UNPACKED_BYTES {
            let limit = limits::UNPACKED_BYTES >> 20;
            let cause = format!("the files together pass the limit of {limit} MiB; export less");
            return Err(Error::new(path, cause));
        }
        Ok(bytes)
    }

    pub fn text(&self, path: &Path) -> Result<String, Error> {
        Ok(text::decode(path, &self.bytes(path)?)?.text)
    }
}

fn unpack(
    archive: &mut ZipArchive<Cursor<Vec<u8>>>,
    index: usize,
    path: &Path,
) -> Result<Vec<u8>, Error> {
    let member = archive.by_index(index).map_err(|error| match error {
        ZipError::Io(_) | ZipError::InvalidArchive(_) => Error::damaged(path, error),
        _ => Error::new(path, format!("cannot be unpacked: {error}; unpack the archive yourself")),
    })?;
    // The stated size refuses at once; the bound on reading is for an archive that lies.
    text::check_size(path, member.size())?;
    let mut bytes = Vec::new();
    let read = member.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes);
    read.map_err(|error| Error::damaged(path, format!("the archive is damaged: {error}")))?;
    text::check_size(path, bytes.len() as u64)?;
    Ok(bytes)
}

/// macOS adds a `._` twin of every file to archives and memory sticks.
fn is_hidden(name: &str) -> bool {
    name.starts_with('.') || name == "__MACOSX" || name == "System Volume Information"
}

pub(super) fn check_members(path: &Path, count: usize) -> Result<(), Error> {
    if count > limits::MEMBERS {
        let limit = limits::MEMBERS;
        let cause = format!("more than the limit of {limit} files; name only the field's own");
        return Err(Error::new(path, cause));
    }
    Ok(())
}
