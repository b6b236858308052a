//! Whether a multicopter is in the air, and in what wind.

use headland_protocol::air::GROUND_M;
use headland_service::Instant;

use super::firmware::Firmware;
use super::heard::Heard;
use super::helm::Bearing;

/// An estimate of the wind that has not been repeated for so long is no longer reported.
const WIND_STALE_S: f64 = 5.0;
const MAX_WIND_MPS: f64 = 200.0;

#[derive(Debug, Default)]
pub struct Air {
    /// Above home.
    height_m: f64,
    /// What its land detector last said.
    is_landed: Option<bool>,
    wind: Option<(f64, Instant)>,
}

impl Air {
    pub fn hear(&mut self, now: Instant, heard: &Heard) {
        match *heard {
            Heard::Position(position) => self.height_m = position.height_m,
            // Its last word may have been of the flight before.
            Heard::Heartbeat(heartbeat) if !heartbeat.is_armed => {
                self.is_landed.take_if(|is_landed| !*is_landed);
            }
            Heard::Landed(is_landed) => self.is_landed = is_landed,
            Heard::Wind(speed_mps) if (0.0..=MAX_WIND_MPS).contains(&speed_mps) => {
                self.wind = Some((speed_mps, now));
            }
            _ => {}
        }
    }

    /// None on the ground. A barometer drifts by metres in a flight, so the height decides that
    /// only where the autopilot does not.
    pub fn height_m(&self, bearing: Bearing) -> Option<f64> {
        let is_low = bearing.firmware != Firmware::Copter && self.height_m <= GROUND_M;
        let is_landed = bearing.is_landed || !bearing.is_armed || self.is_landed.unwrap_or(is_low);
        (bearing.firmware.flies() && !is_landed).then_some(self.height_m)
    }

    pub fn wind_mps(&self, now: Instant) -> Option<f64> {
        self.wind.filter(|&(_, at)| now.since_s(at) <= WIND_STALE_S).map(|it| it.0)
    }
}
