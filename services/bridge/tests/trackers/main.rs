//! NMEA receivers and VDA 5050 robots, through the whole bridge, on a wire and a clock of our own.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod addresses;
mod bench;
mod gpsd;
mod orders;
mod outages;
mod receivers;
mod robot;
mod troubles;
