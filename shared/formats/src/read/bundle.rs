//! Finds what to read in a folder or an archive.

use std::path::Path;

use super::source::{Source, has_extension, has_name};
use crate::Error;
use crate::content::{Content, Purpose};
use crate::error::{listed, quoted};

/// Reads every file of the first kind that is there, in the order of their paths.
pub(super) fn read(source: &Source, path: &Path, purpose: Purpose) -> Result<Content, Error> {
    let kind = |member: &Path| match () {
        () if has_name(member, "TASKDATA.XML") => Some(0),
        () if has_name(member, "Field.txt") => Some(1),
        () if has_extension(member, "shp") => Some(2),
        // Any folder may hold such files, and to read them all would be a guess.
        () if !source.is_archive() => None,
        () if has_extension(member, "kml") => Some(3),
        () if has_extension(member, "geojson wkt asc plan waypoints") => Some(4),
        () if has_extension(member, "json csv") => Some(5),
        () => None,
    };
    let Some(first) = source.members().filter_map(kind).min() else {
        return Err(Error::new(path, nothing_to_read(source)));
    };
    let name =
        |member: &Path| quoted(&member.strip_prefix(path).unwrap_or(member).to_string_lossy());
    let mut content = Content::default();
    let chosen: Vec<&Path> = source.members().filter(|&m| kind(m) == Some(first)).collect();
    if chosen.len() > 1 {
        let names = listed(chosen.iter().map(|member| name(member)));
        content.warnings.push(format!("several files are read as one, in this order: {names}"));
    }
    // An AgOpenGPS field keeps a copy of itself as KML.
    let others = source.members().filter(|&m| kind(m) > Some(first) && !has_name(m, "Field.kml"));
    let others: Vec<String> = others.map(name).collect();
    if !others.is_empty() {
        let others = listed(others.into_iter());
        content.warnings.push(format!("not read: {others}; to use one, give it by itself"));
    }
    for member in chosen {
        content.absorb(super::file(source, member, &source.bytes(member)?, purpose)?);
        content.check_vertices(path)?;
    }
    Ok(content)
}

fn nothing_to_read(source: &Source) -> &'static str {
    let holds = |wanted: &dyn Fn(&Path) -> bool| source.members().any(wanted);
    if !source.is_archive() {
        "the folder holds no TASKDATA.XML, AgOpenGPS Field.txt or shapefile; name a file in it"
    } else if holds(&|member| has_name(member, "workbook.xml") || has_name(member, "content.xml")) {
        "this is a spreadsheet; save it as CSV"
    } else if holds(&|member| has_extension(member, "zip kmz")) {
        "the archive holds another archive; unpack it, and name the inner one"
    } else {
        "the archive holds no field, map or route; check that it is the right one"
    }
}
