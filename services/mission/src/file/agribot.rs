//! A vehicle of the kind `agribot`, and its rows.

use headland_protocol::{Vehicle, VehicleId, VehicleKind};

use super::Member;
use super::table::Table;
use crate::Error;

/// Beside those of every vehicle.
pub(super) const KEYS: &[&str] = &[];

/// With the figures that hold where the file gives none.
pub(super) fn vehicle(id: VehicleId) -> Vehicle {
    Vehicle { kind: VehicleKind::Agribot, ..Vehicle::tractor(id) }
}

/// Reads its own keys, after those of every vehicle.
pub(super) fn read(_table: &Table, _member: &mut Member) -> Result<(), Error> {
    Ok(())
}

/// The faults that only this kind has.
pub(super) const MISHAPS: &[super::fault::Kind] = &[];

/// `[simulation]`'s `weather`.
pub(super) fn weather(_table: &Table) -> Result<headland_protocol::cable::Weather, Error> {
    Ok(headland_protocol::cable::Weather {})
}

/// What the file says of an agribot's work.
#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Rows {
    /// Every place that it names, to find the middle of the mission by.
    #[serde(skip)]
    pub places: Vec<headland_geometry::LatLon>,
    #[serde(skip)]
    pub line: usize,
}
