//! `tracks.csv`: the true poses of a simulation.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Write};

use headland_protocol::VehicleId;
use headland_service::Instant;
use headland_simulator::Truth;

const STANDING_MPS: f64 = 0.05;

/// What a vehicle has really done.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    /// Standing still, from when the first vehicle moved until this one last did.
    pub waited_s: f64,
    pub distance_m: f64,
    standing_s: f64,
}

#[derive(Debug)]
pub struct Tracks {
    file: BufWriter<File>,
    /// The first failure to write. Nothing is written after it.
    written: io::Result<()>,
    /// The last instant, from when the first vehicle moved.
    last: Option<Instant>,
    pub tallies: BTreeMap<VehicleId, Tally>,
}

impl Tracks {
    pub fn new(file: File) -> Self {
        let mut file = BufWriter::new(file);
        let written = writeln!(file, "time_s,vehicle,lat,lon,alt_m,heading_deg,speed_mps,sections");
        Self { file, written, last: None, tallies: BTreeMap::new() }
    }

    pub fn add(&mut self, now: Instant, fleet: &[Truth]) {
        let step_s = self.last.map_or(0.0, |last| now.since_s(last));
        let is_moving = |truth: &Truth| truth.speed_mps.abs() > STANDING_MPS || truth.is_winching;
        if self.last.is_some() || fleet.iter().any(is_moving) {
            self.last = Some(now);
        }
        for truth in fleet {
            let tally = self.tallies.entry(truth.vehicle.clone()).or_default();
            tally.distance_m += truth.speed_mps.abs() * step_s;
            match is_moving(truth) {
                true => tally.waited_s += std::mem::take(&mut tally.standing_s),
                false => tally.standing_s += step_s,
            }
            if self.written.is_ok() {
                self.written = self.write(now, truth);
            }
        }
    }

    pub fn finish(&mut self) -> io::Result<()> {
        std::mem::replace(&mut self.written, Ok(()))?;
        self.file.flush()
    }

    fn write(&mut self, now: Instant, truth: &Truth) -> io::Result<()> {
        let Truth { vehicle, position, alt_m, heading_deg, speed_mps, sections, .. } = truth;
        let (time_s, lat, lon) = (now.since_s(Instant::ZERO), position.lat, position.lon);
        let digits: String =
            sections.iter().map(|&level| char::from(b'0' + level.min(9))).collect();
        // Rounding must not make 360 of a heading just below it.
        let heading_deg = (heading_deg * 1e3).round().rem_euclid(360e3) / 1e3;
        let alt_m = (alt_m * 1e3).round() / 1e3 + 0.0;
        writeln!(
            self.file,
            "{time_s:.3},{vehicle},{lat:.9},{lon:.9},{alt_m},{heading_deg:.3},{speed_mps:.3},{digits}"
        )
    }
}
