//! ESRI ASCII grids: a header of keys and numbers, then the cells row by row from the north.

use std::collections::BTreeMap;
use std::path::Path;

use headland_geometry::LatLon;

use super::cells::{self, Grid};
use super::projection::{Projection, project};
use super::source::Source;
use crate::Error;
use crate::attributes::Attributes;
use crate::content::Content;
use crate::error::quoted;
use crate::number::decimal;

const KEYS: &str =
    "ncols nrows xllcorner xllcenter yllcorner yllcenter cellsize dx dy nodata_value";
/// About a kilometre. A larger number is a length.
const LARGEST_CELL_DEG: f64 = 0.01;
/// What the format takes for "no data" when the header does not say.
const NO_DATA: f64 = -9999.0;

pub(super) fn is_header(line: &str) -> bool {
    words(line).next().is_some_and(|key| key.eq_ignore_ascii_case("ncols"))
}

pub(super) fn read(source: &Source, path: &Path, text: &str) -> Result<Content, Error> {
    let is_key = |line: &str| {
        let word = words(line).next().unwrap_or_default();
        KEYS.split(' ').any(|key| key.eq_ignore_ascii_case(word))
    };
    let lines = (1..).zip(text.lines()).filter(|(_, line)| words(line).next().is_some());
    let mut lines = lines.skip_while(|(_, line)| !is_key(line)).peekable();
    let mut header = BTreeMap::new();
    while let Some((number, line)) = lines.next_if(|(_, line)| is_key(line)) {
        let mut words = words(line);
        let key = words.next().unwrap_or_default().to_ascii_lowercase();
        header.insert(key, value(path, number, words.next().unwrap_or_default())?);
    }
    let (mut grid, cells) = layout(&header).map_err(|cause| Error::new(path, cause))?;
    let no_data = header.get("nodata_value").copied().unwrap_or(NO_DATA);
    for (number, line) in lines {
        for word in words(line) {
            let value = value(path, number, word)?;
            grid.marked.push(value > 0.0 && value != no_data);
        }
    }
    if grid.marked.len() != cells {
        let cause = format!("the header states {cells} cells, but there are {}", grid.marked.len());
        return Err(Error::damaged(path, cause));
    }
    grid.marked = grid.marked.chunks(grid.columns).rev().flatten().copied().collect();

    let projection = Projection::beside(source, path)?;
    let is_in_degrees = projection.as_ref().is_none_or(Projection::is_in_degrees);
    if is_in_degrees && grid.cell.lat.max(grid.cell.lon) > LARGEST_CELL_DEG {
        let cause = format!(
            "cells of {} are metres and not degrees, but no projection in metres is given; put \
             the grid's .prj file beside it",
            grid.cell.lon
        );
        return Err(Error::new(path, cause));
    }
    let mut content = Content::default();
    grid.outline(path, &Attributes::default(), &mut content)?;
    if content.polygons.is_empty() {
        let cause = "no cell is above zero, so there is nothing to treat; check the map";
        return Err(Error::new(path, cause));
    }
    project(path, content, projection.as_ref())
}

/// The grid with no cells yet, and how many it should have.
fn layout(header: &BTreeMap<String, f64>) -> Result<(Grid, usize), String> {
    let get = |key: &str| {
        let value = header.get(key).copied().filter(|value| value.is_finite());
        value.ok_or_else(|| format!("the header has no {key}; add it, or export the grid again"))
    };
    let side = |key| match get(key).or_else(|_| get("cellsize"))? {
        side if side > 0.0 => Ok(side),
        side => Err(format!("a cell cannot have the size {side}; export the grid again")),
    };
    let cell = LatLon { lat: side("dy")?, lon: side("dx")? };
    let edge = |axis: &str, side: f64| match get(&format!("{axis}llcenter")) {
        Ok(centre) => Ok(centre - side / 2.0),
        Err(_) => get(&format!("{axis}llcorner")),
    };
    let south_west = LatLon { lat: edge("y", cell.lat)?, lon: edge("x", cell.lon)? };
    let columns = get("ncols")?;
    let cells = cells::count(columns, get("nrows")?)?;
    Ok((Grid { columns: columns as usize, marked: Vec::new(), south_west, cell }, cells))
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || c == ';').filter(|word| !word.is_empty())
}

/// GDAL writes `nan` for no data.
fn value(path: &Path, line: usize, word: &str) -> Result<f64, Error> {
    decimal(word).or_else(|| word.parse().ok().filter(|n: &f64| n.is_nan())).ok_or_else(|| {
        let cause = format!("{} is not a number; write numbers with spaces between", quoted(word));
        Error::new(path, cause).at_line(line)
    })
}
