//! What kind of place a tractor is in, from what it sees.
//!
//! Each scan gives five `indicators`. A `quantiser` turns each into a level, and an [`Observer`]
//! follows a stochastic automaton whose output those levels are. The [`Model`] holds both, and is
//! learned from a recorded [`Tour`].

mod ground;
mod indicators;
mod model;
mod observer;
mod quantiser;
mod tour;
mod training;
mod views;

use headland_geometry::{Pose, distance_m, wrap_rad};
use headland_planner::orchard::Chart;
use headland_protocol::orchard::SemanticState;
pub(crate) use indicators::indicators;
pub use model::Model;
pub use observer::{Observer, likeliest};
pub use tour::{Sample, Tour};
pub use training::{Score, TrainingError, score, train};

/// It is at the end of a row while the trees end within this distance of its laser.
pub const END_OF_ROW_M: f64 = 4.0;

/// The observer takes a scan no more often than this, since its model counts in scans.
pub(crate) const STEP_MS: u64 = 200;

/// A cloud belongs to a scan that is no further than this from it in time.
pub(crate) const CLOUD_MS: u64 = 400;

const STATES: usize = SemanticState::ALL.len();

/// A number for each state, in the order of [`SemanticState::ALL`].
pub type PerState = [f64; STATES];

/// The automaton's input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    /// As along a row.
    Straight,
    /// More sharply than any row bends.
    Turning,
    /// The state cannot change.
    Standing,
}

impl Motion {
    const STANDING_MPS: f64 = 0.2;
    const TURNING_RAD_PER_M: f64 = 0.15;

    /// Between two poses, each with its time.
    pub(crate) fn between((from_ms, from): (i64, Pose), (to_ms, to): (i64, Pose)) -> Self {
        let moved_m = distance_m(from.at, to.at);
        if moved_m < Self::STANDING_MPS * to_ms.abs_diff(from_ms).min(1000) as f64 / 1e3 {
            Self::Standing
        } else if wrap_rad(to.yaw_rad - from.yaw_rad).abs() > Self::TURNING_RAD_PER_M * moved_m {
            Self::Turning
        } else {
            Self::Straight
        }
    }
}

/// What the indicators are taken from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Eyes {
    /// The scan alone.
    Laser,
    /// The scan and a point cloud.
    Stereo,
}

/// The state that a map gives for a laser at a pose.
pub(crate) fn mapped(chart: &Chart, laser: Pose) -> SemanticState {
    let zone = chart.zone_at(laser.at);
    match zone.has_trees() && !chart.has_trees(laser.offset(END_OF_ROW_M, 0.0)) {
        true => SemanticState::EndOfRow,
        false => zone.state(),
    }
}
