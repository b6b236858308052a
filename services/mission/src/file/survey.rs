//! `[survey]`, and a drone's camera.

use headland_protocol::survey::Camera;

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

pub(super) fn camera(table: &Table) -> Result<Camera, Error> {
    table.only(&["focal_mm", "sensor_width_mm", "width_px", "height_px"])?;
    let length_mm = |key, example| table.number(key)?.ok_or_else(|| table.missing(key, example));
    let pixels = |key, example| {
        let count = table.count(key)?.ok_or_else(|| table.missing(key, example))?;
        Ok::<_, Error>(u32::try_from(count).unwrap_or(u32::MAX))
    };
    let camera = Camera {
        focal_mm: length_mm("focal_mm", "8.8")?,
        sensor_width_mm: length_mm("sensor_width_mm", "13.2")?,
        width_px: pixels("width_px", "5472")?,
        height_px: pixels("height_px", "3648")?,
    };
    camera.check().map_err(|invalid| table.invalid(&invalid))?;
    Ok(camera)
}
