//! The missions in a folder of recordings.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use headland_protocol::{Id, Packet, Phase, Site};
use headland_service::Instant;

use crate::error::{Cause, Error};
use crate::merge::Merge;
use crate::{Part, Stint};

/// Where the recordings are in a station's data folder.
pub const FOLDER: &str = "recordings";

/// What a folder holds.
#[derive(Debug, Default)]
pub struct Catalogue {
    /// The newest first.
    pub missions: Vec<Recorded>,
    /// For each `.mcap` file that is left out, why.
    pub unreadable: Vec<Error>,
}

/// One mission, in however many files.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Recorded {
    /// The `mission` of its plan and status.
    pub id: Id,
    /// For the operator.
    pub name: String,
    /// The site, which opens its packets.
    pub site: Site,
    /// The furthest that it was heard to get.
    pub phase: Phase,
    /// When it was first heard of: since 1970 in a live run, and from 0 in virtual time.
    pub began: Instant,
    /// When it was over, or else the time of its last packet so far.
    pub ended: Instant,
    /// Its files, the earliest first. Those begun after it was over are not among them.
    pub parts: Vec<Part>,
}

impl Recorded {
    /// Its packets in order of time, each with the time at which a logger got it.
    ///
    /// What two loggers recorded side by side comes once. The plan, the routes and the status come
    /// again, as retained, wherever a file begins. Files are read as far as they go when their
    /// turn comes; list the folder again to learn of newer ones. An error ends one file, and the
    /// iterator goes on with the others.
    pub fn read(&self) -> impl Iterator<Item = Result<(Instant, Packet), Error>> + Send + use<> {
        Merge::new(self)
    }

    fn of(id: &Id, mut parts: Vec<Part>) -> Option<Self> {
        let own = |part: &Part| -> Vec<Stint> {
            part.stints.iter().filter(|stint| stint.mission == *id).cloned().collect()
        };
        let has_work = |part: &Part| own(part).iter().any(|stint| stint.has_work);
        if parts.iter().any(has_work) {
            parts.retain(has_work);
        }
        parts.sort_by_key(|part| own(part).first().map(|stint| stint.from));
        let stints: Vec<Stint> = parts.iter().flat_map(own).collect();
        let furthest = stints.iter().max_by_key(|stint| (stint.phase.is_over(), stint.to))?;
        Some(Self {
            id: id.clone(),
            name: furthest.name.clone(),
            site: parts.first()?.site.clone(),
            phase: furthest.phase,
            began: stints.first()?.from,
            ended: stints.iter().filter_map(|stint| stint.over).min().unwrap_or(furthest.to),
            parts,
        })
    }
}

/// Lists the missions in a folder, from a few kilobytes of each closed file. A folder that does
/// not exist yet has none.
pub fn missions(folder: &Path) -> Result<Catalogue, Error> {
    let (mut readable, mut unreadable) = (Vec::new(), Vec::new());
    for part in parts(folder)? {
        match part {
            Ok(part) => readable.push(part),
            Err(error) => unreadable.push(error),
        }
    }
    Ok(Catalogue { missions: gather(&readable), unreadable })
}

/// The missions that a user means by a path: all of a folder or of a station's data folder, or
/// those of one file, each with its other parts from the same folder. There is at least one.
pub fn find(path: &Path) -> Result<Catalogue, Error> {
    let mut found = if path.is_dir() { missions(path)? } else { around(path)? };
    if found.missions.is_empty() && found.unreadable.is_empty() && path.is_dir() {
        found = missions(&path.join(FOLDER))?;
    }
    match found.missions.is_empty() {
        true => Err(found.unreadable.pop().unwrap_or_else(|| Cause::NoMission.at(path))),
        false => Ok(found),
    }
}

/// Every `.mcap` file directly in a folder, by name.
pub fn parts(folder: &Path) -> Result<Vec<Result<Part, Error>>, Error> {
    let listed = fs::read_dir(folder).and_then(|all| all.map(|it| Ok(it?.path())).collect());
    let mut paths: Vec<_> = match listed {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed.map_err(|cause| Cause::Io(cause).at(folder))?,
    };
    paths.retain(|path| path.extension().is_some_and(|it| it == "mcap") && path.is_file());
    paths.sort();
    Ok(paths.iter().map(|path| Part::open(path)).collect())
}

fn around(file: &Path) -> Result<Catalogue, Error> {
    let named = Part::open(file)?;
    let ids: Vec<Id> = named.stints.iter().map(|stint| stint.mission.clone()).collect();
    let folder = file.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let beside = if is_simulated(&named) { Vec::new() } else { parts(folder).unwrap_or_default() };
    let mut all: Vec<Part> = beside.into_iter().flatten().collect();
    all.retain(|part| part.path.file_name() != file.file_name() && part.site == named.site);
    all.retain(|part| !is_simulated(part));
    all.push(named);
    let mut missions = gather(&all);
    missions.retain(|mission| ids.contains(&mission.id));
    Ok(Catalogue { missions, unreadable: Vec::new() })
}

/// Simulations with one seed share their mission's id, and are no parts of each other. A station
/// whose clock was never set begins as early, but names its files by the date.
fn is_simulated(part: &Part) -> bool {
    let name = part.path.file_name().unwrap_or_default().to_string_lossy();
    !name.starts_with("1970-") && part.stints.first().is_some_and(|it| it.from.as_millis() < 60_000)
}

fn gather(parts: &[Part]) -> Vec<Recorded> {
    let mut by_mission = BTreeMap::<_, Vec<Part>>::new();
    for part in parts {
        for stint in &part.stints {
            let alone = is_simulated(part).then_some(&part.path);
            let own = by_mission.entry((&stint.mission, part.site.0.as_str(), alone)).or_default();
            if own.last().is_none_or(|last| last.path != part.path) {
                own.push(part.clone());
            }
        }
    }
    let all = by_mission.into_iter().filter_map(|((id, ..), parts)| Recorded::of(id, parts));
    let mut all: Vec<_> = all.collect();
    // Of simulations, `mission.mcap` is the newest, and its name the last.
    all.sort_by_cached_key(|mission| {
        let simulated = mission.parts.first().filter(|part| is_simulated(part));
        let name = simulated.map(|part| part.path.clone());
        std::cmp::Reverse((name.is_none().then_some(mission.began), name))
    });
    all
}
