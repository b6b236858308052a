//! What a laser and a stereo camera see.

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Invalid;
use crate::check::{Check, at_most, within};

/// The most beams in one scan.
pub const MAX_BEAMS: usize = 2_048;

/// The most points in one cloud. A camera's own are thinned to this on board.
pub const MAX_CLOUD_POINTS: usize = 2_048;

/// One sweep of a 2-D laser, with the fields and units of ROS's `sensor_msgs/LaserScan`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Scan {
    /// Of the first beam.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// Of the first beam, in radians to the left of straight ahead.
    pub angle_min: f64,
    /// Of the last beam.
    pub angle_max: f64,
    /// From one beam to the next; negative if it sweeps to the right.
    pub angle_increment: f64,
    /// From one beam to the next, in seconds.
    #[serde(default)]
    pub time_increment: f64,
    /// From one scan to the next, in seconds.
    #[serde(default)]
    pub scan_time: f64,
    /// The nearest that it measures, in metres.
    pub range_min: f64,
    /// The furthest that it measures, in metres.
    pub range_max: f64,
    /// In metres. As in REP 117, -inf is too close, +inf is no return, and NaN is an error.
    pub ranges: Vec<f32>,
    /// One for each beam, or none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub intensities: Vec<f32>,
}

/// What one beam found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Beam {
    /// Something, so many metres away.
    Hit(f64),
    /// Nothing within range.
    Clear,
    /// Something nearer than it can measure.
    TooClose,
    /// It cannot say.
    Invalid,
}

impl Scan {
    /// The angle of each beam, and what it found.
    pub fn beams(&self) -> impl Iterator<Item = (f64, Beam)> + '_ {
        self.ranges.iter().enumerate().map(|(number, &range_m)| {
            let beam = match f64::from(range_m) {
                f64::NEG_INFINITY => Beam::TooClose,
                // Drivers older than REP 117 give the greatest range for no return.
                _ if range_m >= self.range_max as f32 => Beam::Clear,
                range_m if range_m >= self.range_min && range_m > 0.0 => Beam::Hit(range_m),
                _ => Beam::Invalid,
            };
            (self.angle_min + number as f64 * self.angle_increment, beam)
        })
    }
}

impl Check for Scan {
    fn check(&self) -> Result<(), Invalid> {
        within("angle_min", self.angle_min, -7.0..=7.0)?;
        within("angle_max", self.angle_max, -7.0..=7.0)?;
        within("angle_increment", self.angle_increment.abs(), 1e-5..=TAU)?;
        within("time_increment", self.time_increment, -1.0..=1.0)?;
        within("scan_time", self.scan_time, 0.0..=60.0)?;
        within("range_min", self.range_min, 0.0..=1e3)?;
        within("range_max", self.range_max, self.range_min..=1e3)?;
        at_most("ranges", self.ranges.len(), MAX_BEAMS)?;
        let (beams, intensities) = (self.ranges.len(), self.intensities.len());
        if intensities != 0 && intensities != beams {
            return Err(Invalid::new(format!("{intensities} intensities for {beams} ranges")));
        }
        // Drivers differ by one on whether the last angle has a beam.
        let spanned = (self.angle_max - self.angle_min) / self.angle_increment;
        match beams == 0 || (spanned + 0.5 - beams as f64).abs() < 2.0 {
            true => Ok(()),
            false => Err(Invalid::new(format!(
                "{beams} ranges, but the angles make room for {:.0}",
                spanned + 1.0
            ))),
        }
    }
}

/// What a stereo camera sees.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Cloud {
    /// When it was seen.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// Metres ahead, left and up from the ground under the centre of the body.
    pub points_m: Vec<[f32; 3]>,
}

impl Check for Cloud {
    fn check(&self) -> Result<(), Invalid> {
        at_most("points_m", self.points_m.len(), MAX_CLOUD_POINTS)?;
        let mut numbers = self.points_m.iter().flatten();
        numbers.try_for_each(|&it| within("points_m", f64::from(it), -1e3..=1e3))
    }
}
