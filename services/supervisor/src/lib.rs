//! The basic level of supervision: one service for each property of a vehicle.
//!
//! Each listens to the mission and to telemetry, and raises its alarms under
//! `alarm/basic/{id}/{property}`. `progress` raises none: it says how far each vehicle has come.
//! `flight` has all that is particular to drones.
//! To add a supervisor, implement `Property` in a file of its own and list it in [`blueprints`].

mod envelope;
mod flight;
mod harness;
mod identity;
mod implement;
mod liveness;
mod orders;
mod position;
mod progress;
mod property;
mod reading;
mod speed;
mod streak;
mod timers;
mod track;

use headland_service::Blueprint;

/// Every supervisor. None needs another to be running.
pub fn blueprints() -> Vec<Blueprint> {
    vec![
        harness::blueprint::<speed::Speed>(),
        harness::blueprint::<track::Track>(),
        harness::blueprint::<liveness::Liveness>(),
        harness::blueprint::<implement::Implement>(),
        harness::blueprint::<position::Position>(),
        harness::blueprint::<identity::Identity>(),
        harness::blueprint::<flight::Flight>(),
        progress::blueprint(),
    ]
}
