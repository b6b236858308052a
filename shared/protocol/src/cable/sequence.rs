//! All that the operator is shown of an agribot.

use headland_geometry::LatLon;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::WinchMode;
use crate::Invalid;
use crate::check::{Check, at_most, on_earth, within};

/// Sent twice a second, and at each change of state.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Sequence {
    /// Its name in the sequencer's table.
    pub state: String,
    /// That state's `task`.
    pub task: String,
    /// How far the row has got: the table's input `progress`.
    pub progress: String,
    /// Whether a task is under way, and not held.
    pub working: bool,
    /// How many of the plan's rows are done, and so the place of the present one among them.
    pub rows_done: usize,
    /// How far the task has yet to move its carts or its forks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remaining_m: Option<f64>,
    /// The codes of the safety rules that stand.
    pub hazards: Vec<String>,
    /// The heavy carts; absent, as are the next two, until every board has been heard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carts: Option<[CartView; 2]>,
    /// From each of them to the light cart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ropes: Option<[RopeView; 2]>,
    /// The light cart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub light: Option<LightView>,
    /// For `lower`, `drive`, `lift`, `navigate` and `idle`, in that order.
    pub energy: Vec<Account>,
}

/// A heavy cart.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CartView {
    /// Of its winch, on the side that faces the field.
    pub at: LatLon,
    /// Clockwise from true north.
    pub heading_deg: f64,
    /// The height of its forks.
    pub lifter_pct: f64,
    /// What is left in its battery.
    pub battery_wh: f64,
    /// What the next row will take of it, with no sun.
    pub next_row_wh: f64,
}

/// A rope.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct RopeView {
    /// Paid out.
    pub length_m: f64,
    /// At the light cart.
    pub tension_n: f64,
    /// What its winch is doing.
    pub winch: WinchMode,
}

/// The light cart.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LightView {
    /// Of its middle.
    pub at: LatLon,
    /// Whether it is off the ground.
    pub lifted: bool,
}

/// The energy of one kind of task, over the whole mission.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Account {
    /// Which.
    pub task: String,
    /// From the plan.
    pub forecast: Energy,
    /// From the meters, so far.
    pub spent: Energy,
}

/// A stretch of time, and what each heavy cart used and gained in it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Energy {
    /// How long.
    pub time_s: f64,
    /// By its motors.
    pub used_wh: [f64; 2],
    /// From its panels.
    pub solar_wh: [f64; 2],
}

impl Check for Sequence {
    fn check(&self) -> Result<(), Invalid> {
        at_most("hazards", self.hazards.len(), 64)?;
        at_most("accounts", self.energy.len(), 16)?;
        within("remaining_m", self.remaining_m, 0.0..=1e8)?;
        for cart in self.carts.iter().flatten() {
            on_earth(cart.at)?;
            within("heading_deg", cart.heading_deg, -720.0..=720.0)?;
            within("lifter_pct", cart.lifter_pct, -100.0..=200.0)?;
            within("battery_wh", cart.battery_wh, 0.0..=1e7)?;
            within("next_row_wh", cart.next_row_wh, 0.0..=1e12)?;
        }
        for rope in self.ropes.iter().flatten() {
            within("length_m", rope.length_m, -1e4..=1e4)?;
            within("tension_n", rope.tension_n, -1e4..=1e7)?;
        }
        self.light.map_or(Ok(()), |light| on_earth(light.at))?;
        self.energy.iter().flat_map(|it| [it.forecast, it.spent]).try_for_each(|energy| {
            within("time_s", energy.time_s, 0.0..=1e12)?;
            let mut sums_wh = energy.used_wh.into_iter().chain(energy.solar_wh);
            sums_wh.try_for_each(|sum_wh| within("energy", sum_wh, 0.0..=1e15))
        })
    }
}
