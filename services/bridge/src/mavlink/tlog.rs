//! Telemetry logs, as ground stations write them: each frame follows the time that it came.

use std::collections::{BTreeMap, BTreeSet};

use headland_protocol::Telemetry;

use super::frame::{Frame, Scan, scan};
use super::heard::Heard;
use super::motion::Motion;

const TIME_BYTES: usize = 8;

/// What a `.tlog` holds. Only frames whose checksum is right are counted.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tlog {
    /// In the order of the file, without those at 0, 0.
    pub fixes: Vec<TlogFix>,
    /// Of the common dialect; none if it is no log at all.
    pub frames: u64,
    /// Every `GLOBAL_POSITION_INT`, those at 0, 0 included.
    pub positions: u64,
    /// Of every sender.
    pub heartbeats: u64,
    /// Those of autopilots.
    pub vehicle_heartbeats: u64,
    /// The system id of every sender of heartbeats, the ground station's included.
    pub systems: BTreeSet<u8>,
    /// The `MAV_AUTOPILOT` and `MAV_TYPE` of each system that is a vehicle.
    pub kinds: BTreeMap<u8, (u8, u8)>,
    /// How many bytes belong to no whole record.
    pub skipped_bytes: u64,
}

/// One position of one vehicle.
#[derive(Debug, Clone, PartialEq)]
pub struct TlogFix {
    /// When the ground station heard it, in microseconds since 1970.
    pub time_us: u64,
    /// Whose it is.
    pub system: u8,
    /// As the bridge would publish it; `time_ms` is the autopilot's, and `state` goes by its speed.
    pub report: Telemetry,
}

/// Reads all that is sound, and skips the rest.
pub fn read_tlog(mut bytes: &[u8]) -> Tlog {
    let (mut log, mut motions) = (Tlog::default(), BTreeMap::new());
    while let Some((time, rest)) = bytes.split_first_chunk::<TIME_BYTES>() {
        bytes = match scan(rest) {
            Scan::Frame(frame, length) => {
                log.add(
                    u64::from_be_bytes(*time),
                    &frame,
                    motions.entry(frame.system).or_default(),
                );
                &rest[length..]
            }
            Scan::Foreign(length) => &rest[length..],
            Scan::Short | Scan::Garbage => {
                log.skipped_bytes += 1;
                &bytes[1..]
            }
        };
    }
    log.skipped_bytes += bytes.len() as u64;
    log
}

impl Tlog {
    fn add(&mut self, time_us: u64, frame: &Frame<'_>, motion: &mut Motion) {
        self.frames += 1;
        let Some(heard) = Heard::read(frame, 0) else { return };
        match heard {
            Heard::Heartbeat(heartbeat) => {
                self.systems.insert(frame.system);
                self.heartbeats += 1;
                if heartbeat.is_of_autopilot() {
                    self.vehicle_heartbeats += 1;
                    self.kinds.insert(frame.system, (heartbeat.autopilot, heartbeat.vehicle_type));
                }
            }
            Heard::Position(_) => self.positions += 1,
            _ => {}
        }
        let report = motion.hear((time_us / 1000) as i64, &heard).report;
        self.fixes.extend(report.map(|report| TlogFix { time_us, system: frame.system, report }));
    }
}
