//! How a tractor gets along its route: the line, the speeds, the machine and its autopilot.

mod autopilot;
mod chassis;
mod guide;
mod pace;
mod piece;
mod steering;

pub use autopilot::{Autopilot, Leave};
pub use chassis::Chassis;
pub use piece::swept;
