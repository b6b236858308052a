//! The drivers, as a service and its neighbours on the bus see them.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "this is all test code")]

mod client;
mod live;
mod live_state;
mod probe;
mod replay;
mod settings;
mod site;
mod url;
mod world;
mod world_faults;
