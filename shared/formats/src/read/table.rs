//! CSV: a row for each corner, or a row for each geometry in WKT.

use std::path::Path;

use csv::StringRecord;
use headland_geometry::LatLon;

use super::header::{Columns, Header, rows};
use super::wkt;
use crate::Error;
use crate::attributes::{Attributes, name_from, name_rank, names_a_field};
use crate::content::{Content, Purpose, check_vertex_count};
use crate::error::{counted, quoted};
use crate::number::{coordinate, decimal};

struct Corner {
    at: LatLon,
    row: StringRecord,
    file_line: usize,
}

/// Reads the rows under a header, and the code of their `SRID=`.
pub(super) fn read(
    path: &Path,
    text: &str,
    header: &Header,
    purpose: Purpose,
) -> Result<(Content, Option<String>), Error> {
    let body = text.splitn(header.first_line, '\n').nth(header.first_line - 1).unwrap_or_default();
    let (mut content, mut srid, mut corners) = (Content::default(), None, Vec::new());
    if let Columns::Wkt(_) = header.columns {
        check_vertex_count(path, body.matches(',').count())?;
    }
    for (line, row) in rows(body, header.delimiter) {
        let file_line = header.first_line + line - 1;
        let fault = |cause| Error::new(path, cause).at_line(file_line);
        let cell = |column| row.get(column).unwrap_or_default();
        if is_remark(&row) || row == header.keys {
            continue;
        }
        if row.iter().skip(header.width).any(|cell| !cell.is_empty()) {
            return Err(fault(format!(
                "the row has {} cells for {} columns, perhaps from decimal commas; put semicolons \
                 between the cells, or write decimal points",
                row.len(),
                header.width
            )));
        }
        match header.columns {
            Columns::Wkt(column) if cell(column).is_empty() => {}
            Columns::Wkt(column) => {
                let attributes = Attributes::of(header.keys.iter().zip(&row));
                wkt::add(cell(column), &attributes, file_line, &mut content, &mut srid)
                    .map_err(fault)?;
            }
            Columns::Position { north, east }
                if cell(north).is_empty() && cell(east).is_empty() =>
            {
                if let Some(first) = row.iter().find(|cell| !cell.is_empty()) {
                    let first = quoted(first);
                    let warning =
                        format!("line {file_line} ({first}) has no position, and is left out");
                    content.warnings.push(warning);
                }
            }
            Columns::Position { north, east } => {
                let lat = number(cell(north), "latitude or y", ['N', 'S']).map_err(fault)?;
                let lon = number(cell(east), "longitude or x", ['E', 'W']).map_err(fault)?;
                corners.push(Corner { at: LatLon { lat, lon }, row, file_line });
                check_vertex_count(path, corners.len())?;
            }
        }
    }
    add_corners(path, &corners, &header.keys, purpose, &mut content)?;
    Ok((content, srid))
}

/// `# the far side`, but neither a corner labelled `#3` nor a spreadsheet's `#N/A`.
fn is_remark(row: &StringRecord) -> bool {
    let words = row.get(0).and_then(|cell| cell.strip_prefix('#'));
    words.is_some_and(|words| words.is_empty() || words.contains(char::is_lowercase))
        && row.iter().all(|cell| decimal(cell).is_none())
}

fn number(cell: &str, what: &str, hemispheres: [char; 2]) -> Result<f64, String> {
    coordinate(cell, hemispheres)
        .ok_or_else(|| format!("{} is no {what}; write a number such as 52.1234", quoted(cell)))
}

fn add_corners(
    path: &Path,
    corners: &[Corner],
    keys: &StringRecord,
    purpose: Purpose,
    content: &mut Content,
) -> Result<(), Error> {
    let points = |corners: &[Corner]| corners.iter().map(|corner| corner.at).collect();
    let ring = keys.iter().position(|key| key.eq_ignore_ascii_case("ring"));
    let vehicle = keys.iter().position(|key| key.eq_ignore_ascii_case("vehicle"));
    let field =
        vehicle.filter(|_| purpose == Purpose::Route).or_else(|| field_column(corners, keys));
    for corners in runs(corners, field) {
        let first = &corners[0];
        let name = field.and_then(|column| name_from(first.row.get(column)?));
        let attributes = Attributes { name, ..Attributes::of(keys.iter().zip(&first.row)) };
        if purpose == Purpose::Route {
            content.add_line(&attributes, points(corners), Some(first.file_line));
        } else if let (Some(name), ..3) = (&attributes.name, corners.len()) {
            // To leave it out would take a corner from the field beside it.
            let cause = format!(
                "the field {} has only {}; spell its name alike in each row, or remove \
                 the row",
                quoted(name),
                counted(corners.len(), "corner")
            );
            return Err(Error::new(path, cause).at_line(first.file_line));
        } else {
            let rings = runs(corners, ring).into_iter().map(points).collect();
            content.add_polygon(&attributes, rings, Some(first.file_line));
        }
    }
    Ok(())
}

/// The column that tells fields apart. One called `name` or `id` may label single corners instead.
fn field_column(corners: &[Corner], keys: &StringRecord) -> Option<usize> {
    let groups = |&column: &usize| {
        corners.iter().all(|corner| corner.row.get(column).is_some_and(|cell| !cell.is_empty()))
            && runs(corners, Some(column)).iter().all(|run| run.len() >= 3)
    };
    let named = (0..keys.len()).filter(|&column| name_rank(&keys[column]).is_some());
    let sure = keys.iter().position(names_a_field);
    sure.or_else(|| named.filter(groups).min_by_key(|&column| name_rank(&keys[column])))
}

/// The corners cut wherever a column changes. An empty cell repeats the one above.
fn runs(corners: &[Corner], column: Option<usize>) -> Vec<&[Corner]> {
    let (mut runs, mut start, mut value) = (Vec::new(), 0, None);
    for (index, corner) in corners.iter().enumerate() {
        let cell = column.and_then(|column| name_from(corner.row.get(column)?));
        if cell.is_some() && cell != value {
            runs.push(&corners[start..index]);
            (start, value) = (index, cell);
        }
    }
    runs.push(&corners[start..]);
    runs.retain(|run| !run.is_empty());
    runs
}
