//! Agents on a virtual bus, with the mission service and no drones.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's scaffolding fails by panicking")]

mod fields;
mod files;
mod judge;
mod talks;
mod trial;
