//! A drone's battery, and the crew that swaps it.

use serde::{Deserialize, Serialize};

/// The autopilot averages the drain over this long.
const AVERAGE_S: f64 = 3.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Battery {
    pub left_pct: f64,
    /// What a second costs at the power of a hover.
    hover_pct_per_s: f64,
    /// What a second has cost of late.
    pub recent_pct_per_s: f64,
    /// The time left of a swap that is under way.
    swap_s: Option<f64>,
    /// When it went in, in script time. Earlier sags were those of another battery.
    pub fitted_s: Option<f64>,
}

impl Battery {
    /// A full one that lasts `endurance_s` at a power, counted in hovers.
    pub fn new(endurance_s: f64, power: f64) -> Self {
        Self {
            left_pct: 100.0,
            hover_pct_per_s: 100.0 / (endurance_s * power),
            recent_pct_per_s: 100.0 / endurance_s,
            swap_s: None,
            fitted_s: None,
        }
    }

    pub fn lose(&mut self, by_pct: f64) {
        self.left_pct = (self.left_pct - by_pct).max(0.0);
    }

    pub fn drain(&mut self, power: f64, step_s: f64) {
        let pct_per_s = self.hover_pct_per_s * power;
        self.recent_pct_per_s += (pct_per_s - self.recent_pct_per_s) * step_s / AVERAGE_S;
        self.lose(pct_per_s * step_s);
    }

    pub fn is_flat(&self) -> bool {
        self.left_pct <= 0.0
    }

    pub fn begin_swap(&mut self, takes_s: f64) {
        self.swap_s = Some(takes_s);
    }

    pub fn is_being_swapped(&self) -> bool {
        self.swap_s.is_some()
    }

    /// Lets time pass on the ground, and says whether a full battery has just gone in.
    pub fn wait(&mut self, step_s: f64) -> bool {
        self.swap_s = self.swap_s.map(|left_s| left_s - step_s);
        let is_done = self.swap_s.take_if(|left_s| *left_s <= 0.0).is_some();
        self.recent_pct_per_s = self.hover_pct_per_s;
        if is_done {
            self.left_pct = 100.0;
        }
        is_done
    }
}
