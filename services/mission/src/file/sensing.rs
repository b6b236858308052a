//! An orchard tractor's sensors, their faults, and the simulated orchard.

use super::table::Table;
use crate::Error;

/// Reads `sensors` from a vehicle's table.
pub(super) fn kit(_vehicle: &Table) -> Result<headland_protocol::sensing::Kit, Error> {
    Ok(headland_protocol::sensing::Kit {})
}

/// The faults that only this kind has.
pub(super) const MISHAPS: &[super::fault::Kind] = &[];

/// `[simulation]`'s `grove`.
pub(super) fn grove(_table: &Table) -> Result<headland_protocol::sensing::Grove, Error> {
    Ok(headland_protocol::sensing::Grove {})
}
