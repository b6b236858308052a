//! What a reader found in a file, before any check or repair.

use std::path::Path;

use headland_geometry::LatLon;

use crate::attributes::Attributes;
use crate::error::quoted;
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
    /// Whether it has other polygons when read as a treatment.
    pub has_prescription: bool,
    /// Whether it has lone points, which nothing is made of.
    pub has_points: bool,
}

#[derive(Debug, Default)]
pub(crate) struct DrawnPolygon {
    pub name: Option<String>,
    pub kind: Option<String>,
    /// The outer ring, then the holes; closed or not, in either winding.
    pub rings: Vec<Vec<LatLon>>,
    /// Outlines that the file keeps apart from the boundary, and that vehicles must avoid.
    pub obstacles: Vec<Vec<LatLon>>,
    pub is_untreated: bool,
    pub file_line: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct DrawnLine {
    pub name: Option<String>,
    pub kind: Option<String>,
    pub vehicle: Option<String>,
    pub points: Vec<LatLon>,
    /// An autopilot's mission: a repeated point is an item of its own, and there may be none.
    pub is_mission: bool,
    pub file_line: Option<usize>,
}

impl Content {
    pub fn add_polygon(&mut self, of: &Attributes, rings: Vec<Vec<LatLon>>, line: Option<usize>) {
        self.polygons.push(DrawnPolygon {
            name: of.name.clone(),
            kind: of.kind.clone(),
            rings,
            obstacles: Vec::new(),
            is_untreated: of.is_untreated,
            file_line: line,
        });
    }

    pub fn add_line(&mut self, of: &Attributes, points: Vec<LatLon>, file_line: Option<usize>) {
        let (name, kind, vehicle) = (of.name.clone(), of.kind.clone(), of.vehicle.clone());
        self.lines.push(DrawnLine { name, kind, vehicle, points, is_mission: false, file_line });
    }

    /// Adds the content of one file of several. Its line numbers would be taken for another's.
    pub fn absorb(&mut self, other: Content) {
        let polygons = other.polygons.into_iter();
        self.polygons.extend(polygons.map(|polygon| DrawnPolygon { file_line: None, ..polygon }));
        self.lines
            .extend(other.lines.into_iter().map(|line| DrawnLine { file_line: None, ..line }));
        self.guidance.extend(other.guidance);
        self.warnings.extend(other.warnings);
        self.has_prescription |= other.has_prescription;
        self.has_points |= other.has_points;
    }

    /// Every ring and line. Until they are projected, `lon` holds x and `lat` holds y.
    pub fn chains(&mut self) -> impl Iterator<Item = &mut Vec<LatLon>> {
        let polygons = self.polygons.iter_mut();
        let rings =
            polygons.flat_map(|polygon| polygon.rings.iter_mut().chain(&mut polygon.obstacles));
        rings.chain(self.lines.iter_mut().map(|line| &mut line.points))
    }

    pub fn check_vertices(&mut self, path: &Path) -> Result<(), Error> {
        check_vertex_count(path, self.chains().map(|points| points.len().max(1)).sum())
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

/// The limits on XML and JSON.
pub(crate) fn check_tree(path: &Path, depth: usize, nodes: usize) -> Result<(), Error> {
    let cause = if depth > limits::NESTING {
        format!("nested more than {} deep; export plain polygons", limits::NESTING)
    } else if nodes > limits::NODES {
        format!("more than the limit of {} values; export only what you need", limits::NODES)
    } else {
        return Ok(());
    };
    Err(Error::new(path, cause))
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

/// The larger side of the box around some points.
pub(crate) fn span_deg<'a>(mut points: impl Iterator<Item = &'a LatLon>) -> f64 {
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
