//! Well-known text: one geometry, or several in a row.

use std::path::Path;

use geo::{Geometry, LineString};
use headland_geometry::LatLon;
use wkt::TryFromWkt;

use crate::attributes::Attributes;
use crate::content::{Content, check_vertex_count};
use crate::error::quoted;
use crate::{Error, limits};

const KEYWORDS: &str =
    "POLYGON MULTIPOLYGON LINESTRING MULTILINESTRING GEOMETRYCOLLECTION POINT MULTIPOINT";

/// Whether a geometry starts here, and not a title such as "Polygon (north)".
pub(super) fn starts(text: &str) -> bool {
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
    let head: String = text.chars().filter(|c| !c.is_whitespace()).take(40).collect();
    let head = head.to_ascii_uppercase();
    let mut rests = KEYWORDS.split(' ').filter_map(|keyword| head.strip_prefix(keyword));
    head.starts_with("SRID=")
        || head.starts_with("GEOMETRYCOLLECTION")
        || rests.any(|rest| match rest.trim_start_matches(['Z', 'M']).as_bytes() {
            [b'(', next, ..] => !next.is_ascii_alphabetic(),
            other => other.starts_with(b"EMPTY"),
        })
}

/// Reads the geometries of a text that starts at `file_line`, and the code of their `SRID=`.
pub(super) fn read(
    path: &Path,
    text: &str,
    mut file_line: usize,
) -> Result<(Content, Option<String>), Error> {
    check_vertex_count(path, text.matches(',').count())?;
    let (mut content, mut srid, mut rest) = (Content::default(), None, text);
    loop {
        let start = rest.trim_start_matches(|c: char| c.is_whitespace() || ",;\"".contains(c));
        file_line += rest[..rest.len() - start.len()].matches('\n').count();
        if start.is_empty() {
            return Ok((content, srid));
        }
        if start.starts_with('#') {
            rest = &start[start.find('\n').unwrap_or(start.len())..];
            continue;
        }
        let fault = |cause| Error::new(path, cause).at_line(file_line);
        let (geometry, after) = start.split_at(geometry_end(start).map_err(fault)?);
        add(geometry, &Attributes::default(), file_line, &mut content, &mut srid).map_err(fault)?;
        file_line += geometry.matches('\n').count();
        rest = after;
    }
}

/// Adds one geometry, which starts at a line of its file. All must have the same `srid`.
pub(super) fn add(
    text: &str,
    attributes: &Attributes,
    file_line: usize,
    content: &mut Content,
    srid: &mut Option<String>,
) -> Result<(), String> {
    let (code, text) = match text.split_once(';') {
        Some((code, text)) if code.trim().to_ascii_uppercase().starts_with("SRID=") => {
            (Some(code.trim().to_ascii_uppercase()), text)
        }
        _ => (None, text),
    };
    if code != *srid && !(content.polygons.is_empty() && content.lines.is_empty()) {
        return Err("this SRID differs from the one before; export all in one projection".into());
    }
    *srid = code;
    // The parser recurses, and stops at the end of the first geometry without a word.
    let (text, rest) = text.split_at(geometry_end(text)?);
    if !rest.trim().is_empty() {
        return Err(format!("{} follows the geometry; remove it", quoted(rest)));
    }
    let geometry = Geometry::try_from_wkt_str(&flattened(text)?).map_err(|error| {
        format!("{} is not valid WKT: {error}; write it as POLYGON ((lon lat, ...))", quoted(text))
    })?;
    collect(geometry, attributes, file_line, content);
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

fn collect(geometry: Geometry, of: &Attributes, file_line: usize, content: &mut Content) {
    let points = |line: &LineString| line.coords().map(|c| LatLon { lat: c.y, lon: c.x }).collect();
    let parts: Vec<Geometry> = match geometry {
        Geometry::Polygon(polygon) => {
            let rings = std::iter::once(polygon.exterior()).chain(polygon.interiors());
            return content.add_polygon(of, rings.map(points).collect(), Some(file_line));
        }
        Geometry::LineString(line) => return content.add_line(of, points(&line), Some(file_line)),
        Geometry::MultiPolygon(parts) => parts.into_iter().map(Into::into).collect(),
        Geometry::MultiLineString(parts) => parts.into_iter().map(Into::into).collect(),
        Geometry::GeometryCollection(parts) => parts.0,
        _ => return,
    };
    parts.into_iter().for_each(|part| collect(part, of, file_line, content));
}
