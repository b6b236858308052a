//! A vehicle of the kind `drone`.

use headland_protocol::{Vehicle, VehicleId};

use super::Member;
use super::table::Table;
use crate::Error;

/// Beside those of every vehicle.
pub(super) const KEYS: &[&str] = &["endurance_min", "camera"];

/// With the figures that hold where the file gives none.
pub(super) fn vehicle(id: VehicleId) -> Vehicle {
    Vehicle::drone(id)
}

/// Reads its own keys, after those of every vehicle.
pub(super) fn read(table: &Table, member: &mut Member) -> Result<(), Error> {
    let camera = table.table("camera")?.as_ref().map(super::survey::camera).transpose()?;
    let endurance_min = table.number_in("endurance_min", 1.0..=1440.0)?;
    if let Some(airframe) = &mut member.vehicle.airframe {
        airframe.endurance_s = endurance_min.map_or(airframe.endurance_s, |min| 60.0 * min);
        airframe.camera = camera;
    }
    Ok(())
}

/// The faults that only this kind has.
pub(super) const MISHAPS: &[super::fault::Kind] = &[];

/// `[simulation]`'s `wind`.
pub(super) fn wind(_table: &Table) -> Result<headland_protocol::air::Wind, Error> {
    Ok(headland_protocol::air::Wind {})
}
