//! A plan as files for maps, ground stations and people.

mod geojson;

use std::fs;
use std::path::{Path, PathBuf};

use geo::{MultiPolygon, Polygon};
use headland_geometry::{Footprint, Frame, Route, Waypoint};

use crate::Error;

/// A plan, in the local metres of its frame.
#[derive(Debug, Clone)]
pub struct Drawing<'a> {
    /// The mission's name.
    pub name: &'a str,
    /// Where the metres are on Earth.
    pub frame: Frame,
    /// The boundary, with its obstacles as holes.
    pub field: Option<&'a Polygon>,
    /// The ground to treat, where that is not the whole field.
    pub treat: Option<&'a MultiPolygon>,
    /// One for each vehicle that has a route.
    pub routes: Vec<DrawnVehicle<'a>>,
}

/// A vehicle and its route.
#[derive(Debug, Clone)]
pub struct DrawnVehicle<'a> {
    /// Letters, digits, `-` and `_`, since files are named after it.
    pub id: &'a str,
    /// Where its centre goes.
    pub route: &'a Route,
    /// The ground that it takes up.
    pub footprint: Footprint,
}

/// Writes the files of a plan into a directory, which is made if need be, and returns their paths.
pub fn write_plan(directory: &Path, drawing: &Drawing) -> Result<Vec<PathBuf>, Error> {
    let files = vec![("routes.geojson".to_owned(), geojson::routes(drawing))];
    let unwritable = |path: &Path, error| {
        Error::new(path, format!("cannot be written: {error}; choose another directory"))
    };
    fs::create_dir_all(directory).map_err(|error| unwritable(directory, error))?;
    let write = |(name, text): (String, String)| {
        let path = directory.join(name);
        fs::write(&path, text).map_err(|error| unwritable(&path, error))?;
        Ok(path)
    };
    files.into_iter().map(write).collect()
}

/// The route cut wherever `kind` changes from one leg to the next. Each stretch ends on the first
/// point of the next.
fn stretches<K: PartialEq>(route: &Route, kind: impl Fn(&Waypoint) -> K) -> Vec<&[Waypoint]> {
    let points = route.points();
    let mut start = 0;
    let stretch = |legs: &[Waypoint]| {
        start += legs.len();
        &points[start - legs.len()..=start]
    };
    points[..points.len() - 1].chunk_by(|a, b| kind(a) == kind(b)).map(stretch).collect()
}

/// Nine decimals are a tenth of a millimetre.
fn degrees(value: f64) -> f64 {
    (value * 1e9).round() / 1e9
}
