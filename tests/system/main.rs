//! Tests of the whole system: in virtual time through `farm`, and as processes through `process`.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's scaffolding fails by panicking")]

mod bus;
mod commands;
mod farm;
mod faults;
mod guard;
mod live;
mod operator;
mod process;
mod restarts;
mod traffic;
mod trials;
