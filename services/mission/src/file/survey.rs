//! `[survey]`, and a drone's camera.

use super::table::Table;
use super::{Field, Member};
use crate::Error;

/// `[survey]`.
#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Survey {
    /// Every place that it names, to find the middle of the mission by.
    #[serde(skip)]
    pub places: Vec<headland_geometry::LatLon>,
    #[serde(skip)]
    pub line: usize,
}

pub(super) fn read(
    _root: &Table,
    _field: Option<&Field>,
    _members: &[Member],
) -> Result<Option<Survey>, Error> {
    Ok(None)
}

pub(super) fn camera(_table: &Table) -> Result<headland_protocol::survey::Camera, Error> {
    Ok(headland_protocol::survey::Camera {})
}
