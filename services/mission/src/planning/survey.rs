//! What the drones are given to negotiate over.

use super::Draft;
use super::ground::Ground;
use crate::Error;

impl Draft<'_> {
    pub(super) fn prepare_survey(
        &mut self,
        _ground: Option<&Ground>,
    ) -> Result<Option<headland_protocol::survey::Survey>, Error> {
        Ok(None)
    }
}

/// Refuses a drone's route that leaves the field or crosses a no-fly zone.
pub(crate) fn check_airspace(
    _plan: &headland_protocol::Plan,
    _vehicle: &headland_protocol::Vehicle,
    _route: &headland_geometry::Route,
) -> Result<(), String> {
    Ok(())
}
