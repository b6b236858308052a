//! What an agribot's boards measure.

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Cart;
use crate::check::{Check, on_earth, within};
use crate::{Fix, Invalid};

/// The boards. Each heavy cart, or its rope, has one of each.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs, reason = "each is described in `Measure`")]
pub enum Board {
    Wheels,
    Gnss,
    Sonars,
    Lifter,
    Laser,
    Encoder,
    Winch,
    LoadCell,
    Power,
}

impl Board {
    /// Each with its name on the bus and its readings a second, in the order of the variants.
    pub const ALL: [(Self, &str, f64); 9] = [
        (Self::Wheels, "wheels", 20.0),
        (Self::Gnss, "gnss", 1.0),
        (Self::Sonars, "sonars", 5.0),
        (Self::Lifter, "lifter", 7.0),
        (Self::Laser, "laser", 10.0),
        (Self::Encoder, "encoder", 4.0),
        (Self::Winch, "winch", 10.0),
        (Self::LoadCell, "load-cell", 10.0),
        (Self::Power, "power", 4.0),
    ];

    /// Its name on the bus.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// The time between its readings.
    pub fn period_s(self) -> f64 {
        1.0 / Self::ALL[self as usize].2
    }
}

/// One reading of one board.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Reading {
    /// When it was taken.
    #[serde(deserialize_with = "crate::cbor::millis")]
    pub time_ms: i64,
    /// Whose board it is.
    pub cart: Cart,
    /// Which board, and what it read.
    #[serde(flatten)]
    pub measure: Measure,
}

/// The `board` of a reading, with the keys that go with it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "board", rename_all = "kebab-case")]
pub enum Measure {
    /// The last good fix, carried on by odometry.
    Wheels {
        /// The cart's position.
        at: LatLon,
        /// Clockwise from true north.
        heading_deg: f64,
        /// Negative in reverse.
        speed_mps: f64,
        /// How wrong `at` may be.
        accuracy_m: f64,
    },
    /// The receiver.
    Gnss {
        /// The cart's position.
        at: LatLon,
        /// How it was found.
        fix: Fix,
    },
    /// The nearest echo of each string of sonars; absent where there is none within 4 m.
    Sonars {
        /// Ahead of the cart.
        #[serde(skip_serializing_if = "Option::is_none")]
        front_m: Option<f64>,
        /// Behind it.
        #[serde(skip_serializing_if = "Option::is_none")]
        rear_m: Option<f64>,
    },
    /// The forks.
    Lifter {
        /// What their motor is doing.
        motor: LifterMotor,
        /// Their height by the motor's turns: 0 at the lower sensor, and 100 at the upper.
        travel_pct: f64,
        /// The upper proximity sensor.
        up: bool,
        /// The lower one.
        down: bool,
        /// The nearest echo along the rope; absent where there is none within 4 m.
        #[serde(skip_serializing_if = "Option::is_none")]
        sonar_m: Option<f64>,
    },
    /// The laser, which looks along the rope.
    Laser {
        /// To the light cart, or to whatever it meets instead.
        distance_m: f64,
    },
    /// The winch's encoder.
    Encoder {
        /// The rope paid out: what the laser reads when the rope is straight and its spring at
        /// rest.
        rope_m: f64,
    },
    /// The winch's motor.
    Winch {
        /// What it is doing.
        mode: WinchMode,
        /// At which the motor winds in; negative while it pays out.
        speed_mps: f64,
    },
    /// On the light cart, where this cart's rope ends.
    LoadCell {
        /// The rope's pull.
        tension_n: f64,
    },
    /// The meters, which only grow, and the battery.
    Power {
        /// All that the motors have drawn.
        used_wh: f64,
        /// All that the panels have given.
        solar_wh: f64,
        /// What is left.
        battery_wh: f64,
    },
}

/// What a lifter's motor is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum LifterMotor {
    /// Nothing.
    Stopped,
    /// Going up.
    Lifting,
    /// Going down.
    Lowering,
}

/// What a winch is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum WinchMode {
    /// Its motor is off and its brake on.
    Braked,
    /// It pulls the light cart.
    Dragging,
    /// It keeps a light tension, whichever way the rope goes.
    Following,
    /// Its motor and its brake are off.
    Released,
}

impl Measure {
    /// The board that reads it.
    pub fn board(&self) -> Board {
        match self {
            Self::Wheels { .. } => Board::Wheels,
            Self::Gnss { .. } => Board::Gnss,
            Self::Sonars { .. } => Board::Sonars,
            Self::Lifter { .. } => Board::Lifter,
            Self::Laser { .. } => Board::Laser,
            Self::Encoder { .. } => Board::Encoder,
            Self::Winch { .. } => Board::Winch,
            Self::LoadCell { .. } => Board::LoadCell,
            Self::Power { .. } => Board::Power,
        }
    }
}

impl Check for Reading {
    fn check(&self) -> Result<(), Invalid> {
        match self.measure {
            Measure::Wheels { at, heading_deg, speed_mps, accuracy_m } => {
                on_earth(at)?;
                within("heading_deg", heading_deg, -720.0..=720.0)?;
                within("speed_mps", speed_mps, -100.0..=100.0)?;
                within("accuracy_m", accuracy_m, 0.0..=1e6)
            }
            Measure::Gnss { at, .. } => on_earth(at),
            Measure::Sonars { front_m, rear_m } => {
                within("front_m", front_m, 0.0..=1e3)?;
                within("rear_m", rear_m, 0.0..=1e3)
            }
            Measure::Lifter { travel_pct, sonar_m, .. } => {
                within("travel_pct", travel_pct, -100.0..=200.0)?;
                within("sonar_m", sonar_m, 0.0..=1e3)
            }
            Measure::Laser { distance_m } => within("distance_m", distance_m, 0.0..=1e4),
            Measure::Encoder { rope_m } => within("rope_m", rope_m, -1e4..=1e4),
            Measure::Winch { speed_mps, .. } => within("speed_mps", speed_mps, -100.0..=100.0),
            Measure::LoadCell { tension_n } => within("tension_n", tension_n, -1e4..=1e7),
            Measure::Power { used_wh, solar_wh, battery_wh } => {
                within("used_wh", used_wh, 0.0..=1e10)?;
                within("solar_wh", solar_wh, 0.0..=1e10)?;
                within("battery_wh", battery_wh, 0.0..=1e7)
            }
        }
    }
}
