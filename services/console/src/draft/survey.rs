//! The fields in an upload, for the operator to choose from.

use std::path::Path;

use headland_formats::{Area, Areas, Select, read_fields};
use headland_geometry::{Frame, LatLon};
use serde::Serialize;

use super::{Folder, Upload};
use crate::picture::Scene;

const MAX_LISTED: usize = 1000;

#[derive(Debug, Serialize)]
pub(crate) struct Survey {
    fields: Vec<Field>,
    warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
struct Field {
    /// What `select` calls it.
    number: usize,
    name: Option<String>,
    area_m2: f64,
    origin: LatLon,
    /// In metres around `origin`.
    rings: Vec<Vec<[f32; 2]>>,
}

pub(crate) fn survey(uploads: &[Upload], spare: &Path) -> Result<Survey, String> {
    let mut folder = Folder::default();
    let name = folder.add("field", uploads)?;
    folder.unpacked(spare, |copy, tidy| {
        let path = copy.join(name);
        let file = read_fields(&path).map_err(|error| error.to_string())?;
        let mut warnings: Vec<_> = file.warnings.iter().map(|warning| tidy(warning)).collect();
        if file.areas.len() > MAX_LISTED {
            warnings.push(format!("Only the first {MAX_LISTED} fields are listed."));
        }
        Ok(Survey { fields: fields(&file, &path), warnings })
    })
}

/// A polygon that was left out keeps its number, so an area's own may be above its place.
fn fields(file: &Areas, path: &Path) -> Vec<Field> {
    let mut numbers = 1..;
    let field = |area: &Area| {
        let selects = |&number: &usize| {
            file.select(path, Some(&Select::Number(number))).is_ok_and(|it| std::ptr::eq(it, area))
        };
        let rings = [std::slice::from_ref(&area.outer), &area.holes].concat();
        Some(Field {
            number: numbers.find(selects)?,
            name: area.name.clone(),
            area_m2: area.area_m2(),
            origin: area.centroid(),
            rings: Scene::rings(&Frame::new(area.centroid()), &rings),
        })
    };
    file.areas.iter().take(MAX_LISTED).filter_map(field).collect()
}
