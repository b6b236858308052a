//! The simulated orchard, and the faults of simulated sensors.

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Instrument;
use crate::Invalid;
use crate::check::{Check, at_most, on_earth, within};
use crate::orchard::{MAX_FEATURES, Map};

/// The most people and obstacles in one simulated orchard.
pub const MAX_VISITORS: usize = 1_000;

/// The orchard as it really is, which need not be as the plan's map has it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Grove {
    /// Fixes every tree.
    pub seed: u32,
    /// How much leaf and grass there is.
    pub season: Season,
    /// The true rows and zones; the plan's, when absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub map: Option<Map>,
    /// Rows that are gone, counted from 1.
    pub felled: Vec<usize>,
    /// Rows that stand beside their lines.
    pub shifted: Vec<Shift>,
    /// The share of trees that are missing.
    pub gaps_pct: f64,
    /// Whether a fence runs outside the headland, wherever no other zone joins it.
    pub fence: bool,
    /// How often the receiver jumps or drifts unscripted, while it is under trees in full leaf.
    pub gnss_faults_per_min: f64,
    /// People and obstacles.
    pub visitors: Vec<Visitor>,
}

impl Default for Grove {
    fn default() -> Self {
        Self {
            seed: 0,
            season: Season::Summer,
            map: None,
            felled: Vec::new(),
            shifted: Vec::new(),
            gaps_pct: 5.0,
            fence: true,
            gnss_faults_per_min: 0.7,
            visitors: Vec::new(),
        }
    }
}

impl Grove {
    /// Refuses figures that the simulator cannot act out.
    pub fn check(&self) -> Result<(), Invalid> {
        within("gaps_pct", self.gaps_pct, 0.0..=100.0)?;
        within("gnss_faults_per_min", self.gnss_faults_per_min, 0.0..=60.0)?;
        at_most("felled rows", self.felled.len(), MAX_FEATURES)?;
        at_most("shifted rows", self.shifted.len(), MAX_FEATURES)?;
        at_most("visitors", self.visitors.len(), MAX_VISITORS)?;
        self.shifted.iter().try_for_each(|it| within("left_m", it.left_m, -100.0..=100.0))?;
        self.visitors.iter().try_for_each(Visitor::check)?;
        self.map.check()
    }
}

impl Check for Grove {
    fn check(&self) -> Result<(), Invalid> {
        Self::check(self)
    }
}

/// The time of year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Season {
    /// Thin leaf, and tall grass.
    Spring,
    /// Full leaf.
    Summer,
    /// Leaf that is falling.
    Autumn,
    /// Trunks and bare twigs.
    Winter,
}

impl Season {
    /// All four.
    pub const ALL: [Self; 4] = [Self::Spring, Self::Summer, Self::Autumn, Self::Winter];
}

/// A row that stands beside its line.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Shift {
    /// Counted from 1.
    pub row: usize,
    /// As seen from its first point; negative for right.
    pub left_m: f64,
}

/// A person or an obstacle: an upright cylinder that is there for a time, and may walk.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Visitor {
    /// Where it appears.
    pub lat: f64,
    /// Where it appears.
    pub lon: f64,
    /// When, from the start of the mission.
    pub at_s: f64,
    /// For how long it stays; for good, when absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub for_s: Option<f64>,
    /// A person's is 0.25.
    pub radius_m: f64,
    /// The way that it walks, clockwise from true north.
    pub heading_deg: f64,
    /// 0 if it stands.
    pub speed_mps: f64,
}

impl Visitor {
    /// Someone who stands at a place for the whole mission.
    pub fn person(LatLon { lat, lon }: LatLon) -> Self {
        Self { lat, lon, at_s: 0.0, for_s: None, radius_m: 0.25, heading_deg: 0.0, speed_mps: 0.0 }
    }

    /// Where it appears.
    pub fn position(&self) -> LatLon {
        LatLon { lat: self.lat, lon: self.lon }
    }

    /// Refuses figures that the simulator cannot act out.
    pub fn check(&self) -> Result<(), Invalid> {
        on_earth(self.position())?;
        within("at_s", self.at_s, 0.0..=1e7)?;
        within("for_s", self.for_s, 0.0..=1e7)?;
        within("radius_m", self.radius_m, 0.02..=5.0)?;
        within("heading_deg", self.heading_deg, -360.0..=360.0)?;
        within("speed_mps", self.speed_mps, 0.0..=10.0)
    }
}

/// The faults that only this kind of simulated vehicle has.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Mishap {
    /// The position jumps, and the receiver still claims its fix.
    GnssJump {
        /// Negative for west.
        east_m: f64,
        /// Negative for south.
        north_m: f64,
    },
    /// The position creeps away, and the receiver still claims its fix.
    GnssDrift {
        /// Negative for west.
        east_mps: f64,
        /// Negative for south.
        north_mps: f64,
    },
    /// The wheels count a wrong distance.
    WheelSlip {
        /// What they count for each metre driven.
        factor: f64,
    },
    /// The steering angle reads wrong.
    SteeringOffset {
        /// Negative for right.
        left_deg: f64,
    },
    /// The gyro reads a turn that is not there.
    GyroBias {
        /// Negative for right.
        left_deg_per_s: f64,
    },
    /// A branch has turned the laser on its mount.
    LaserKnocked {
        /// Negative for right.
        left_deg: f64,
    },
    /// Spray or mud covers the laser's window.
    LaserBlind,
    /// A sensor repeats its last reading under new times.
    SensorStuck {
        /// Which.
        sensor: Instrument,
    },
    /// A sensor says nothing.
    SensorDead {
        /// Which. The steering angle goes with the wheels, as they share a message.
        sensor: Instrument,
    },
}

impl Check for Mishap {
    fn check(&self) -> Result<(), Invalid> {
        match *self {
            Self::GnssJump { east_m, north_m } => {
                within("east_m", east_m, -1e4..=1e4)?;
                within("north_m", north_m, -1e4..=1e4)
            }
            Self::GnssDrift { east_mps, north_mps } => {
                within("east_mps", east_mps, -10.0..=10.0)?;
                within("north_mps", north_mps, -10.0..=10.0)
            }
            Self::WheelSlip { factor } => within("factor", factor, 0.0..=10.0),
            Self::SteeringOffset { left_deg } => within("left_deg", left_deg, -45.0..=45.0),
            Self::GyroBias { left_deg_per_s } => {
                within("left_deg_per_s", left_deg_per_s, -180.0..=180.0)
            }
            Self::LaserKnocked { left_deg } => within("left_deg", left_deg, -180.0..=180.0),
            Self::SensorStuck { sensor } | Self::SensorDead { sensor } => match sensor {
                Instrument::Rows => Err(Invalid::new("rows are no sensor of their own")),
                _ => Ok(()),
            },
            Self::LaserBlind => Ok(()),
        }
    }
}
