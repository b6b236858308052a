//! The small readings of a tractor, and where its sensors sit.

use std::f64::consts::FRAC_PI_2;

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{Check, MAX_EXACT, at_most, on_earth, within};
use crate::{Fix, Id, Invalid, MAX_SECTIONS, VehicleState};

/// The sensors that a tractor carries.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Kit {
    /// The path's curvature is the tangent of the steering angle over this.
    pub wheelbase_m: f64,
    /// From the centre of the body to the laser, which is on the centre line and looks ahead.
    pub laser_ahead_m: f64,
    /// Of the laser's plane above the ground.
    pub laser_height_m: f64,
    /// Whether it has a stereo camera.
    pub stereo: bool,
}

impl Kit {
    /// For a body of this length: the laser on its nose, and no camera.
    pub fn for_length(length_m: f64) -> Self {
        Self {
            wheelbase_m: (0.6 * length_m).clamp(0.1, 20.0),
            laser_ahead_m: length_m / 2.0,
            laser_height_m: 0.7,
            stereo: false,
        }
    }

    /// Refuses figures that no tractor has.
    pub fn check(&self) -> Result<(), Invalid> {
        within("wheelbase_m", self.wheelbase_m, 0.1..=20.0)?;
        within("laser_ahead_m", self.laser_ahead_m, -25.0..=25.0)?;
        within("laser_height_m", self.laser_height_m, 0.1..=5.0)
    }
}

impl Check for Kit {
    fn check(&self) -> Result<(), Invalid> {
        Self::check(self)
    }
}

/// What the receiver claims, true or not.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Gnss {
    /// When the position held.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// Of the centre of the body.
    pub lat: f64,
    /// Of the centre of the body.
    pub lon: f64,
    /// The kind of solution.
    pub fix: Fix,
    /// The receiver's own estimate of its error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accuracy_m: Option<f64>,
    /// Of the nose, clockwise from true north, from a second antenna. It only starts the filter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading_deg: Option<f64>,
}

impl Gnss {
    /// Where it claims to be.
    pub fn position(&self) -> LatLon {
        LatLon { lat: self.lat, lon: self.lon }
    }
}

impl Check for Gnss {
    fn check(&self) -> Result<(), Invalid> {
        on_earth(self.position())?;
        within("accuracy_m", self.accuracy_m, 0.0..=1e7)?;
        within("heading_deg", self.heading_deg, -720.0..=720.0)
    }
}

/// The wheels and the steering. The distance is a running total, so a lost message loses none.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Odometry {
    /// When they were read.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// Rolled since any moment; it falls in reverse.
    pub distance_m: f64,
    /// The mean since the last reading, positive to the left; absent without that sensor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steering_rad: Option<f64>,
}

impl Check for Odometry {
    fn check(&self) -> Result<(), Invalid> {
        within("distance_m", self.distance_m, -1e9..=1e9)?;
        within("steering_rad", self.steering_rad, -FRAC_PI_2..=FRAC_PI_2)
    }
}

/// The turning about the vertical, as a running total.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Gyro {
    /// When it was read.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// The integral of the rate since any moment, positive to the left. It may wrap at a full turn.
    pub turned_rad: f64,
}

impl Check for Gyro {
    fn check(&self) -> Result<(), Invalid> {
        within("turned_rad", self.turned_rad, -1e9..=1e9)
    }
}

/// The part of telemetry that no sensor measures. Each one is answered with a fused pose.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Controller {
    /// It becomes the telemetry's.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// What it is doing.
    pub state: VehicleState,
    /// The route that it holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<Id>,
    /// How far along that route it believes itself to be.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub along_m: Option<f64>,
    /// The highest `seq` of a command that it has seen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seq: Option<i64>,
    /// From left to right: 0 off, 1 on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sections: Option<Vec<u8>>,
    /// How long ago the sections were read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sections_age_ms: Option<f64>,
    /// The last estimate that it heard, carried forward. A station that restarts under the trees
    /// starts from this, and need not take the receiver's word.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub belief: Option<Belief>,
}

impl Check for Controller {
    fn check(&self) -> Result<(), Invalid> {
        within("seq", self.seq.map(|seq| seq as f64), -1.0..=MAX_EXACT as f64)?;
        within("along_m", self.along_m, -1e8..=1e8)?;
        within("sections_age_ms", self.sections_age_ms, 0.0..=1e12)?;
        at_most("sections", self.sections.as_ref().map_or(0, Vec::len), MAX_SECTIONS)?;
        self.belief.check()
    }
}

/// A pose, and how wrong it may be.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Belief {
    /// Of the centre of the body.
    pub lat: f64,
    /// Of the centre of the body.
    pub lon: f64,
    /// Of the nose, clockwise from true north.
    pub heading_deg: f64,
    /// The true position is within this, at least 95 times in 100.
    pub accuracy_m: f64,
}

impl Belief {
    /// Where it is.
    pub fn position(&self) -> LatLon {
        LatLon { lat: self.lat, lon: self.lon }
    }
}

impl Check for Belief {
    fn check(&self) -> Result<(), Invalid> {
        on_earth(self.position())?;
        within("heading_deg", self.heading_deg, -720.0..=720.0)?;
        within("accuracy_m", self.accuracy_m, 0.0..=1e7)
    }
}
