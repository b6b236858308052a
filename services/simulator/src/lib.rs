//! Simulated vehicles, sensors and faults, behind the same topics as real ones.
//!
//! It listens to the plan, the routes, the script of faults, the mission's status and commands.
//! It says telemetry and on-board faults, and asks again for what it lacks. It shares no tracking
//! logic with the services that it tests, and true poses reach only [`Options::truth`].

mod agribot;
mod driving;
mod drone;
mod faults;
mod implement;
mod machine;
mod orchard;
mod orders;
mod radio;
mod scene;
mod sensors;
mod service;
mod stored;
mod tractor;

use std::sync::Arc;

pub use drone::trial;
use headland_geometry::LatLon;
use headland_protocol::{ServiceId, VehicleId};
use headland_service::{Blueprint, Instant};
pub use orchard::{Disc, Orchard, Tree};

/// What to simulate, and who may see the truth.
#[derive(Clone, Default)]
pub struct Options {
    /// Whether to play every vehicle, and not only those whose link is `sim`.
    pub everyone: bool,
    /// Called as soon as all vehicles are placed and then every 0.25 s, in the plan's order.
    #[allow(clippy::type_complexity)]
    pub truth: Option<Arc<dyn Fn(Instant, &[Truth]) + Send + Sync>>,
}

/// A vehicle as it really is, whatever it reports.
#[derive(Debug, Clone, PartialEq)]
pub struct Truth {
    /// Which.
    pub vehicle: VehicleId,
    /// Of the centre of the body.
    pub position: LatLon,
    /// Above the ground.
    pub alt_m: f64,
    /// Of the nose, clockwise from true north.
    pub heading_deg: f64,
    /// Over the ground, in either gear.
    pub speed_mps: f64,
    /// From left to right; empty without an implement.
    pub sections: Vec<u8>,
    /// Whether it works on the spot, as an agribot does along a row.
    pub is_winching: bool,
}

/// The simulator, for a driver to start.
pub fn blueprint(options: Options) -> Blueprint {
    Blueprint::new(ServiceId::only("simulator"), move |boot| {
        service::Simulator::new(options.clone(), boot)
    })
}
