//! The safety supervisors: their tolerances, their rules, and what confirms and clears a hazard.

mod guards;
mod hazards;
mod rules;

pub use guards::Guards;
pub use hazards::{Finding, Hazards};
pub use rules::Scene;
