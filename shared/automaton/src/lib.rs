//! Deterministic automata as TOML data; `docs/automata.md` describes the file.
//!
//! A program declares its inputs and outputs in a [`Signature`], reads the user's file into
//! [`Automata`], and steps a [`Run`] of them. [`Automata::walk`] visits every step that they can
//! ever take, so that the program can refuse a table that breaks one of its own rules.

mod error;
mod read;
mod run;
mod signature;
mod table;
mod validate;
mod walk;

pub use error::{TableError, UnknownState, unknown};
pub use run::{Change, Run, Snapshot};
pub use signature::{Inputs, Signature, Value};
pub use table::{Automata, States};
pub use walk::Step;
