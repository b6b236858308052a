//! KML: the polygons and lines of every placemark, whatever its folder or style.

use std::path::Path;

use headland_geometry::LatLon;

use super::xml::Element;
use crate::Error;
use crate::attributes::Attributes;
use crate::content::Content;
use crate::error::quoted;
use crate::number::decimal;

pub(super) fn read(path: &Path, root: &Element) -> Result<Content, Error> {
    let mut content = Content::default();
    for placemark in root.find("Placemark") {
        geometries(path, placemark, &attributes(placemark), &mut content)?;
    }
    if !root.find("NetworkLink").is_empty() {
        let warning = "links to other files are not followed; save their content into this one";
        content.warnings.push(warning.into());
    }
    Ok(content)
}

fn attributes(placemark: &Element) -> Attributes {
    let name = placemark.child("name").map(|name| ("name", name.text.as_str()));
    let data = placemark.find("Data").into_iter().chain(placemark.find("SimpleData"));
    let data = data.filter_map(|data| {
        Some((data.attribute("name")?, data.child("value").unwrap_or(data).text.as_str()))
    });
    Attributes::of(name.into_iter().chain(data))
}

fn geometries(
    path: &Path,
    parent: &Element,
    of: &Attributes,
    content: &mut Content,
) -> Result<(), Error> {
    for element in &parent.children {
        let file_line = Some(element.file_line);
        if element.is("Polygon") {
            let rings = |side| element.children(side).flat_map(|ring| ring.find("coordinates"));
            if rings("outerBoundaryIs").count() != 1 {
                let cause = "a polygon needs exactly one outer boundary";
                return Err(Error::damaged(path, cause).near(file_line));
            }
            let rings = rings("outerBoundaryIs").chain(rings("innerBoundaryIs"));
            let rings = rings.map(|ring| coordinates(path, ring)).collect::<Result<_, _>>()?;
            content.add_polygon(of, rings, file_line);
        } else if element.is("LineString") || element.is("LinearRing") {
            let Some(list) = element.child("coordinates") else { continue };
            let points = coordinates(path, list)?;
            if !points.is_empty() {
                content.add_line(of, points, file_line);
            }
        } else if element.is("Track") {
            let point = |coord: &Element| {
                let tuple = coord.text.split_whitespace().collect::<Vec<_>>().join(",");
                position(&tuple).map_err(|cause| Error::new(path, cause).at_line(coord.file_line))
            };
            let points = element.children("coord").map(point).collect::<Result<_, _>>()?;
            content.add_line(of, points, file_line);
        } else if element.is("MultiGeometry") || element.is("MultiTrack") {
            geometries(path, element, of, content)?;
        }
    }
    Ok(())
}

fn coordinates(path: &Path, list: &Element) -> Result<Vec<LatLon>, Error> {
    // People put spaces around the commas, and Google Earth lets them.
    let mut tuples: Vec<(usize, String)> = Vec::new();
    for (file_line, line) in (list.file_line..).zip(list.text.lines()) {
        for (index, word) in line.split_whitespace().enumerate() {
            let is_open = |tuple: &str| {
                tuple.ends_with(',') && (index > 0 || !tuple.trim_end_matches(',').contains(','))
            };
            match tuples.last_mut() {
                Some((_, tuple)) if is_open(tuple) || word.starts_with(',') => tuple.push_str(word),
                _ => tuples.push((file_line, word.to_owned())),
            }
        }
    }
    let point = |(line, tuple): (usize, String)| {
        position(&tuple).map_err(|cause| Error::new(path, cause).at_line(line))
    };
    tuples.into_iter().map(point).collect()
}

fn position(tuple: &str) -> Result<LatLon, String> {
    let numbers: Option<Vec<f64>> = tuple.trim_end_matches(',').split(',').map(decimal).collect();
    match numbers.as_deref() {
        Some(&[lon, lat] | &[lon, lat, _]) => Ok(LatLon { lat, lon }),
        Some([_, _, _, _, ..]) if !tuple.contains('.') => Err(format!(
            "the position {} has decimal commas; write decimal points, as KML requires",
            quoted(tuple)
        )),
        _ => Err(format!(
            "{} is not a position; write longitude,latitude with spaces between positions",
            quoted(tuple)
        )),
    }
}
