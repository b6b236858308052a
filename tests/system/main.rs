//! Tests of the whole system: in virtual time through `farm`, and as processes through `process`.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's scaffolding fails by panicking")]

mod access;
mod agribots;
mod alarms;
mod bridges;
mod bus;
mod commands;
mod compose;
mod console;
mod farm;
mod faults;
mod flights;
mod guard;
mod live;
mod localisation;
mod logs;
mod operator;
mod orchards;
mod process;
mod replicas;
mod report;
mod restarts;
mod revisions;
mod rights;
mod surveys;
mod traffic;
mod trials;
