//! Tells a file's format by what is in it, and hands it to its reader.

mod agopengps;
mod ascii_grid;
mod bundle;
mod cells;
mod datums;
mod geojson;
mod header;
mod isoxml;
mod json;
mod kml;
mod mission;
mod projection;
mod shapefile;
mod source;
mod table;
mod wkt;
mod xml;

use std::path::Path;

use self::header::{Columns, Header};
use self::projection::{Projection, project};
use self::source::{Source, has_extension};
use crate::content::{Content, Purpose};
use crate::error::quoted;
use crate::{Error, limits, text};

const FORMATS: &str = "use GeoJSON, WKT, KML, KMZ, a shapefile, ISOXML, an AgOpenGPS field, CSV, \
                       an ESRI ASCII grid, a QGroundControl plan or QGC WPL 110";

pub(crate) fn content(path: &Path, purpose: Purpose) -> Result<Content, Error> {
    if path.is_dir() {
        return bundle::read(&Source::folder(path)?, path, purpose);
    }
    if has_extension(path, "tlog") {
        return Err(track(path, "a MAVLink telemetry log"));
    }
    let bytes = text::read_bytes(path)?;
    if source::is_archive(&bytes) {
        return bundle::read(&Source::archive(path, bytes)?, path, purpose);
    }
    file(&Source::loose(), path, &bytes, purpose)
}

/// One file, with whatever belongs to it in the same folder.
fn file(source: &Source, path: &Path, bytes: &[u8], purpose: Purpose) -> Result<Content, Error> {
    let mut content = if has_extension(path, "shx dbf prj cpg") {
        let shapes = source.companion(path, "shp").ok_or_else(|| {
            Error::new(path, "this is one part of a shapefile; put its .shp file beside it")
        })?;
        shapefile::read(source, &shapes, &source.bytes(&shapes)?)?
    } else if bytes.starts_with(&shapefile::MAGIC) || has_extension(path, "shp") {
        shapefile::read(source, path, bytes)?
    } else if let Some(set) = isoxml::set_of_grid(source, path) {
        isoxml::read(source, &set, &xml::parse(&set, &source.text(&set)?)?, purpose, Some(path))?
    } else {
        let decoded = text::decode(path, bytes)?;
        let mut content = textual(source, path, &decoded.text, purpose)?;
        content.warnings.extend(decoded.warning);
        content
    };
    content.check_vertices(path)?;
    Ok(content)
}

fn textual(source: &Source, path: &Path, text: &str, purpose: Purpose) -> Result<Content, Error> {
    let start = text.trim_start();
    let head = || text.lines().take(limits::TITLE_LINES).map(str::trim);
    let (mut content, crs) = if start.is_empty() {
        return Err(Error::damaged(path, "the file is empty"));
    } else if start.starts_with('<') {
        return markup(source, path, &xml::parse(path, text)?, purpose);
    } else if json::starts(start) {
        let document = json::parse(path, text)?;
        if mission::is_plan(&document) {
            return mission::read_plan(path, &document);
        }
        let mut content = geojson::read(path, &document)?;
        let crs = geojson::crs(&document);
        // GeoJSON in degrees is WGS 84, whatever a shapefile of the same name is in.
        if crs.is_none() && projection::looks_like_degrees(&mut content) {
            return Ok(content);
        }
        (content, crs)
    } else if head().any(mission::is_wpl_header) {
        return mission::read_wpl(path, text);
    } else if head().any(agopengps::is_header) {
        return agopengps::read(source, path);
    } else if head().any(ascii_grid::is_header) {
        return ascii_grid::read(source, path, text);
    } else if head().any(is_nmea) {
        return Err(track(path, "a receiver's log (NMEA)"));
    } else {
        plain(path, text, purpose)?
    };
    let stated = crs.map(|crs| Projection::named(&crs).map_err(|cause| Error::new(path, cause)));
    let projection = match stated {
        Some(stated) => Some(stated?),
        // A `.prj` that does not fit belongs to a shapefile of the same name.
        None => Projection::beside(source, path)?.filter(|beside| beside.fits(&mut content)),
    };
    project(path, content, projection.as_ref())
}

fn markup(
    source: &Source,
    path: &Path,
    root: &xml::Element,
    purpose: Purpose,
) -> Result<Content, Error> {
    if root.is("ISO11783_TaskData") || root.is("XFC") {
        isoxml::read(source, path, root, purpose, None)
    } else if ["kml", "Document", "Folder", "Placemark"].iter().any(|name| root.is(name)) {
        kml::read(path, root)
    } else {
        let cause = format!("XML of the kind {} is not read; {FORMATS}", quoted(&root.name));
        Err(Error::new(path, cause))
    }
}

/// WKT or a table, either of which may stand under a title.
fn plain(path: &Path, text: &str, purpose: Purpose) -> Result<(Content, Option<String>), Error> {
    if wkt::starts(text) {
        return wkt::read(path, text, 1);
    }
    let geometry = text::tails(text).find(|(_, rest)| wkt::starts(rest));
    match (header::find(path, text)?, geometry) {
        // A remark such as "lon lat" above a geometry is no header.
        (None | Some(Header { columns: Columns::Position { .. }, .. }), Some((line, rest))) => {
            return wkt::read(path, rest, line);
        }
        (Some(header), _) => return table::read(path, text, &header, purpose),
        (None, None) => {}
    }
    match header::infer(path, text)? {
        Some(header) => table::read(path, text, &header, purpose),
        None if has_extension(path, "csv tsv") => Err(Error::new(
            path,
            "no line names the columns; add a header with `lat` and `lon`, `x` and `y`, or `wkt`",
        )),
        None => Err(Error::new(path, format!("the format is not known; {FORMATS}"))),
    }
}

/// `$GNGGA,` and the like, perhaps after a logger's time stamp.
fn is_nmea(line: &str) -> bool {
    let address = line.split_once('$').and_then(|(_, rest)| rest.split_once(','));
    address.is_some_and(|(word, _)| word.len() == 5 && word.bytes().all(|b| b.is_ascii_uppercase()))
}

fn track(path: &Path, kind: &str) -> Error {
    let cause = format!("this is {kind}, and tracks are not read; export it as GeoJSON or KML");
    Error::new(path, cause)
}
