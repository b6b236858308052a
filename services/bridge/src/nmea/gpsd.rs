//! gpsd's protocol, as in gpsd_json(5): one request, then a JSON object on each line.

use headland_geometry::LatLon;
use headland_protocol::Fix;
use serde::Deserialize;
use serde_json::Value;

use super::reading::{Kind, Malformed, Reading, stamp_ms};

/// Asks for the reports of every device.
pub(super) const WATCH: &[u8] = b"?WATCH={\"enable\":true,\"json\":true};\n";

/// gpsd cuts its own lines at 10,240 characters.
const MAX_LINE_BYTES: usize = 16 * 1024;

#[derive(Debug, Deserialize)]
struct Report {
    class: String,
    device: Option<String>,
    time: Option<String>,
    mode: Option<u8>,
    status: Option<u8>,
    /// In a GST, these two are standard deviations in metres.
    lat: Option<f64>,
    lon: Option<f64>,
    major: Option<f64>,
    speed: Option<f64>,
    track: Option<f64>,
    heading: Option<f64>,
    /// Of a DEVICE: its name, and the time at which it was opened, or 0 once it is closed.
    path: Option<String>,
    activated: Option<Value>,
    /// Of DEVICES, which answers a request to watch.
    #[serde(default)]
    devices: Vec<Device>,
}

#[derive(Debug, Deserialize)]
struct Device {
    path: Option<String>,
}

/// The reports of one of gpsd's devices.
#[derive(Debug, Default)]
pub(super) struct Gpsd {
    /// The device that the address names.
    wanted: Option<String>,
    /// The device whose positions are used. Those of two antennas must not be mixed.
    followed: Option<String>,
    /// Another one that has positions, while the address names none.
    pub rival: Option<String>,
    /// Whether gpsd has ever had two devices at once.
    has_had_two: bool,
    line: Vec<u8>,
}

impl Gpsd {
    pub fn new(device: Option<String>) -> Self {
        Self { wanted: device, ..Self::default() }
    }

    /// What a line says, once a byte has ended it.
    pub fn push(&mut self, byte: u8) -> Result<Option<Reading>, Malformed> {
        if byte != b'\n' {
            self.line.extend((self.line.len() < MAX_LINE_BYTES).then_some(byte));
            return Ok(None);
        }
        let line = std::mem::take(&mut self.line);
        let report: Report = serde_json::from_slice(&line).map_err(|_| Malformed)?;
        self.note_devices(&report);
        let Some(reading) = reading(&report) else { return Ok(None) };
        self.follows(report.device, &reading).then(|| reading.checked()).transpose()
    }

    /// A receiver that is plugged in again may come back under another name. It can be taken for
    /// the same only if it has always been the only one.
    fn note_devices(&mut self, report: &Report) {
        let is_followed = |path: &Option<String>| *path == self.followed;
        let is_gone = match report.class.as_str() {
            "DEVICES" => {
                self.has_had_two |= report.devices.len() > 1;
                !report.devices.iter().any(|device| is_followed(&device.path))
            }
            "DEVICE" if report.activated == Some(0.into()) => is_followed(&report.path),
            "DEVICE" => {
                self.has_had_two |= self.followed.is_some() && !is_followed(&report.path);
                false
            }
            _ => false,
        };
        self.followed.take_if(|_| is_gone && !self.has_had_two && self.rival.is_none());
    }

    fn follows(&mut self, device: Option<String>, reading: &Reading) -> bool {
        if self.wanted.is_some() {
            return device == self.wanted;
        }
        if reading.position.is_some() {
            self.followed = self.followed.take().or(device.clone());
            if device != self.followed {
                self.rival.clone_from(&device);
            }
        }
        self.followed.is_none() || device == self.followed
    }
}

/// A TPV's own estimates of error are left out: where the receiver gives none, gpsd derives metres
/// from the satellites' geometry, even for an RTK fix.
fn reading(report: &Report) -> Option<Reading> {
    let clock = report.time.as_deref().and_then(|time| time.split_once('T'));
    let stamp_ms = clock.and_then(|(_, time)| stamp_ms(&time.replace([':', 'Z'], "")));
    Some(match report.class.as_str() {
        "TPV" => {
            let fix = match report.status {
                Some(2) => Fix::Dgps,
                Some(3) => Fix::RtkFixed,
                Some(4) => Fix::RtkFloat,
                // Dead reckoning, a surveyed place, or a simulation.
                Some(5 | 7 | 8) => Fix::None,
                _ => Fix::Single,
            };
            let at = report.lat.zip(report.lon).filter(|_| report.mode >= Some(2));
            Reading {
                stamp_ms,
                position: at.map(|(lat, lon)| (LatLon { lat, lon }, fix)),
                speed_mps: report.speed,
                course_deg: report.track,
                ..Reading::empty(Kind::Gga)
            }
        }
        "GST" => {
            let by_axes = report.lat.zip(report.lon).map(|(north, east)| north.hypot(east));
            // gpsd dates a GST by guesswork, so its time is not used.
            Reading { sigma_m: by_axes.or(report.major), ..Reading::empty(Kind::Gst) }
        }
        "ATT" => Reading { heading_deg: report.heading, ..Reading::empty(Kind::Hdt) },
        _ => return None,
    })
}
