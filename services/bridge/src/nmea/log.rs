//! A receiver's log, read as the live link would read it.

use headland_geometry::LatLon;
use headland_link::nmea::Antenna;
use headland_protocol::{Fix, Telemetry, Vehicle};
use headland_service::Instant;

use super::body::Body;
use super::epoch::{Epoch, Epochs};
use super::reading::{Kind, Reading};
use super::scanner::Scanner;

/// What a file of NMEA sentences holds.
#[derive(Debug, Default)]
pub struct NmeaLog {
    /// One for each GGA with a position and a quality above 0; with no GGA, for each such RMC.
    pub fixes: Vec<(LatLon, Fix)>,
    /// Sentences of any kind with a right checksum.
    pub sentences: u64,
    /// Sentences with a wrong one.
    pub bad_checksums: u64,
    /// Those, sentences that make no sense, and runs of other bytes.
    pub garbage: u64,
    epochs: Vec<Epoch>,
}

impl NmeaLog {
    /// Finds the sentences anywhere in the bytes.
    pub fn read(bytes: &[u8]) -> Self {
        let log = Self::of(bytes.iter().copied());
        // Saved as UTF-16 or UTF-32, the same text has zeros between its characters.
        match log.sentences {
            0 => Self::of(bytes.iter().copied().filter(|&byte| byte != 0)),
            _ => log,
        }
    }

    fn of(bytes: impl Iterator<Item = u8>) -> Self {
        let (mut log, mut by_rmc) = (Self::default(), Vec::new());
        let (mut scanner, mut epochs) = (Scanner::default(), Epochs::default());
        for sentence in bytes.filter_map(|byte| scanner.push(byte)) {
            log.sentences += 1;
            match Reading::parse(&sentence) {
                Ok(Some(reading)) => {
                    match reading.kind {
                        Kind::Gga => log.fixes.extend(reading.position),
                        _ if log.fixes.is_empty() => by_rmc.extend(reading.position),
                        _ => {}
                    }
                    log.epochs.extend(epochs.push(Instant::ZERO, reading));
                }
                Ok(None) => {}
                Err(_) => log.garbage += 1,
            }
        }
        log.epochs.extend(epochs.flush());
        log.epochs.retain(|epoch| epoch.position.is_some());
        let fixes = if log.fixes.is_empty() { by_rmc } else { log.fixes };
        let (garbage, bad_checksums) = (log.garbage + scanner.garbage, scanner.bad_checksums);
        Self { fixes, garbage, bad_checksums, ..log }
    }

    /// From the first position to the last, by the receiver's clock.
    pub fn duration_s(&self) -> f64 {
        let ends = self.epochs.first().zip(self.epochs.last());
        ends.map_or(0.0, |(first, last)| (last.time_ms - first.time_ms) as f64 / 1e3)
    }

    /// What a vehicle with this receiver would have reported. `start` is where it is expected at
    /// first, and its heading there.
    pub fn reports(
        &self,
        vehicle: &Vehicle,
        antenna: Antenna,
        start: Option<(LatLon, f64)>,
    ) -> Vec<Telemetry> {
        let mut body = Body::new(vehicle, antenna, start);
        self.epochs.iter().filter_map(|epoch| body.report(epoch)).collect()
    }
}
