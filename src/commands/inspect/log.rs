//! A vehicle's own log: NMEA sentences, or a ground station's `.tlog`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use headland_bridge::{NmeaLog, Tlog, read_tlog};
use headland_geometry::{Frame, LatLon};
use headland_link::nmea::Antenna;
use headland_protocol::{Fix, Telemetry, Vehicle};
use serde::Serialize;

use crate::commands::warn;

/// Over a day of a receiver at 20 Hz, with all its satellites.
const MAX_BYTES: u64 = 1 << 30;

pub enum Log {
    Nmea(NmeaLog),
    Mavlink(Tlog),
}

/// What `inspect --json` prints.
#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename = "track")]
pub struct Facts {
    format: &'static str,
    fixes: usize,
    first: Option<LatLon>,
    last: Option<LatLon>,
    duration_s: f64,
    max_distance_from_first_m: f64,
    /// How many fixes are of each kind.
    qualities: BTreeMap<&'static str, usize>,
    /// Pieces of an NMEA log, and bytes of a `.tlog`.
    skipped: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    mavlink: Option<Traffic>,
}

/// What a `.tlog` holds of all its senders.
#[derive(Debug, Serialize)]
struct Traffic {
    systems: BTreeSet<u8>,
    vehicles: Vec<serde_json::Value>,
    heartbeats: u64,
    vehicle_heartbeats: u64,
    positions: u64,
}

impl Traffic {
    fn of(log: &Tlog) -> Self {
        let vehicles = log.kinds.iter().map(|(system, (autopilot, kind))| {
            serde_json::json!({ "system": system, "autopilot": autopilot, "type": kind })
        });
        let Tlog { heartbeats, vehicle_heartbeats, positions, .. } = *log;
        let (systems, vehicles) = (log.systems.clone(), vehicles.collect());
        Self { systems, vehicles, heartbeats, vehicle_heartbeats, positions }
    }
}

