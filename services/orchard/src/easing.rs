//! The pose that the tractor is told to steer by.
//!
//! The fused pose steps sideways when a sensor is dropped or admitted, and after a restart. A
//! tractor that heard the whole step would steer sharply back to its route, and swing its tail
//! into the row before any permit could stop it. So it hears the step a little for each metre.

use headland_geometry::{Frame, Pose};
use headland_protocol::Telemetry;
use headland_protocol::sensing::Belief;

use crate::echoes::relative;

/// Metres sideways for each one driven. A tail 3 m long swings by half the room kept from branches.
const SLOPE: f64 = 0.035;

/// A step as small as the filter's noise is told whole.
const NOISE_M: f64 = 0.03;

/// A step this large would take most of an alley. The tractor stops, and hears it at rest.
const LEAP_M: f64 = 1.0;

/// Reports that were lost earn no larger a step than this time does.
const LONGEST_S: f64 = 0.5;

/// The greatest that a payload can state.
const MOST_ACCURACY_M: f64 = 1e7;

/// It goes by the belief that the tractor echoes, so a restart loses nothing.
#[derive(Debug, Default)]
pub struct Easing {
    told_ms: Option<i64>,
    /// How far to the left of the fused pose the tractor was last told that it is.
    lag_m: f64,
}

impl Easing {
    /// What to tell a tractor that believes `echo`. With room to swing, that is the fused pose.
    pub fn tell(
        &mut self,
        frame: &Frame,
        fused: &Telemetry,
        whole: Belief,
        echo: Option<&Belief>,
        has_room: bool,
    ) -> Belief {
        let before_ms = self.told_ms.replace(fused.time_ms).unwrap_or(fused.time_ms);
        let since_s = (fused.time_ms.abs_diff(before_ms) as f64 / 1e3).min(LONGEST_S);
        let to_pose = |it: &Belief| frame.to_pose(it.position(), it.heading_deg);
        let pose = to_pose(&whole);
        let step_m = echo.map_or(0.0, |echo| relative(pose)(to_pose(echo).at).y);
        let is_leap_at_rest = step_m.abs() > LEAP_M && fused.is_standing();
        if has_room || is_leap_at_rest || step_m.abs() <= NOISE_M {
            self.lag_m = 0.0;
            return whole;
        }
        let most_m = SLOPE * fused.speed_mps.abs() * since_s;
        self.lag_m = step_m - step_m.clamp(-most_m, most_m);
        let at = frame.to_lat_lon(self.steered(pose).at);
        let accuracy_m = (whole.accuracy_m + self.lag_m.abs()).min(MOST_ACCURACY_M);
        Belief { lat: at.lat, lon: at.lon, accuracy_m, ..whole }
    }

    /// A fused pose, as the tractor has been told it.
    pub fn steered(&self, fused: Pose) -> Pose {
        Pose { at: fused.offset(0.0, self.lag_m), ..fused }
    }

    /// Whether a step is kept from the tractor until it stands.
    pub fn must_stop(&self) -> bool {
        self.lag_m.abs() > LEAP_M
    }
}
