//! `[orchard]`, and a vehicle of the kind `orchard-tractor`.

use headland_protocol::{Vehicle, VehicleId, VehicleKind};

use super::Member;
use super::table::Table;
use crate::Error;

/// Beside those of every vehicle.
pub(super) const KEYS: &[&str] = &["sensors"];

/// With the figures that hold where the file gives none.
pub(super) fn vehicle(id: VehicleId) -> Vehicle {
    Vehicle { kind: VehicleKind::OrchardTractor, ..Vehicle::tractor(id) }
}

/// Reads its own keys, after those of every vehicle.
pub(super) fn read(table: &Table, member: &mut Member) -> Result<(), Error> {
    member.vehicle.sensors = Some(Box::new(super::sensing::kit(table)?));
    Ok(())
}

/// `[orchard]`.
#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Orchard {
    /// Every place that it names, to find the middle of the mission by.
    #[serde(skip)]
    pub places: Vec<headland_geometry::LatLon>,
    #[serde(skip)]
    pub line: usize,
}

pub(super) fn read_orchard(_root: &Table, _members: &[Member]) -> Result<Option<Orchard>, Error> {
    Ok(None)
}
