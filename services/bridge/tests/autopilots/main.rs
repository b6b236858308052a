//! MAVLink autopilots, through the whole bridge, on a radio and a clock of our own.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod bench;
mod camera;
mod drones;
mod findings;
mod flights;
mod links;
mod missions;
mod store;
mod troubles;
mod vehicle;
mod wires;
