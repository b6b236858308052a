//! One agent for each drone. The agents divide a survey by alternating offers, as in Barrientos et
//! al., *Aerial Remote Sensing in Agriculture*, J. Field Robotics 2011, and each then plans its own
//! sorties.
//!
//! An agent listens to the plan, to the drones' reports and to the other agents. It says
//! everything on its own drone's `survey` channels, and proposes that drone's routes. Agents in one
//! process share what they have heard, and nothing else.
//!
//! - `talks`: who speaks when, the time-outs and the restart
//! - `bargain`: what is offered, and what is claimed
//! - `duty`: flying what was agreed
//! - `watch`: what has been photographed, who has dropped out, and when the survey is over

mod agent;
mod bargain;
mod craft;
mod duty;
mod herald;
mod scene;
mod service;
mod talks;
mod watch;

use headland_protocol::{Name, NameError, ServiceId, VehicleId};
use headland_service::{Blueprint, Sharing};
use service::Negotiator;

const NAME: &str = "negotiator";

/// The service that hosts every drone's agent. Its replicas divide the drones among them.
pub fn blueprint() -> Blueprint {
    // An agent must hear of every drone, which sharing by vehicle would keep from it.
    Blueprint::new(ServiceId::only(NAME), |boot| Negotiator::new(boot, None))
        .shared(Sharing::ByChoice)
}

/// The agent of one drone alone, as the service `negotiator-ID`.
pub fn blueprint_for(drone: VehicleId) -> Result<Blueprint, NameError> {
    let id =
        ServiceId { name: Name::fixed(NAME), instance: drone.as_str().parse()?, replica: None };
    Ok(Blueprint::new(id, move |boot| Negotiator::new(boot, Some(drone.clone()))))
}
