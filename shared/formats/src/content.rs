//! What a reader found in a file, before any check or repair.

use std::path::Path;

use headland_geometry::LatLon;

use crate::error::{printable, quoted};
use crate::{Error, Guidance, limits};

/// What the caller is after, since one file can hold boundaries, prescriptions and lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Fields,
    Treatment,
    Route,
}

#[derive(Debug, Default)]
pub(crate) struct Content {
    /// In file order.
    pub polygons: Vec<DrawnPolygon>,
    /// In file order.
    pub lines: Vec<DrawnLine>,
    pub guidance: Vec<Guidance>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Default)]
pub(crate) struct DrawnPolygon {
    pub name: Option<String>,
    /// The outer ring, then the holes; closed or not, in either winding.
    pub rings: Vec<Vec<LatLon>>,
    pub file_line: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct DrawnLine {
    pub name: Option<String>,
    pub vehicle: Option<String>,
    pub points: Vec<LatLon>,
    /// An autopilot's mission: a repeated point is an item of its own, and there may be none.
    pub is_mission: bool,
    pub file_line: Option<usize>,
}

impl Content {
    pub fn check_vertices(&self, path: &Path) -> Result<(), Error> {
        let rings = self.polygons.iter().flat_map(|polygon| &polygon.rings);
        let lines = self.lines.iter().map(|line| &line.points);
        check_vertex_count(path, rings.chain(lines).map(|points| points.len().max(1)).sum())
    }
}

pub(crate) fn check_vertex_count(path: &Path, count: usize) -> Result<(), Error> {
    if count > limits::VERTICES {
        let limit = limits::VERTICES;
        let cause = format!("more than the limit of {limit} points; simplify it, or export less");
        return Err(Error::new(path, cause));
    }
    Ok(())
}

/// A name as it is shown and selected: on one line, trimmed, and never empty.
pub(crate) fn name_from(text: &str) -> Option<String> {
    let start: String = text.trim().chars().take(limits::NAME_CHARS).collect();
    let name = printable(&start.split_whitespace().collect::<Vec<_>>().join(" "));
    (!name.is_empty()).then_some(name)
}

/// The value of the attribute that is most likely to be a feature's name.
pub(crate) fn name_among<K: AsRef<str>, V: AsRef<str>>(
    attributes: impl IntoIterator<Item = (K, V)>,
) -> Option<String> {
    let named = attributes
        .into_iter()
        .filter_map(|(key, value)| Some((name_rank(key.as_ref())?, name_from(value.as_ref())?)));
    named.min_by_key(|(rank, _)| *rank).map(|(_, name)| name)
}

/// How well an attribute serves as a name; less is better.
pub(crate) fn name_rank(key: &str) -> Option<usize> {
    const KEYS: &str = "name fieldname field title label nom nombre nome naam navn namn nimi \
                        nazwa schlagname schlag paddock parcel marknr fieldid id";
    let key = key.replace(['_', ' ', '-'], "");
    KEYS.split(' ').position(|known| known.eq_ignore_ascii_case(&key))
}

/// `polygon 3 ("Long acre")`.
pub(crate) fn label(noun: &str, number: usize, name: Option<&str>) -> String {
    match name {
        Some(name) => format!("{noun} {number} ({})", quoted(name)),
        None => format!("{noun} {number}"),
    }
}

/// Why some points are not degrees of latitude and longitude, if they are not.
pub(crate) fn check_degrees<'a>(
    points: impl Iterator<Item = &'a LatLon> + Clone,
) -> Result<(), String> {
    const PROJECTED: &str = "export it in WGS 84 (EPSG:4326), or put its .prj file beside it";
    if let Some(LatLon { lat, lon }) = points.clone().find(|point| !point.is_valid()) {
        let swapped = |point: &LatLon| LatLon { lat: point.lon, lon: point.lat }.is_valid();
        return Err(if !(lat.is_finite() && lon.is_finite()) {
            "has a coordinate that is not a number; correct that point".to_owned()
        } else if points.clone().all(swapped) && span_deg(points) <= limits::SPAN_DEG {
            format!(
                "has latitude {lat:?} and longitude {lon:?}, which look swapped; \
                 exchange them (GeoJSON, WKT and KML put longitude first)"
            )
        } else {
            format!(
                "has the point {lon:?}, {lat:?}, which is not in degrees and looks projected, \
                 but no projection is given; {PROJECTED}"
            )
        });
    }
    match span_deg(points) {
        span if span > limits::SPAN_DEG => Err(format!(
            "spans {span:.0} degrees, so it has a stray point, or is in metres with no \
             projection; correct the point, or {PROJECTED}"
        )),
        _ => Ok(()),
    }
}

/// Swapped coordinates are often still on Earth, but beyond any farmland.
pub(crate) fn polar_warning(point: LatLon) -> Option<String> {
    const FARMED_DEG: std::ops::RangeInclusive<f64> = -56.0..=72.0;
    (!FARMED_DEG.contains(&point.lat) && FARMED_DEG.contains(&point.lon)
        || point.lat.abs() > 72.0 && point.lon.abs() <= 90.0)
        .then(|| {
            format!(
                "{point} is in a polar region, so latitude and longitude may be swapped; \
                 if so, exchange them (GeoJSON, WKT and KML put longitude first)"
            )
        })
}

fn span_deg<'a>(mut points: impl Iterator<Item = &'a LatLon>) -> f64 {
    let Some(first) = points.next() else { return 0.0 };
    let (mut west, mut east, mut south, mut north) = (0.0_f64, 0.0_f64, first.lat, first.lat);
    for point in points {
        let offset = wrap_deg(point.lon - first.lon);
        (west, east) = (west.min(offset), east.max(offset));
        (south, north) = (south.min(point.lat), north.max(point.lat));
    }
    (east - west).max(north - south)
}

/// The same longitude between -180 and 180; unchanged to the last bit if it is already.
pub(crate) fn wrap_deg(lon: f64) -> f64 {
    if lon.abs() <= 180.0 { lon } else { (lon + 180.0).rem_euclid(360.0) - 180.0 }
}

/// The warnings as they are shown: each names the file, and there are never very many.
pub(crate) fn finish_warnings(path: &Path, mut warnings: Vec<String>) -> Vec<String> {
    warnings.dedup();
    if warnings.len() > limits::WARNINGS {
        let hidden = warnings.split_off(limits::WARNINGS).len();
        warnings.push(format!("and {hidden} more warnings"));
    }
    warnings.into_iter().map(|warning| Error::new(path, warning).to_string()).collect()
}
