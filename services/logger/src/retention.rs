//! Removes the recordings of past missions. When in doubt, a file stays.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::UNIX_EPOCH;

use headland_protocol::{Id, Site};
use headland_recording::Part;
use headland_service::{Duration, Instant};

use crate::Retention;
use crate::tape::is_dated;

const PERIOD: Duration = Duration::from_secs(3600);

/// The start of 2020. What seems older was recorded before the clock was set, and has no age.
const CLOCK_SET: Instant = Instant::from_micros(1_577_836_800_000_000);

/// Sweeps on a thread of its own, since a slow disk must not hold up the recording.
#[derive(Default)]
pub struct Sweeper {
    next: Instant,
    at_work: Option<JoinHandle<()>>,
}

impl Sweeper {
    pub fn hasten(&mut self) {
        self.next = Instant::ZERO;
    }

    pub fn tick(
        &mut self,
        now: Instant,
        folder: PathBuf,
        keep: Retention,
        site: &Site,
        running: Id,
    ) {
        let is_busy = self.at_work.as_ref().is_some_and(|thread| !thread.is_finished());
        if keep == Retention::default() || now < self.next || is_busy {
            return;
        }
        self.next = now + PERIOD;
        let site = site.clone();
        let work = move || sweep(now, &folder, keep, &site, &running);
        let thread = thread::Builder::new().name("retention".to_owned()).spawn(work);
        self.at_work = thread.inspect_err(|cause| tracing::warn!("retention: {cause}")).ok();
    }

    pub fn finish(&mut self) {
        if let Some(thread) = self.at_work.take() {
            let _ = thread.join();
        }
    }
}

/// Files that go together or not at all.
#[derive(Default)]
struct Lot {
    parts: Vec<Part>,
    last: Instant,
}

fn sweep(now: Instant, folder: &Path, keep: Retention, site: &Site, running: &Id) {
    let all = headland_recording::parts(folder);
    let all = all.inspect_err(|error| tracing::warn!("retention: {error}")).unwrap_or_default();
    let is_ours =
        |part: &Part| part.site == *site && is_dated(&part.path) && !part.path.is_symlink();
    let parts: Vec<Part> = all.into_iter().flatten().filter(is_ours).collect();
    let mut total: u64 = parts.iter().map(|part| part.bytes).sum();
    for lot in lots(parts) {
        let is_old = lot.last >= CLOCK_SET && keep.age.is_some_and(|age| now - lot.last > age);
        let is_surplus = keep.bytes.is_some_and(|most| total > most);
        let is_needed = |part: &Part| missions_in(part).any(|id| id == running) || is_open(part);
        if !(is_old || is_surplus) || lot.parts.iter().any(is_needed) {
            continue;
        }
        for part in lot.parts {
            match fs::remove_file(&part.path) {
                Ok(()) => tracing::info!("retention has removed {}", part.path.display()),
                // Another logger was quicker.
                Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => {}
                Err(cause) => tracing::warn!("cannot remove {}: {cause}", part.path.display()),
            }
            total -= part.bytes;
        }
    }
}

/// The parts of each mission, and each file from between missions by itself; the oldest first.
fn lots(parts: Vec<Part>) -> Vec<Lot> {
    let mut lots = BTreeMap::<Result<Id, PathBuf>, Lot>::new();
    for part in parts {
        let key = missions_in(&part).last().cloned().ok_or_else(|| part.path.clone());
        let lot = lots.entry(key).or_default();
        let last = part.stints.last().map(|stint| stint.to).or_else(|| modified(&part.path));
        lot.last = lot.last.max(last.unwrap_or_default());
        lot.parts.push(part);
    }
    let mut lots: Vec<Lot> = lots.into_values().collect();
    lots.sort_by_key(|lot| lot.last);
    lots
}

/// Those of which it has more than the time after their end.
fn missions_in(part: &Part) -> impl Iterator<Item = &Id> {
    let stints = part.stints.iter();
    stints.filter(|stint| stint.has_work || stint.over.is_none()).map(|stint| &stint.mission)
}

fn modified(path: &Path) -> Option<Instant> {
    let modified = fs::metadata(path).and_then(|it| it.modified()).ok()?;
    Some(Instant::ZERO + modified.duration_since(UNIX_EPOCH).ok()?)
}

/// Whether some logger is writing it.
fn is_open(part: &Part) -> bool {
    let lock = File::open(&part.path).map(|file| file.try_lock_shared());
    matches!(lock, Ok(Err(TryLockError::WouldBlock)))
}
