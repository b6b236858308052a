//! Sequences and guards a cable-driven agribot, after Leonori et al.
//!
//! It listens to the mission, and to each agribot's boards, feedback and results. It says the goal
//! or the cancel in force, the vehicle's telemetry and permit, its alarms, and where it has got to.

mod agribot;
mod boards;
mod client;
mod energy;
mod memory;
mod safety;
mod service;
mod table;
mod tables;

use headland_protocol::ServiceId;
use headland_service::{Blueprint, Sharing};
pub use tables::{Tables, TablesError};

/// The service.
pub fn blueprint(tables: Tables) -> Blueprint {
    Blueprint::new(ServiceId::only("sequencer"), move |boot| {
        service::Sequencer::new(tables.clone(), boot)
    })
    .shared(Sharing::OneActs { inherits: true })
}
