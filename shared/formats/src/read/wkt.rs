//! Well-known text: one geometry, or several in a row.

use std::path::Path;

use geo::{Geometry, LineString};
use headland_geometry::LatLon;
use wkt::TryFromWkt;

use crate::content::{Content, DrawnLine, DrawnPolygon, check_vertex_count};
use crate::error::quoted;
use crate::{Error, limits};

pub(super) fn read(path: &Path, text: &str) -> Result<Content, Error> {
    check_vertex_count(path, text.matches(',').count())?;
    let mut content = Content::default();
    let (mut rest, mut file_line) = (text, 1);
    loop {
        let start = rest.trim_start_matches(|c: char| c.is_whitespace() || ",;\"".contains(c));
        file_line += rest[..rest.len() - start.len()].matches('\n').count();
        if start.is_empty() {
            return Ok(content);
        }
        let fault = |cause| Error::new(path, cause).at_line(file_line);
        let (geometry, after) = start.split_at(geometry_end(start).map_err(fault)?);
        add(geometry, None, file_line, &mut content).map_err(fault)?;
        file_line += geometry.matches('\n').count();
        rest = after;
    }
}

/// Adds one geometry, which starts at a line of its file.
pub(super) fn add(
    text: &str,
    name: Option<&str>,
    file_line: usize,
    content: &mut Content,
) -> Result<(), String> {
    // The parser recurses, and stops at the end of the first geometry without a word.
    let (text, rest) = text.split_at(geometry_end(text)?);
    if !rest.trim().is_empty() {
        return Err(format!("{} follows the geometry; remove it", quoted(rest)));
    }
    let geometry = Geometry::try_from_wkt_str(&flattened(text)?).map_err(|error| {
        format!("{} is not valid WKT: {error}; write it as POLYGON ((lon lat, ...))", quoted(text))
    })?;
    collect(geometry, name, file_line, content);
    Ok(())
}

fn geometry_end(text: &str) -> Result<usize, String> {
    let is_empty_at = |at| text.get(at..at + 5).is_some_and(|w| w.eq_ignore_ascii_case("EMPTY"));
    let mut depth = 0;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'(' if depth == limits::NESTING => {
                return Err(format!("nested more than {depth} deep; export plain polygons"));
            }
            b'(' => depth += 1,
            b')' if depth <= 1 => return Ok(at + 1),
            b')' => depth -= 1,
            _ if depth == 0 && is_empty_at(at) => return Ok(at + "EMPTY".len()),
            _ => {}
        }
    }
    Err("a bracket is never closed, so the text is cut short; export it again".into())
}

/// The text with two numbers to a position. Many programs write altitudes without the `Z` that
/// the parser needs for them.
fn flattened(text: &str) -> Result<String, String> {
    let mut flat = String::with_capacity(text.len());
    for piece in text.split_inclusive(['(', ')', ',']) {
        let body = piece.trim_end_matches(['(', ')', ',']);
        let words: Vec<&str> = body.split_whitespace().collect();
        let is_position = words.first().is_some_and(|word| word.parse::<f64>().is_ok());
        let is_number = |word: &&str| word.parse::<f64>().is_ok();
        if is_position && !((2..=4).contains(&words.len()) && words.iter().all(is_number)) {
            return Err(format!(
                "{} is not a position; write longitude and latitude with decimal points, and \
                 commas only between positions",
                quoted(body.trim())
            ));
        }
        let is_tag = |word: &&str| ["Z", "M", "ZM"].iter().any(|z| word.eq_ignore_ascii_case(z));
        for word in words.iter().take(if is_position { 2 } else { 3 }).filter(|w| !is_tag(w)) {
            flat.push_str(word.trim_end_matches(['Z', 'M', 'z', 'm']));
            flat.push(' ');
        }
        flat.push_str(&piece[body.len()..]);
    }
    Ok(flat)
}

fn collect(geometry: Geometry, name: Option<&str>, file_line: usize, content: &mut Content) {
    let points = |line: &LineString| line.coords().map(|c| LatLon { lat: c.y, lon: c.x }).collect();
    let parts: Vec<Geometry> = match geometry {
        Geometry::Polygon(polygon) => {
            let rings = std::iter::once(polygon.exterior()).chain(polygon.interiors());
            let (name, rings) = (name.map(Into::into), rings.map(points).collect());
            return content.polygons.push(DrawnPolygon { name, rings, file_line: Some(file_line) });
        }
        Geometry::LineString(line) => {
            let (name, points, file_line) = (name.map(Into::into), points(&line), Some(file_line));
            return content.lines.push(DrawnLine { name, points, file_line, ..Default::default() });
        }
        Geometry::MultiPolygon(parts) => parts.into_iter().map(Into::into).collect(),
        Geometry::MultiLineString(parts) => parts.into_iter().map(Into::into).collect(),
        Geometry::GeometryCollection(parts) => parts.0,
        _ => return,
    };
    parts.into_iter().for_each(|part| collect(part, name, file_line, content));
}
