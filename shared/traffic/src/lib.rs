//! Right of way between vehicles on known routes.
//!
//! [`Schedule::find`] finds where the [`Mover`]s' sweeps overlap and gives each such conflict a
//! leader, so that nobody waits for ever. A [`Ledger`] then turns reported progress into authority
//! to drive. Vehicles are known by their index among the movers, and any other index panics.
//!
//! There is no I/O, clock or randomness here. `docs/right-of-way.md` explains the scheme.

mod budget;
mod conflict;
mod course;
mod ledger;
mod overlap;
mod passages;
mod patches;
mod refusal;
mod rehearsal;
mod schedule;
mod search;
mod site;
mod standing;
mod sweep;

pub use course::Mover;
pub use ledger::{Authority, Ledger, RestoreError, Snapshot, Wait};
pub use refusal::{Cause, Refusal};
pub use schedule::Schedule;
