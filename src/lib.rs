//! The command line, and the wiring of the services.
//!
//! [`Station`] says which services make a base station. [`Rehearsal`] runs one in virtual time.

mod cli;
mod commands;
mod edges;
mod journal;
mod overview;
mod rehearsal;
mod station;
mod view;

pub use cli::run;
pub use journal::Journal;
pub use rehearsal::{Ending, Rehearsal};
pub use station::{Station, Tables};
