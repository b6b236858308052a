//! An AgOpenGPS field: a folder of text files in metres from the `StartFix` of its `Field.txt`.

use std::path::Path;

use headland_geometry::LatLon;

use super::source::Source;
use super::{kml, xml};
use crate::attributes::{Attributes, name_from};
use crate::content::{Content, wrap_deg};
use crate::error::quoted;
use crate::number::decimal;
use crate::{Error, Guidance};

/// The mode of a track that is a straight line from A to B.
const AB_MODE: &str = "2";

pub(super) fn is_header(line: &str) -> bool {
    ["$FieldDir", "$Boundary"].iter().any(|header| line.eq_ignore_ascii_case(header))
}

/// Reads the field that a `Field.txt` or a `Boundary.txt` belongs to.
pub(super) fn read(source: &Source, path: &Path) -> Result<Content, Error> {
    let file = |name| {
        let path = source.beside(path, name);
        path.map(|path| source.text(&path).map(|text| (path, text))).transpose()
    };
    let (field_path, field) = file("Field.txt")?.ok_or_else(|| {
        Error::new(path, "its Field.txt, which holds the origin, is missing; copy the whole folder")
    })?;
    let attributes = Attributes::named(entry(&field, "$FieldDir").map(|(_, name)| name));
    let (mut content, mut rings) = (Content::default(), Vec::new());
    let plane = Plane::of(&field_path, &field);
    if let Ok(plane) = &plane {
        if let Some((path, text)) = file("Boundary.txt")? {
            rings = boundaries(&path, &text, plane)?;
        }
        match file("TrackLines.txt")?.map(|(_, text)| tracks(&text, plane)) {
            Some(Some(tracks)) => content.guidance = tracks,
            Some(None) => content.warnings.push("TrackLines.txt is damaged, and left out".into()),
            None => {}
        }
    }
    if rings.is_empty()
        && let Some((path, text)) = file("Field.kml")?
    {
        rings = exported_boundaries(&path, &text)?;
    }
    if rings.is_empty() {
        plane?;
        let name = quoted(attributes.name.as_deref().unwrap_or_default());
        content.warnings.push(format!("the field {name} has no boundary"));
    } else {
        content.add_polygon(&attributes, rings, None);
    }
    Ok(content)
}

/// The lines that are not blank, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// The line after a key.
fn entry<'a>(text: &'a str, key: &str) -> Option<(usize, &'a str)> {
    lines(text).skip_while(|(_, line)| !line.eq_ignore_ascii_case(key)).nth(1)
}

/// Numbers with commas between. Some versions also write decimal commas, which can be told apart
/// only if every number has one.
fn numbers<const N: usize>(line: &str) -> Option<[f64; N]> {
    let parts: Vec<&str> = line.split(if line.contains(';') { ';' } else { ',' }).collect();
    let numbers: Option<Vec<f64>> = if parts.len() == 2 * N && !line.contains('.') {
        parts.chunks(2).map(|halves| decimal(&halves.join("."))).collect()
    } else {
        parts.into_iter().map(decimal).collect()
    };
    numbers?.try_into().ok()
}

struct Plane {
    origin: LatLon,
}

impl Plane {
    fn of(path: &Path, field: &str) -> Result<Self, Error> {
        let offsets = entry(field, "$Offsets").map_or("", |(_, offsets)| offsets);
        if offsets.contains(|c| ('1'..='9').contains(&c)) {
            let cause = "its offsets are not zero, so its metres do not count from StartFix; \
                         export the field from AgOpenGPS as KML";
            return Err(Error::new(path, cause));
        }
        let (line, start) =
            entry(field, "StartFix").ok_or_else(|| Error::damaged(path, "there is no StartFix"))?;
        let origin = numbers(start).map(|[lat, lon]| LatLon { lat, lon }).filter(LatLon::is_valid);
        let cause =
            || format!("{} is no position; write latitude,longitude with points", quoted(start));
        origin.map(|origin| Self { origin }).ok_or_else(|| Error::new(path, cause()).at_line(line))
    }

    /// As the program itself does it, so that a boundary lands where it was driven: the length of
    /// a degree of latitude is that at the origin, and of longitude that at the point.
    fn place(&self, east_m: f64, north_m: f64) -> LatLon {
        let cos = |times: f64, lat: f64| (times * lat.to_radians()).cos();
        let start = self.origin.lat;
        let lat =
            start + north_m / (111_132.92 - 559.82 * cos(2.0, start) + 1.175 * cos(4.0, start));
        let degree_m = 111_412.84 * cos(1.0, lat) - 93.5 * cos(3.0, lat) + 0.118 * cos(5.0, lat);
        LatLon { lat, lon: wrap_deg(self.origin.lon + east_m / degree_m) }
    }
}

/// The outer boundary, then the inner ones. Each has some flags, a count, and that many points.
fn boundaries(path: &Path, text: &str, plane: &Plane) -> Result<Vec<Vec<LatLon>>, Error> {
    let is_flag = |line: &str| ["True", "False"].iter().any(|flag| line.eq_ignore_ascii_case(flag));
    let mut lines = lines(text).filter(|(_, line)| !is_flag(line) && !is_header(line));
    let mut rings = Vec::new();
    while let Some((count_line, count)) = lines.next() {
        let fault = |cause| Error::damaged(path, cause).at_line(count_line);
        let count: usize =
            count.parse().map_err(|_| fault(format!("{} is no count of points", quoted(count))))?;
        let point = |(number, line): (usize, &str)| {
            let point = numbers(line).map(|[east_m, north_m, _]| plane.place(east_m, north_m));
            point.ok_or_else(|| {
                let cause = "is not easting,northing,heading; write them with decimal points";
                Error::new(path, format!("{} {cause}", quoted(line))).at_line(number)
            })
        };
        let ring: Vec<LatLon> = lines.by_ref().take(count).map(point).collect::<Result<_, _>>()?;
        if ring.len() < count {
            return Err(fault(format!("{count} points are stated, but {} follow", ring.len())));
        }
        rings.extend((count > 0).then_some(ring));
    }
    Ok(rings)
}

/// `Field.kml` also holds the ground already worked, as polygons in another folder.
fn exported_boundaries(path: &Path, text: &str) -> Result<Vec<Vec<LatLon>>, Error> {
    let root = xml::parse(path, text)?;
    let is_wanted = |folder: &&xml::Element| {
        folder.child("name").is_some_and(|name| name.text.trim() == "Boundaries")
    };
    let Some(folder) = root.find("Folder").into_iter().find(is_wanted) else { return Ok(vec![]) };
    Ok(kml::read(path, folder)?.polygons.into_iter().flat_map(|polygon| polygon.rings).collect())
}

/// Each track has a name, a heading, A, B, a nudge, a mode, a flag, a count, and that many points.
fn tracks(text: &str, plane: &Plane) -> Option<Vec<Guidance>> {
    let (mut lines, mut tracks) = (text.trim().lines().skip(1).map(str::trim), Vec::new());
    while let Some(name) = lines.next() {
        let rest: Vec<&str> = lines.by_ref().take(7).collect();
        let [_, a, b, _, mode, _, count] = rest[..] else { return None };
        lines.by_ref().take(count.parse().ok()?).for_each(drop);
        if mode == AB_MODE {
            let place = |line| numbers(line).map(|[east_m, north_m]| plane.place(east_m, north_m));
            tracks.push(Guidance { name: name_from(name), from: place(a)?, to: place(b)? });
        }
    }
    Some(tracks)
}
