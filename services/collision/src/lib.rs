//! Collision: keeps vehicles apart, in two independent layers.
//!
//! It answers every report of a vehicle with a clearance, which recovery turns into a command.
//! `passage` is right of way, which leaves no conflict between vehicles on their routes. The guard
//! works from reported positions alone: `proximity` finds those that are very close, `obstacle`
//! stops vehicles short of any that is astray, and `predict` looks ahead along the routes.
//! `watch` puts their answers together. `air` does the same for drones. Alarms go to
//! `alarm/fleet/collision`.

mod air;
mod alarms;
mod grid;
mod memory;
mod obstacle;
mod passage;
mod predict;
mod presence;
mod proximity;
mod service;
mod watch;

use headland_protocol::ServiceId;
use headland_service::{Blueprint, Sharing};

/// The collision service. A standby cannot be sure of having heard the last orders of passage, so
/// it settles its own.
pub fn blueprint() -> Blueprint {
    Blueprint::new(ServiceId::only("collision"), service::Collision::new)
        .shared(Sharing::OneActs { inherits: false })
}
