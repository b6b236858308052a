//! What a vehicle reports.

use std::collections::BTreeMap;

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{Check, MAX_EXACT, at_most, on_earth, within};
use crate::{Id, Invalid, MAX_SECTIONS, Name};

/// Slower than this, a vehicle counts as standing. A receiver at rest reports a few cm/s.
const STANDING_MPS: f64 = 0.05;

/// One report, sent 1 to 20 times a second.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Telemetry {
    /// On the vehicle's own monotonic clock.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// Of the centre of the body.
    pub lat: f64,
    /// Of the centre of the body.
    pub lon: f64,
    /// Clockwise from true north.
    pub heading_deg: f64,
    /// Over the ground; it may be negative in reverse.
    pub speed_mps: f64,
    /// What its controller is doing.
    pub state: VehicleState,
    /// The route that it holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<Id>,
    /// How far along that route it believes itself to be. It tells a service that has just started
    /// which pass it is on, where the route covers the same ground twice.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub along_m: Option<f64>,
    /// The highest `seq` of a command that it has seen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seq: Option<i64>,
    /// How the position was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fix: Option<Fix>,
    /// The receiver's own estimate of its error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accuracy_m: Option<f64>,
    /// Above the ground.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alt_m: Option<f64>,
    /// What is left.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub battery_pct: Option<f64>,
    /// Its own estimate of the wind's speed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wind_mps: Option<f64>,
    /// From left to right: 0 off, 1 on or low, 2 high.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sections: Option<Vec<u8>>,
    /// How long ago each on-board source, such as `gnss` or `implement`, last gave a reading.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub ages_ms: BTreeMap<Name, f64>,
}

impl Telemetry {
    /// A report with only the required keys.
    pub fn new(time_ms: i64, at: LatLon, heading_deg: f64, speed_mps: f64) -> Self {
        let is_standing = speed_mps.abs() < STANDING_MPS;
        Self {
            time_ms,
            lat: at.lat,
            lon: at.lon,
            heading_deg,
            speed_mps,
            state: if is_standing { VehicleState::Ready } else { VehicleState::Moving },
            route: None,
            along_m: None,
            seq: None,
            fix: None,
            accuracy_m: None,
            alt_m: None,
            battery_pct: None,
            wind_mps: None,
            sections: None,
            ages_ms: BTreeMap::new(),
        }
    }

    /// Where it is.
    pub fn position(&self) -> LatLon {
        LatLon { lat: self.lat, lon: self.lon }
    }

    /// Whether it is at rest.
    pub fn is_standing(&self) -> bool {
        self.speed_mps.abs() < STANDING_MPS
    }
}

impl Check for Telemetry {
    fn check(&self) -> Result<(), Invalid> {
        on_earth(self.position())?;
        within("heading_deg", self.heading_deg, -720.0..=720.0)?;
        within("speed_mps", self.speed_mps, -200.0..=200.0)?;
        within("seq", self.seq.map(|seq| seq as f64), -1.0..=MAX_EXACT as f64)?;
        within("along_m", self.along_m, -1e8..=1e8)?;
        within("accuracy_m", self.accuracy_m, 0.0..=1e7)?;
        within("alt_m", self.alt_m, -1e5..=1e5)?;
        within("battery_pct", self.battery_pct, -1.0..=255.0)?;
        within("wind_mps", self.wind_mps, 0.0..=200.0)?;
        at_most("sections", self.sections.as_ref().map_or(0, Vec::len), MAX_SECTIONS)?;
        at_most("ages_ms", self.ages_ms.len(), 32)?;
        self.ages_ms.values().try_for_each(|&age| within("ages_ms", age, 0.0..=1e12))
    }
}

/// The state of a vehicle's controller.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum VehicleState {
    /// It cannot drive.
    Disabled,
    /// It has not set off yet.
    Ready,
    /// A person is driving it.
    Manual,
    /// It is following its route.
    Moving,
    /// It is waiting.
    Paused,
    /// It was told to stop.
    Stopped,
    /// It is at the end of its route.
    Finished,
}

/// The kind of a GNSS solution, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Fix {
    /// Centimetres.
    RtkFixed,
    /// Decimetres, with jumps of a metre.
    RtkFloat,
    /// A metre or two.
    Dgps,
    /// Several metres.
    Single,
    /// A guess.
    None,
}

impl Fix {
    /// The least error to allow for. Receivers often claim better than they deliver.
    pub fn error_m(self) -> f64 {
        match self {
            Self::RtkFixed => 0.02,
            Self::RtkFloat => 1.0,
            Self::Dgps => 1.5,
            Self::Single => 5.0,
            Self::None => 10.0,
        }
    }

    /// Its name on the bus.
    pub fn name(self) -> &'static str {
        match self {
            Self::RtkFixed => "rtk-fixed",
            Self::RtkFloat => "rtk-float",
            Self::Dgps => "dgps",
            Self::Single => "single",
            Self::None => "none",
        }
    }
}

/// Something that the on-board level found, or no longer finds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Fault {
    /// On the vehicle's own clock.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// One of [`code::ON_BOARD`](crate::code::ON_BOARD), or the maker's own.
    pub code: String,
    /// Whether it stands.
    pub active: bool,
    /// Whether the vehicle put it right by itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repaired: Option<bool>,
    /// For the operator.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

impl Check for Fault {}
