//! Recovery: the only sender of commands.
//!
//! It listens to clearances, alarms of every level, the operator's requests and heartbeats. For
//! each vehicle it keeps a set of holds, and says `go` only while that set is empty. It says what
//! the holds are on `vehicle/{id}/unit`. A drone cannot stand for ever, so `recall` brings it down.

mod clearance;
mod control;
mod hold;
mod memory;
mod needs;
mod permit;
mod recall;
mod remedy;
mod service;
mod strategy;

use headland_protocol::ServiceId;
use headland_service::{Blueprint, Sharing};
pub use strategy::{Strategies, StrategyError};

/// What vehicles are told when the service is shut down.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parting {
    /// The whole base station is going down: stop, until resumed or started again.
    Stop,
    /// Only this service is: pause, until a successor takes over.
    Pause,
}

/// The recovery service.
pub fn blueprint(strategies: Strategies, parting: Parting) -> Blueprint {
    Blueprint::new(ServiceId::only("recovery"), move |boot| {
        service::Recovery::new(boot, strategies.clone(), parting)
    })
    .shared(Sharing::OneActs { inherits: true })
}
