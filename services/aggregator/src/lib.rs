//! The unit and fleet levels of supervision.
//!
//! `unit` listens to basic alarms and on-board faults, diagnoses across them, and speaks under
//! `alarm/unit/{id}`. `fleet` passes those on under `alarm/fleet/vehicle/{id}`, and adds what no
//! single vehicle shows: that the mission is over, and that a service is down.

mod causes;
mod completion;
mod faults;
mod fleet;
mod relay;
mod services;
mod unit;

use headland_protocol::ServiceId;
use headland_service::{Blueprint, Sharing};

/// The unit aggregator and the fleet aggregator.
pub fn blueprints() -> Vec<Blueprint> {
    vec![
        Blueprint::new(ServiceId::part("aggregator", "unit"), unit::UnitAggregator::new)
            .shared(Sharing::ByVehicle { inherits: true }),
        Blueprint::new(ServiceId::part("aggregator", "fleet"), |boot| {
            Ok(fleet::FleetAggregator::new(boot))
        }),
    ]
}

/// The start of another program's text, so that an alarm that quotes it still fits a payload.
fn excerpt(text: &str, max_bytes: usize) -> String {
    text[..text.floor_char_boundary(max_bytes)].to_owned()
}

const MAX_TEXT_BYTES: usize = 2000;
