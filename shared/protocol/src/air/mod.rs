//! Drones in flight: what they are, how they are brought down, and what they photograph.

mod airframe;
mod descent;
mod simulated;

pub use airframe::{Airframe, Controller, GROUND_M, HOVER_MPS, is_on_ground};
pub use descent::{Descent, Outlook, WayDown};
use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub use simulated::{Mishap, Wind};

use crate::channel::channels;
use crate::check::{ALONG_M, Check, on_earth, within};
use crate::{Carriage, Id, Invalid, MAX_PAYLOAD_BYTES, Sender};

/// The alarm for a drone above or below its route.
pub const WRONG_ALTITUDE: &str = "wrong-altitude";
/// The alarm for wind over a drone's limit.
pub const HIGH_WIND: &str = "high-wind";
/// The alarm for a drone outside the fence, or in a no-fly zone.
pub const OUTSIDE_FENCE: &str = "outside-fence";
/// The alarm for a battery that holds no more than the way home and the reserve.
pub const LOW_BATTERY: &str = "low-battery";
/// The alarm for a battery that does not hold the way home.
pub const BATTERY_CRITICAL: &str = "battery-critical";
/// The fault of a drone that returns or lands by its own decision.
pub const FAILSAFE: &str = "failsafe";

/// All of the above.
pub const CODES: [&str; 6] =
    [WRONG_ALTITUDE, HIGH_WIND, OUTSIDE_FENCE, LOW_BATTERY, BATTERY_CRITICAL, FAILSAFE];

channels! { Air;
    /// A photograph has been taken.
    PHOTO: Photo(Photo) = {
        name: "photo", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Assured, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// Whether a drone that recovery wants down may set off.
    WAY_DOWN: WayDown(WayDown) = {
        name: "way-down", from: Sender::Service("collision"), to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
}

/// A photograph has been taken, straight down. `route` and `number` together name it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Photo {
    /// On the drone's own clock.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// The route that it was flying.
    pub route: Id,
    /// Counted from 1 on each route.
    pub number: u32,
    /// How far along that route.
    pub along_m: f64,
    /// Of the camera.
    pub lat: f64,
    /// Of the camera.
    pub lon: f64,
    /// Above the ground.
    pub alt_m: f64,
    /// Of the top of the picture, clockwise from true north.
    pub heading_deg: f64,
}

impl Photo {
    /// Where it was taken.
    pub fn position(&self) -> LatLon {
        LatLon { lat: self.lat, lon: self.lon }
    }
}

impl Check for Photo {
    fn check(&self) -> Result<(), Invalid> {
        on_earth(self.position())?;
        within("along_m", self.along_m, ALONG_M)?;
        within("alt_m", self.alt_m, -1e5..=1e5)?;
        within("heading_deg", self.heading_deg, -720.0..=720.0)
    }
}
