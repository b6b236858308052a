//! All that the sensors say of one short span of time.

use headland_geometry::Coord;
use headland_protocol::sensing::Instrument;

use crate::rows::{RowEnd, RowLine};

/// Each reading is absent if its sensor gave none.
#[derive(Debug, Clone, Default)]
pub struct Epoch {
    /// Of its end.
    pub time_ms: i64,
    pub step_s: f64,
    /// Whether the controller holds the tractor at rest.
    pub is_parked: bool,
    pub wheels_m: Option<f64>,
    /// The curvature that was steered.
    pub steering_per_m: Option<f64>,
    pub gyro_rad: Option<f64>,
    pub fix: Option<Position>,
    /// From the last epoch's fix to this one's, if both are exact and it did not jump.
    pub travel_m: Option<Coord>,
    pub has_jumped: bool,
    pub laser: Option<Sweep>,
    /// The nearest on either side.
    pub rows: Vec<RowLine>,
    /// Of those rows, if any is in sight.
    pub ends: Vec<RowEnd>,
}

/// What the receiver claims, at the end of an epoch.
#[derive(Debug, Clone, Copy)]
pub struct Position {
    pub at: Coord,
    /// The deviation on each axis that a sound receiver has, here and with this kind of fix.
    pub deviation_m: f64,
    /// Whether it claims centimetres.
    pub is_exact: bool,
}

/// The motion from one scan to the next, in the axes of the first.
#[derive(Debug, Clone, Copy)]
pub struct Sweep {
    /// Of the centre of the body.
    pub ahead_m: f64,
    /// Of the point `pivot_m` ahead of the centre. Amid what the laser sees, an error in the turn
    /// makes none in this.
    pub left_m: f64,
    pub pivot_m: f64,
    pub turn_rad: f64,
    /// How many times less certain it is than a match between full rows.
    pub doubt: f64,
}

/// A set of instruments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Set(u8);

impl Set {
    pub const ALL: Self = Self(u8::MAX);

    pub fn has(self, sensor: Instrument) -> bool {
        self.0 & 1 << sensor as u8 != 0
    }

    pub fn without(self, sensor: Instrument) -> Self {
        Self(self.0 & !(1 << sensor as u8))
    }
}
