//! Timelines of what the operator is told.
#![allow(clippy::unwrap_used, reason = "these are tests")]

mod causes;
mod load;
mod policy;
mod restart;
mod rig;
mod safety;
mod shelving;
mod telling;
mod webhook;
