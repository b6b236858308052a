//! A scratch folder to save files in, and assertions on what is read from it.

use std::fmt::Debug;
use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use headland_formats::{Areas, Error, inspect, read_fields};
use serde_json::Value;
use tempfile::TempDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// Files that belong together, the one to open first.
pub type Files = Vec<(String, Vec<u8>)>;

pub struct Disk(TempDir);

impl Disk {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn save(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    }

    /// Returns the path of the first.
    pub fn save_all(&self, files: &Files) -> PathBuf {
        let paths: Vec<_> = files.iter().map(|(name, bytes)| self.save(name, bytes)).collect();
        paths[0].clone()
    }
}

pub fn file(name: &str, bytes: impl AsRef<[u8]>) -> (String, Vec<u8>) {
    (name.to_owned(), bytes.as_ref().to_vec())
}

pub fn zipped(files: &Files) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn fields(name: &str, bytes: impl AsRef<[u8]>) -> Result<Areas, Error> {
    read_fields(&Disk::new().save(name, bytes))
}

pub fn fields_of(files: &Files) -> Result<Areas, Error> {
    read_fields(&Disk::new().save_all(files))
}

/// What `inspect` prints as JSON.
pub fn facts(files: &Files) -> Value {
    let inspection = inspect(&Disk::new().save_all(files));
    serde_json::to_value(inspection.unwrap_or_else(|error| panic!("{error}"))).unwrap()
}

pub fn names(read: &Areas) -> Vec<&str> {
    read.areas.iter().map(|area| area.name.as_deref().unwrap_or_default()).collect()
}

pub fn total_m2(read: &Areas) -> f64 {
    read.areas.iter().map(|area| area.area_m2()).sum()
}

#[track_caller]
pub fn assert_refused(result: Result<impl Debug, Error>, words: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[track_caller]
pub fn assert_warns(warnings: &[String], words: &str) {
    assert!(warnings.iter().any(|warning| warning.contains(words)), "{warnings:?}");
}

/// Within 0.2 %, which allows for the scale of a map projection.
#[track_caller]
pub fn assert_close(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 0.002 * expected.abs(), "{value} is not {expected}");
}
