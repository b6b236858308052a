//! What the station makes of a tractor's sensors.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Belief;
use crate::check::{Check, at_most, within};
use crate::{Invalid, Name};

/// A source of the fused pose.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Instrument {
    /// The receiver.
    Gnss,
    /// The distance rolled.
    Wheels,
    /// The steering angle.
    Steering,
    /// The rate gyro.
    Gyro,
    /// The scanner, and the motion from one scan to the next.
    Laser,
    /// The lines fitted to the scan, against the map's rows.
    Rows,
}

impl Instrument {
    /// Every one, in the order of its number.
    pub const ALL: [Self; 6] =
        [Self::Gnss, Self::Wheels, Self::Steering, Self::Gyro, Self::Laser, Self::Rows];

    /// Its name on the bus.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gnss => "gnss",
            Self::Wheels => "wheels",
            Self::Steering => "steering",
            Self::Gyro => "gyro",
            Self::Laser => "laser",
            Self::Rows => "rows",
        }
    }
}

/// The fused pose, for the vehicle to steer by. It carries that forward by its own odometry.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Estimate {
    /// That of the controller's report which it answers.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// Where it was then.
    pub belief: Belief,
    /// What it should not reckon by.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub dropped: Vec<Instrument>,
}

impl Check for Estimate {
    fn check(&self) -> Result<(), Invalid> {
        at_most("dropped", self.dropped.len(), 32)?;
        self.belief.check()
    }
}

/// The health of each sensor, and the residuals that it is judged by. Sent about twice a second.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Diagnosis {
    /// Of the newest readings that were judged.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// One for each instrument.
    pub sensors: Vec<Standing>,
    /// Those that can be computed just now.
    pub residuals: Vec<Residual>,
    /// The accuracy across the direction of travel.
    pub across_m: f64,
    /// The accuracy along it.
    pub along_m: f64,
    /// Why the pose cannot be driven by, if so.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lost: Option<String>,
}

impl Check for Diagnosis {
    fn check(&self) -> Result<(), Invalid> {
        at_most("sensors", self.sensors.len(), 32)?;
        at_most("residuals", self.residuals.len(), 64)?;
        within("across_m", self.across_m, 0.0..=1e7)?;
        within("along_m", self.along_m, 0.0..=1e7)?;
        self.residuals.iter().try_for_each(|it| within("ratio", it.ratio, 0.0..=1e6))
    }
}

/// Where one instrument stands.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Standing {
    /// Which.
    pub sensor: Instrument,
    /// Of its automaton: as shipped, `trusted`, `silent`, `isolated` or `probation`.
    pub state: Name,
    /// Whether the filter may use it.
    pub trusted: bool,
    /// Why it was dropped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
}

/// A difference that is near zero while some instruments are sound.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Residual {
    /// Such as `turn-gyro-steering`.
    pub name: Name,
    /// The instruments whose faults show in it.
    pub sensors: Vec<Instrument>,
    /// Its size over its threshold: above 1, it has fired.
    pub ratio: f64,
    /// Whether it can accuse anything. Otherwise it only tests a dropped instrument.
    pub active: bool,
}
