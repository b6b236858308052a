//! Guides orchard tractors: where each is, what kind of place that is, and what it may do there.
//!
//! It listens to the sensor channels, and says each tractor's fused pose as its telemetry, its
//! `perception`, and a `Permit` that recovery turns into commands. There are three levels:
//!
//! 1. `headland-localiser` fuses the sensors that can be trusted.
//! 2. [`semantic`] tells from the scans what kind of place the tractor is in.
//! 3. The `rules` compare that with the map. `sweep` finds what is in the way, `detour` a way round
//!    it, and `canopy` where there are trees to spray.
//!
//! Nothing is stored: all of it is learned again from a few scans.

mod canopy;
mod concern;
mod detour;
mod easing;
mod echoes;
mod grid;
mod guide;
mod lookout;
mod rules;
pub mod semantic;
mod service;
mod sweep;
mod tables;

pub use headland_planner::orchard::{CANOPY_M, HEADLAND_M, complete_map};
pub use service::blueprint;
pub use tables::{Tables, TablesError};
