//! Timelines of all the supervisors together, so that a misleading alarm from any of them shows.
#![allow(clippy::unwrap_used, reason = "these are tests")]

mod implement;
mod life_cycle;
mod liveness;
mod position;
mod progress;
mod puppet;
mod rig;
mod routes;
mod simulated;
mod speed;
mod track;
