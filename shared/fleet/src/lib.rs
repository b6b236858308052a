//! What several services need to know, worked out by each for itself from the bus.
//!
//! A [`Fleet`] gathers the mission from its topics and follows every [`Member`] along its route. An
//! [`AlarmBook`] raises, repeats and clears a service's own alarms; an [`AlarmBoard`] keeps those
//! that it hears.

mod board;
mod book;
mod briefing;
mod fleet;
mod flight;
mod member;
mod mover;
mod revision;
mod stream;
mod tracker;

pub use board::{AlarmBoard, Change};
pub use book::{AlarmBook, Level};
pub use fleet::{Fleet, Mission, News};
pub use member::{Course, Member, Sighting};
pub use mover::{RESUME_GAP_M, mover, pause_gap_m, stop_band_m};
pub use tracker::Track;
