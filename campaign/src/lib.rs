//! The fault campaign: seeded missions under seeded faults, through the real services.
//!
//! `mission` draws vehicles whose routes meet, `faults` draws what goes wrong and acts it out, and
//! `judge` checks each promise against the simulator's true poses, with geometry of its own. `air`
//! draws the mission of drones that some seeds fly as well.

mod air;
mod faults;
mod judge;
mod mission;
mod operator;
mod run;
mod shape;
mod timeline;
mod totals;

use headland_mission::Planned;
use headland_service::Blueprint;
pub use judge::{Failure, Promise};
pub use run::{Run, drive, fly, run};
pub use totals::Totals;

/// Gives every service of a station, for a mission that waits for the operator's `start`.
pub type Services<'a> = &'a (dyn Fn(Planned, headland_simulator::Options) -> Vec<Blueprint> + Sync);
