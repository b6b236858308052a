//! A `TSK`'s prescription: a grid, or treatment zones drawn as polygons.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use headland_geometry::LatLon;

use super::Node;
use crate::Error;
use crate::attributes::Attributes;
use crate::content::{Content, check_vertex_count};
use crate::error::{listed, quoted};
use crate::read::cells::{self, Grid};
use crate::read::source::{Source, has_name};

pub(super) fn is_in(task: Node) -> bool {
    let mut zones = task.children("TZN").flat_map(|zone| zone.children("PLN"));
    task.children("GRD").next().is_some() || zones.next().is_some()
}

/// Adds the ground that gets any product. Tasks for different fields add up; those for one field
/// must agree, since to join a map of weeds with one of seed would spray the whole field.
pub(super) fn read(
    source: &Source,
    path: &Path,
    tasks: &[Node],
    only_grid: Option<&Path>,
    content: &mut Content,
) -> Result<(), Error> {
    let is_wanted = |task: &&Node| {
        only_grid.is_none_or(|only| grid_file(**task).is_some_and(|name| has_name(only, &name)))
    };
    let mut by_field: BTreeMap<Option<&str>, (Node, Content)> = BTreeMap::new();
    let mut vertices = 0;
    for &task in tasks.iter().filter(is_wanted) {
        let mut zones = zones(source, task)?;
        vertices += zones.chains().map(|ring| ring.len()).sum::<usize>();
        check_vertex_count(path, vertices)?;
        let rings =
            |zones: &Content| zones.polygons.iter().map(|p| p.rings.clone()).collect::<Vec<_>>();
        match by_field.get(&task.text("E")) {
            None => _ = by_field.insert(task.text("E"), (task, zones)),
            Some((_, first)) if rings(first) == rings(&zones) => {}
            Some(&(first, _)) => {
                let label = |task: Node| grid_file(task).or(task.text("B").map(Into::into));
                let both = [first, task].map(|task| quoted(&label(task).unwrap_or_default()));
                return Err(task.fault(format!(
                    "two tasks treat different parts of one field: {}; name the grid's own file \
                     in the unpacked set, or export one task",
                    listed(both.into_iter())
                )));
            }
        }
    }
    if by_field.is_empty() {
        let cause = "the set holds no prescription; export it with a task that has a map";
        return Err(Error::new(only_grid.unwrap_or(path), cause));
    }
    by_field.into_values().for_each(|(_, zones)| content.absorb(zones));
    if content.polygons.is_empty() {
        let cause = "every rate is zero, so there is nothing to treat; check the map";
        return Err(Error::new(path, cause));
    }
    Ok(())
}

fn grid_file(task: Node) -> Option<String> {
    Some(format!("{}.BIN", task.children("GRD").next()?.text("G")?))
}

fn zones(source: &Source, task: Node) -> Result<Content, Error> {
    let (mut content, attributes) = (Content::default(), Attributes::named(task.text("B")));
    if let Some(grid) = task.children("GRD").next() {
        let grid = read_grid(source, task, grid, &mut content.warnings)?;
        grid.outline(task.path, &attributes, &mut content)?;
        return Ok(content);
    }
    for zone in task.children("TZN") {
        if is_treated(zone)? {
            for shape in zone.children("PLN") {
                let polygons = shape.polygons()?.into_iter();
                polygons.for_each(|rings| content.add_polygon(&attributes, rings, None));
            }
        }
    }
    Ok(content)
}

/// Each `PDV` has one product's rate in `B`.
fn is_treated(zone: Node) -> Result<bool, Error> {
    let rates: Result<Vec<f64>, _> = zone.children("PDV").map(|rate| rate.number("B")).collect();
    Ok(rates?.iter().any(|&rate| rate > 0.0))
}

/// `A` and `B` are the south and west edges, `C` and `D` a cell's sides, `E` and `F` the numbers of
/// columns and rows, and `I` the type.
fn read_grid(
    source: &Source,
    task: Node,
    grid: Node,
    warnings: &mut Vec<String>,
) -> Result<Grid, Error> {
    let south_west = LatLon { lat: grid.number("A")?, lon: grid.number("B")? };
    let cell = LatLon { lat: grid.number("C")?, lon: grid.number("D")? };
    let columns = grid.number("E")?;
    let cells = cells::count(columns, grid.number("F")?).map_err(|cause| grid.fault(cause))?;
    if cell.lat.min(cell.lon) <= 0.0 {
        return Err(grid.fault("the grid's cells have no size; export it again"));
    }
    let name = grid_file(task).unwrap_or_default();
    let path = source.beside(task.path, &name).ok_or_else(|| {
        grid.fault(format!("{} is missing; copy the whole TASKDATA folder", quoted(&name)))
    })?;
    let bytes = source.bytes(&path)?;
    // Type 1 has a zone's code for each cell; type 2 has a rate for each product of zone `J`.
    let template = task.children("TZN").find(|zone| zone.text("A") == grid.text("J"));
    let products = template.map_or(1, |zone| zone.children("PDV").count().max(1));
    let cell_bytes = match grid.text("I") {
        Some("1") => 1,
        Some("2") => 4 * products,
        _ => return Err(grid.fault("the grid is neither of type 1 nor 2; export it again")),
    };
    if Some(bytes.len()) != cells.checked_mul(cell_bytes) {
        let cause = format!("{} bytes are not {cells} cells of {cell_bytes}", bytes.len());
        return Err(Error::damaged(&path, cause));
    }
    let marked = if cell_bytes == 1 {
        coded(task, &bytes, warnings)?
    } else {
        let has_rate = |cell: &[u8]| cell.as_chunks().0.iter().any(|&r| i32::from_le_bytes(r) > 0);
        bytes.chunks(cell_bytes).map(has_rate).collect()
    };
    Ok(Grid { columns: columns as usize, marked, south_west, cell })
}

fn coded(task: Node, codes: &[u8], warnings: &mut Vec<String>) -> Result<Vec<bool>, Error> {
    let mut treated = BTreeMap::new();
    for zone in task.children("TZN") {
        treated.insert(zone.number("A")? as u8, is_treated(zone)?);
    }
    let unknown: BTreeSet<&u8> = codes.iter().filter(|code| !treated.contains_key(code)).collect();
    if !unknown.is_empty() {
        let unknown = listed(unknown.into_iter().map(u8::to_string));
        warnings.push(format!("cells of zones that have no rate are not treated: {unknown}"));
    }
    Ok(codes.iter().map(|code| treated.get(code) == Some(&true)).collect())
}
