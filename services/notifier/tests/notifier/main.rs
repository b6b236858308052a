//! Timelines of what the operator is told.
#![allow(clippy::unwrap_used, reason = "these are tests")]

mod policy;
mod restart;
mod rig;
mod telling;
