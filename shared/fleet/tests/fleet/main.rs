//! What a service makes of the bus, through the crate's public face.
#![allow(clippy::unwrap_used, reason = "these are tests")]

mod alarms;
mod briefing;
mod reports;
mod rig;
mod tracking;
