//! ESRI shapefiles, after the "ESRI Shapefile Technical Description" of 1998.
//!
//! Every count is checked against the bytes that are there before anything is allocated for it.

mod dbf;
mod rings;

use std::path::Path;

use headland_geometry::LatLon;

use super::projection::{Projection, looks_like_degrees, project};
use super::source::Source;
use crate::attributes::Attributes;
use crate::content::{Content, check_vertex_count};
use crate::{Error, limits};

pub(super) const MAGIC: [u8; 4] = 9994_u32.to_be_bytes();
const HEADER_BYTES: usize = 100;

enum Shape {
    Rings(Vec<Vec<LatLon>>),
    Lines(Vec<Vec<LatLon>>),
    /// Points, or nothing.
    Other,
}

pub(super) fn read(source: &Source, path: &Path, bytes: &[u8]) -> Result<Content, Error> {
    let shapes = shapes(path, bytes)?;
    let mut content = Content::default();
    let rows = match source.companion(path, "dbf") {
        Some(table) => dbf::read(source, &table, shapes.len(), &mut content.warnings)?,
        None => vec![Some(Attributes::default()); shapes.len()],
    };
    let mut tests_left = limits::RING_TESTS;
    for (shape, row) in shapes.into_iter().zip(rows) {
        match (shape, row) {
            (Shape::Rings(all), Some(row)) => {
                let polygons = rings::polygons(all, &mut tests_left).ok_or_else(|| {
                    Error::new(path, "too many rings lie inside one another; simplify the shapes")
                })?;
                polygons.into_iter().for_each(|rings| content.add_polygon(&row, rings, None));
            }
            (Shape::Lines(lines), Some(row)) => {
                lines.into_iter().for_each(|points| content.add_line(&row, points, None));
            }
            _ => {}
        }
    }
    let projection = Projection::beside(source, path)?;
    if projection.is_none() && looks_like_degrees(&mut content) {
        content.warnings.push("there is no .prj file, so the degrees are taken as WGS 84".into());
    }
    project(path, content, projection.as_ref())
}

fn shapes(path: &Path, bytes: &[u8]) -> Result<Vec<Shape>, Error> {
    let header = bytes.get(..HEADER_BYTES).filter(|header| header.starts_with(&MAGIC));
    let length = header.and_then(|header| words(header, 24));
    let length = length.ok_or_else(|| Error::damaged(path, "this has no shapefile's header"))?;
    let mut rest = bytes.get(HEADER_BYTES..length).ok_or_else(|| {
        Error::damaged(path, format!("the file has {} bytes, but states {length}", bytes.len()))
    })?;
    let (mut shapes, mut vertices) = (Vec::new(), 0);
    while !rest.is_empty() {
        let damaged = || Error::damaged(path, format!("shape {} is damaged", shapes.len() + 1));
        let record = words(rest, 4).and_then(|length| rest.get(8..)?.split_at_checked(length));
        let (record, after) = record.ok_or_else(damaged)?;
        let shape = shape(record).ok_or_else(damaged)?;
        vertices += match &shape {
            Shape::Rings(parts) | Shape::Lines(parts) => parts.iter().map(Vec::len).sum(),
            Shape::Other => 1,
        };
        check_vertex_count(path, vertices)?;
        shapes.push(shape);
        rest = after;
    }
    Ok(shapes)
}

fn shape(record: &[u8]) -> Option<Shape> {
    // Kinds with Z (plus 10) or M (plus 20) keep those values after the points.
    let kind = match count(record, 0)? {
        5 | 15 | 25 => Shape::Rings,
        3 | 13 | 23 => Shape::Lines,
        0 | 1 | 11 | 21 | 8 | 18 | 28 => return Some(Shape::Other),
        _ => return None,
    };
    let (parts, points) = (count(record, 36)?, count(record, 40)?);
    let (starts, rest) = record.get(44..)?.split_at_checked(parts.checked_mul(4)?)?;
    let numbers = rest.get(..points.checked_mul(16)?)?.as_chunks::<8>().0;
    let point =
        |&[x, y]: &[[u8; 8]; 2]| LatLon { lat: f64::from_le_bytes(y), lon: f64::from_le_bytes(x) };
    let part = |part: usize| {
        let range = count(starts, part * 4)?..count(starts, part * 4 + 4).unwrap_or(points);
        let points: Vec<LatLon> = numbers.as_chunks().0.get(range)?.iter().map(point).collect();
        points
            .iter()
            .all(|at| at.lat.abs().max(at.lon.abs()) < 1e12 && !(at.lat + at.lon).is_nan())
            .then_some(points)
    };
    if count(starts, 0).unwrap_or(points) != 0 {
        return None;
    }
    (0..parts).map(part).collect::<Option<_>>().map(kind)
}

/// A length, which the format gives big-endian and in words of two bytes.
fn words(bytes: &[u8], at: usize) -> Option<usize> {
    (u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize).checked_mul(2)
}

fn count(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}
