//! An agribot as the plan describes it.

use std::fmt;

use headland_geometry::{Frame, LatLon};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Invalid;
use crate::check::{ALONG_M, Check, on_earth, within};

/// One of the two heavy carts. Lists of two are in this order.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Cart {
    /// Cart 0, which carries the light cart at first.
    Coordinator,
    /// Cart 1.
    Participant,
}

impl Cart {
    /// In the order of lists.
    pub const BOTH: [Self; 2] = [Self::Coordinator, Self::Participant];

    /// Its place in a list of two.
    pub fn index(self) -> usize {
        self as usize
    }

    /// The one across the field.
    pub fn other(self) -> Self {
        Self::BOTH[1 - self.index()]
    }

    /// Its name on the bus.
    pub fn name(self) -> &'static str {
        ["coordinator", "participant"][self.index()]
    }
}

impl fmt::Display for Cart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// An agribot and its rows. A heavy cart's position is that of its winch and laser, in the middle
/// of the side that faces the field.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Rig {
    /// In working order.
    pub rows: Vec<Row>,
    /// Of a heavy cart, along the headland.
    pub cart_length_m: f64,
    /// Of a heavy cart, outwards from its position.
    pub cart_width_m: f64,
    /// Of the light cart, along the rope.
    pub light_length_m: f64,
    /// Of the light cart.
    pub light_speed_mps: f64,
    /// From one end of a lifter's travel to the other.
    pub lift_s: f64,
    /// What the forecast counts on.
    pub ratings: Ratings,
}

/// Where the heavy carts stand for one row.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Row {
    /// The coordinator's place, then the participant's.
    pub ends: [LatLon; 2],
    /// Where its middle is on the vehicle's route.
    pub along_m: f64,
}

/// The electrical figures of one heavy cart.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Ratings {
    /// Of its four wheel motors together.
    pub wheels_wh_per_m: f64,
    /// Of its winch while it drags.
    pub winch_wh_per_m: f64,
    /// Of its lifter, going up.
    pub lift_w: f64,
    /// Of its lifter, going down.
    pub lower_w: f64,
    /// Of its solar panels in full sun.
    pub panels_w: f64,
    /// The share of that to expect by day.
    pub sun_pct: f64,
    /// Of its battery when full.
    pub battery_wh: f64,
}

/// The prototype of Leonori et al., with no rows. Its sizes and its battery are assumptions.
impl Default for Rig {
    fn default() -> Self {
        Self {
            rows: Vec::new(),
            cart_length_m: 3.0,
            cart_width_m: 2.0,
            light_length_m: 1.0,
            light_speed_mps: 1.2 / 3.6,
            lift_s: 75.0,
            ratings: Ratings {
                wheels_wh_per_m: 4.0 * 17.5 / 10.0,
                winch_wh_per_m: 1.0 / 3.0,
                lift_w: 17.5 * 3600.0 / 75.0,
                lower_w: 15.0 * 3600.0 / 75.0,
                panels_w: 2.0 * 335.0,
                sun_pct: 40.0,
                battery_wh: 3000.0,
            },
        }
    }
}

impl Rig {
    /// The length of the ropes.
    pub const MAX_SPAN_M: f64 = 100.0;
    /// What coordinates with seven decimals may add to a span.
    pub const SPAN_ROUNDING_M: f64 = 0.02;
    /// The most rows of one agribot.
    pub const MAX_ROWS: usize = 2000;
    /// From a heavy cart to the light cart, when that stands over its forks.
    pub const PARK_M: f64 = 0.8;
    /// Nearer than this, a lifter's sonar opens its winch's circuit.
    pub const CUT_OFF_M: f64 = 0.6;
    /// How far a heavy cart may be from its way, and still be inside the footprint.
    pub const STRAY_M: f64 = 1.0;
    /// For how long the winches are let go after a rope rule has tripped.
    pub const RELEASE_S: f64 = 2.0;

    /// The cart that lowers the light cart onto a row, counted from 0.
    pub fn carrier(row: usize) -> Cart {
        Cart::BOTH[row % 2]
    }

    /// How far the light cart rolls on a row.
    pub fn travel_m(&self, row: &Row) -> f64 {
        (row.span_m() - self.light_length_m - 2.0 * Self::PARK_M).max(0.0)
    }

    /// For how long the heavy carts stand at the rows from a place on the route onwards.
    pub fn standing_s(&self, from_m: f64) -> f64 {
        let rows = self.rows.iter().filter(|row| row.along_m >= from_m - Self::STRAY_M / 4.0);
        rows.map(|row| 2.0 * self.lift_s + self.travel_m(row) / self.light_speed_mps).sum()
    }
}

impl Row {
    /// The distance between its ends.
    pub fn span_m(&self) -> f64 {
        Frame::new(self.ends[0]).range_m(self.ends[1])
    }
}

impl Check for Rig {
    fn check(&self) -> Result<(), Invalid> {
        within("rows", self.rows.len() as f64, 0.0..=Self::MAX_ROWS as f64)?;
        for row in &self.rows {
            row.ends.into_iter().try_for_each(on_earth)?;
            within("along_m", row.along_m, ALONG_M)?;
            within("span_m", row.span_m(), 0.0..=Self::MAX_SPAN_M + Self::SPAN_ROUNDING_M)?;
        }
        within("cart_length_m", self.cart_length_m, 0.5..=10.0)?;
        within("cart_width_m", self.cart_width_m, 0.5..=5.0)?;
        within("light_length_m", self.light_length_m, 0.1..=5.0)?;
        within("light_speed_mps", self.light_speed_mps, 0.01..=0.5)?;
        within("lift_s", self.lift_s, 2.0..=600.0)?;
        let ratings = &self.ratings;
        within("wheels_wh_per_m", ratings.wheels_wh_per_m, 0.0..=1e3)?;
        within("winch_wh_per_m", ratings.winch_wh_per_m, 0.0..=1e3)?;
        within("lift_w", ratings.lift_w, 0.0..=1e5)?;
        within("lower_w", ratings.lower_w, 0.0..=1e5)?;
        within("panels_w", ratings.panels_w, 0.0..=1e5)?;
        within("sun_pct", ratings.sun_pct, 0.0..=100.0)?;
        within("battery_wh", ratings.battery_wh, 1.0..=1e6)
    }
}
