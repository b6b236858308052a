//! Finds the header of a table, and with it the delimiter and the meaning of the columns.

use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};

use crate::number::decimal;
use crate::{Error, text};

/// A comma comes late, since it may be a decimal one.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
/// The words for the northward and the eastward column, the plainest pair first.
const AXES: [[&str; 2]; 3] = [
    [
        "lat latitude latitud latitudine breite breitengrad breedtegraad",
        "lon lng long longitude longitud longitudine länge laenge längengrad lengtegraad",
    ],
    ["northing north hochwert", "easting east rechtswert"],
    ["y ycoord", "x xcoord"],
];
const WKT_KEYS: [&str; 6] = ["wkt", "geometry", "geom", "the_geom", "wkt_geom", "shape"];

#[derive(Clone, Copy)]
pub(super) enum Columns {
    Position { north: usize, east: usize },
    Wkt(usize),
}

pub(super) struct Header {
    /// The line after it.
    pub first_line: usize,
    pub delimiter: u8,
    /// Empty for a table that has none.
    pub keys: StringRecord,
    pub columns: Columns,
    /// The cells that a row may have.
    pub width: usize,
}

/// The rows of a text, with their lines counted from 1. Any quote and any width is accepted, so
/// the only error of `csv` that is left, bad UTF-8, cannot arise.
pub(super) fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All);
    builder.from_reader(text.as_bytes()).into_records().flatten().map(move |row| {
        // A row's position is that of the blank lines before it.
        let (line, byte) = row.position().map_or((1, 0), |at| (at.line(), at.byte()));
        let blank = text.as_bytes()[byte as usize..].iter().take_while(|&&b| b == b'\n').count();
        let cells = row.iter().filter(|cell| delimiter != b' ' || !cell.is_empty());
        (line as usize + blank, cells.map(|cell| cell.trim_matches('"')).collect())
    })
}

/// The last of the first lines that name columns, since a title may mention them too.
pub(super) fn find(path: &Path, text: &str) -> Result<Option<Header>, Error> {
    let mut found = None;
    for (number, rest) in text::tails(text) {
        let line = rest.lines().next().unwrap_or_default().trim_start_matches('#');
        let header = DELIMITERS.into_iter().find_map(|delimiter| {
            let (_, keys) = rows(line, delimiter).next()?;
            let columns = columns(&keys, rest).transpose()?;
            let (first_line, width) = (number + 1, keys.len());
            Some(columns.map(|columns| Header { first_line, delimiter, keys, columns, width }))
        });
        match header {
            Some(header) => found = Some(header.map_err(|c| Error::new(path, c).at_line(number))),
            None if found.as_ref().is_some_and(|header| is_data(header, line)) => break,
            None => {}
        }
    }
    found.transpose()
}

fn is_data(header: &Result<Header, Error>, line: &str) -> bool {
    let Ok(Header { delimiter, columns, .. }) = header else { return false };
    let (Columns::Position { north: column, .. } | Columns::Wkt(column)) = *columns;
    let has_number = |cell: &str| cell.contains(|c: char| c.is_ascii_digit());
    rows(line, *delimiter).any(|(_, row)| row.get(column).is_some_and(has_number))
}

fn columns(keys: &StringRecord, rest: &str) -> Result<Option<Columns>, &'static str> {
    let keys: Vec<String> = keys.iter().map(str::to_lowercase).collect();
    let wkt = keys.iter().position(|key| WKT_KEYS.contains(&key.as_str())).map(Columns::Wkt);
    // Beside polygons, a position is only their centre.
    let start = || rest.lines().take(5).map(str::to_uppercase);
    if wkt.is_some() && start().any(|line| line.contains("POLYGON") || line.contains("LINESTRING"))
    {
        return Ok(wkt);
    }
    let says = |key: &str, words: &str| {
        let mut own = key.split(|c: char| !c.is_alphanumeric());
        own.any(|own| words.split(' ').any(|word| word == own))
    };
    for [north, east] in AXES {
        let only = |words, others| -> Vec<usize> {
            (0..keys.len()).filter(|&i| says(&keys[i], words) && !says(&keys[i], others)).collect()
        };
        match (&only(north, east)[..], &only(east, north)[..]) {
            (&[north], &[east]) => return Ok(Some(Columns::Position { north, east })),
            ([_, ..], [_, ..]) => {
                return Err("several columns could hold the position; keep one pair of them");
            }
            _ => {}
        }
    }
    Ok(wkt)
}

/// The columns of a table of bare numbers, if only one order of them is a place on Earth.
pub(super) fn infer(path: &Path, text: &str) -> Result<Option<Header>, Error> {
    for (first_line, rest) in text::tails(text) {
        let line = rest.lines().next().unwrap_or_default();
        for delimiter in DELIMITERS {
            let Some((_, row)) = rows(line, delimiter).next() else { continue };
            let numbers: Option<Vec<f64>> = row.iter().map(decimal).collect();
            let Some([first, second, more @ ..]) = numbers.as_deref() else { continue };
            let is_only_longitude = |value: &f64| value.abs() > 90.0 && value.abs() <= 180.0;
            let has_fractions = first.fract() != 0.0 || second.fract() != 0.0;
            let (north, east) = match (first.abs() <= 90.0, second.abs() <= 90.0) {
                (true, _) if is_only_longitude(second) && has_fractions && more.is_empty() => {
                    (0, 1)
                }
                (_, true) if is_only_longitude(first) && has_fractions && more.is_empty() => (1, 0),
                _ => {
                    let cause = "no header says which column is the latitude, so the two could be \
                                 swapped; add a first line such as `lat,lon` or `x,y`";
                    return Err(Error::new(path, cause).at_line(first_line));
                }
            };
            let (keys, columns) = (StringRecord::new(), Columns::Position { north, east });
            return Ok(Some(Header { first_line, delimiter, keys, columns, width: row.len() }));
        }
    }
    Ok(None)
}