impl Log {
    /// Nothing for a file that is neither, or cannot be opened: the caller has tried it as
    /// something else, and has a better word for that.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        let Some(file) = File::open(path).ok().filter(|_| path.is_file()) else { return Ok(None) };
        let mut bytes = Vec::new();
        let read = file.take(MAX_BYTES + 1).read_to_end(&mut bytes);
        let length = read.with_context(|| path.display().to_string())?;
        let log = Self::of(&bytes);
        let is_tlog = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("tlog"));
        let cause = "this is no telemetry log: it is empty, or under half of it is MAVLink";
        ensure!(log.is_some() || !is_tlog, "{}: {cause}", path.display());
        let fits = log.is_none() || length as u64 <= MAX_BYTES;
        ensure!(fits, "{}: a log may have at most 1 GiB; split it", path.display());
        if let Some(Self::Nmea(NmeaLog { bad_checksums: bad, sentences: good, .. })) = log
            && bad > good / 4
        {
            warn(&[format!(
                "{}: {bad} of {} sentences have a wrong checksum, and are left out; if the file \
                 has been through a spreadsheet, use the receiver's own",
                path.display(),
                bad + good
            )]);
        }
        Ok(log)
    }

    fn of(bytes: &[u8]) -> Option<Self> {
        // A checksum of 16 bits is right by chance somewhere in any large file.
        let tlog = read_tlog(bytes);
        if tlog.frames > 0 && tlog.skipped_bytes < bytes.len() as u64 / 2 {
            return Some(Self::Mavlink(tlog));
        }
        Some(NmeaLog::read(bytes)).filter(|log| log.sentences > 0).map(Self::Nmea)
    }

    /// Keeps one vehicle of a `.tlog`: that with this system id, or else the first.
    pub fn select(&mut self, path: &Path, system: Option<u8>) -> Result<()> {
        let Self::Mavlink(log) = self else { return Ok(()) };
        let Some(first) = log.fixes.first().map(|fix| fix.system) else { return Ok(()) };
        let (path, all) =
            (path.display(), BTreeSet::from_iter(log.fixes.iter().map(|it| it.system)));
        let listed = Vec::from_iter(all.iter().map(u8::to_string)).join(", ");
        if system.is_none() && all.len() > 1 {
            warn(&[format!(
                "{path}: of the systems {listed}, {first} is read; --system names another"
            )]);
        }
        let system = system.unwrap_or(first);
        ensure!(all.contains(&system), "{path}: system {system} has no position, only {listed}");
        log.fixes.retain(|fix| fix.system == system);
        Ok(())
    }

    /// Each position, and how it was found where the log says.
    pub fn fixes(&self) -> Vec<(LatLon, Option<Fix>)> {
        match self {
            Self::Nmea(log) => log.fixes.iter().map(|&(at, fix)| (at, Some(fix))).collect(),
            Self::Mavlink(log) => {
                log.fixes.iter().map(|it| (it.report.position(), it.report.fix)).collect()
            }
        }
    }

    /// What the bridge would have published for a vehicle that is expected to begin at `start`,
    /// each report after the log's own time in milliseconds.
    pub fn reports(
        &self,
        vehicle: &Vehicle,
        antenna: Antenna,
        start: (LatLon, f64),
    ) -> Vec<(i64, Telemetry)> {
        match self {
            Self::Nmea(log) => {
                let reports = log.reports(vehicle, antenna, Some(start));
                reports.into_iter().map(|report| (report.time_ms, report)).collect()
            }
            Self::Mavlink(log) => {
                log.fixes.iter().map(|it| ((it.time_us / 1000) as i64, it.report.clone())).collect()
            }
        }
    }

    pub fn facts(&self) -> Facts {
        let (format, duration_s, skipped) = match self {
            Self::Nmea(log) => ("nmea", log.duration_s(), log.garbage),
            Self::Mavlink(log) => {
                let ends = log.fixes.first().zip(log.fixes.last());
                let duration_us =
                    ends.map_or(0, |(first, last)| last.time_us.saturating_sub(first.time_us));
                ("tlog", duration_us as f64 / 1e6, log.skipped_bytes)
            }
        };
        let (fixes, mut qualities) = (self.fixes(), BTreeMap::new());
        for fix in fixes.iter().filter_map(|&(_, fix)| fix) {
            *qualities.entry(fix.name()).or_default() += 1;
        }
        let [first, last] = [fixes.first(), fixes.last()].map(|fix| fix.map(|&(at, _)| at));
        let ranges_m = first.map(Frame::new).into_iter().flat_map(|frame| {
            fixes.iter().map(move |&(at, _)| (frame.range_m(at) * 1e3).round() / 1e3)
        });
        Facts {
            format,
            fixes: fixes.len(),
            first,
            last,
            duration_s,
            max_distance_from_first_m: ranges_m.fold(0.0, f64::max),
            qualities,
            skipped,
            mavlink: if let Self::Mavlink(log) = self { Some(Traffic::of(log)) } else { None },
        }
    }
}

impl fmt::Display for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts = self.facts();
        let (name, units) = match self {
            Self::Nmea(_) => ("An NMEA log", "Pieces"),
            Self::Mavlink(_) => ("A MAVLink log", "Bytes"),
        };
        match facts.first.zip(facts.last) {
            None => write!(f, "{name} with no fix")?,
            Some((first, last)) => {
                let Facts { fixes, duration_s, max_distance_from_first_m: range_m, .. } = facts;
                let plural = if fixes == 1 { "" } else { "es" };
                writeln!(f, "{name} with {fixes} fix{plural} in {duration_s:.0} s")?;
                writeln!(f, "From {first} to {last}")?;
                write!(f, "At most {range_m:.1} m from the first")?;
            }
        }
        for (quality, count) in &facts.qualities {
            write!(f, "\n{count:>8}  {quality}")?;
        }
        match facts.skipped {
            0 => Ok(()),
            count => write!(f, "\n{units} of garbage skipped: {count}"),
        }
    }
}
