//! Whole plans for shapes built in code, measured by a judge that knows nothing of the planner.

// The functions that tests share may unwrap, as the tests themselves do.
#![allow(clippy::unwrap_used)]

mod cases;
mod fields;
mod fleets;
mod judge;
mod orchards;
mod properties;
mod refusals;
mod weeds;
