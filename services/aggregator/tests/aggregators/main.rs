//! Timelines of both aggregators, judged by what reaches the fleet level.
#![allow(clippy::unwrap_used, reason = "these are tests")]

mod completion;
mod diagnosis;
mod faults;
mod relay;
mod rig;
mod services;
