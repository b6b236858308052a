//! A recording on a disk that fills up.

use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use headland_service::Random;
use rand::{Rng, SeedableRng};
use tempfile::TempDir;

use super::*;
use crate::tape::Medium;

/// Like a real one, it writes what fits before it fails.
struct SmallDisk(File, Arc<AtomicU64>);

impl Medium for SmallDisk {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let fits = self.1.load(Relaxed).saturating_sub(offset).min(bytes.len() as u64) as usize;
        self.0.write_at(offset, &bytes[..fits])?;
        if fits < bytes.len() { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    }

    fn cut_to(&mut self, length: u64) -> io::Result<()> {
        self.0.cut_to(length)
    }

    fn sync(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A recording with one packet on disk, its path, and the size of its disk.
fn begun(folder: &TempDir) -> (Recording, PathBuf, Arc<AtomicU64>) {
    let (path, size) = (folder.path().join("log.mcap"), Arc::new(AtomicU64::new(u64::MAX)));
    let disk = SmallDisk(File::create(&path).unwrap(), Arc::clone(&size));
    let destination = Destination::Folder(folder.path().to_owned(), Default::default());
    let mut recording =
        Recording::new(destination, &Site::default(), &"life".into(), Instant::ZERO);
    recording.tape = Some(Tape::new(path.clone(), Box::new(disk)));
    recording.add(Instant::ZERO, &packet(vec![1]));
    recording.flush().unwrap();
    (recording, path, size)
}

fn packet(payload: Vec<u8>) -> Packet {
    Packet { topic: "a".to_owned(), payload, retained: false }
}

#[test]
fn a_disk_that_fills_at_any_byte_leaves_the_file_as_it_was_and_loses_nothing() {
    let folder = TempDir::new().unwrap();
    let (mut recording, path, size) = begun(&folder);
    let before = fs::read(&path).unwrap();
    recording.add(Instant::ZERO, &packet(vec![2]));
    size.store(before.len() as u64, Relaxed);
    while let Err(text) = recording.flush() {
        assert!(text.contains("log.mcap"), "{text}");
        assert_eq!(fs::read(&path).unwrap(), before);
        size.fetch_add(1, Relaxed);
    }
    assert!(size.load(Relaxed) > before.len() as u64 + 50);
    assert!(recording.close().is_err(), "there is no room for the index");
    let bytes = fs::read(&path).unwrap();
    let messages = mcap::MessageStream::new(&bytes).unwrap();
    assert_eq!(messages.map(|it| it.unwrap().data[0]).collect::<Vec<_>>(), [1, 2]);
}

#[test]
fn what_does_not_fit_the_backlog_is_counted_as_lost() {
    let folder = TempDir::new().unwrap();
    let (mut recording, path, size) = begun(&folder);
    size.store(fs::metadata(&path).unwrap().len(), Relaxed);
    let mut noise = vec![0; 4 << 20];
    Random::seed_from_u64(1).fill_bytes(&mut noise);
    for _ in 0..12 {
        recording.add(Instant::ZERO, &packet(noise.clone()));
        assert!(recording.flush().is_err());
    }
    assert!(recording.take_loss(Instant::ZERO).is_none());
    size.store(u64::MAX, Relaxed);
    recording.flush().unwrap();
    assert_eq!(
        recording.take_loss(Instant::ZERO).unwrap().cause,
        "4 messages could not be written"
    );
    assert_eq!(crate::read(&path).unwrap().map(Result::unwrap).count(), 1 + 8);
}
