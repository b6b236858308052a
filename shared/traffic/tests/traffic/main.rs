//! Right of way, seen through its public API and judged by code of its own.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod bounds;
mod chaos;
mod drive;
mod grants;
mod judge;
mod missions;
mod oracle;
mod restart;
mod scenarios;
