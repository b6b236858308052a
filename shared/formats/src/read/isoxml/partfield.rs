//! A `PFD`: one field's boundaries, obstacles and guidance lines.

use geo::{Destination, Geodesic, Point};
use headland_geometry::LatLon;

use super::{EXTERIOR, INTERIOR, Node, near};
use crate::attributes::Attributes;
use crate::content::{Content, Purpose};
use crate::error::{counted, quoted};
use crate::{Error, Guidance};

const BOUNDARY: &str = "1";
/// Types of `PLN`: water, building, obstacle, windbreak.
const OBSTACLES: [&str; 4] = ["3", "4", "6", "12"];
const OBSTACLE_POINT: &str = "5";
const OBSTACLE_LINE: &str = "8";
const GUIDANCE_LINE: &str = "5";
/// Types of `GPN`: through two points, and through one point at a heading.
const AB: &str = "1";
const A_PLUS: &str = "2";

pub(super) fn read(field: Node, purpose: Purpose, content: &mut Content) -> Result<(), Error> {
    let attributes = Attributes::named(field.text("C").or(field.text("A")));
    let (first, mut obstacles) = (content.polygons.len(), Vec::new());
    for shape in field.children("PLN") {
        if shape.kind() == BOUNDARY {
            let polygons = shape.polygons()?;
            // Topcon writes each excluded area as a boundary with only an inner ring.
            if polygons.is_empty() {
                obstacles.extend(shape.rings(INTERIOR)?);
            }
            polygons.into_iter().for_each(|rings| content.add_polygon(&attributes, rings, None));
        } else if OBSTACLES.contains(&shape.kind()) {
            for kind in [EXTERIOR, INTERIOR, OBSTACLE_LINE] {
                obstacles.extend(shape.rings(kind)?);
            }
        }
    }
    field.check_pairs(content.polygons.len() - first, obstacles.iter().map(Vec::len).sum())?;
    for polygon in &mut content.polygons[first..] {
        polygon.obstacles = near(&polygon.rings[0], &obstacles);
    }
    let marks = field.children("PNT").filter(|point| point.kind() == OBSTACLE_POINT).count()
        + field.children("LSG").filter(|line| line.kind() == OBSTACLE_LINE).count();
    if marks > 0 {
        content.warnings.push(format!(
            "field {} marks {} by a point or a line, which vehicles do NOT avoid; draw each as a \
             polygon",
            quoted(attributes.name.as_deref().unwrap_or_default()),
            counted(marks, "obstacle")
        ));
    }
    guidance(field, purpose, content)
}

fn guidance(field: Node, purpose: Purpose, content: &mut Content) -> Result<(), Error> {
    // Version 3 keeps the lines in the field itself, and version 4 in patterns within groups.
    let patterns = field.children("GGP").flat_map(|g| g.children("GPN").map(move |p| Some((g, p))));
    for owners in patterns.chain([None]) {
        let pattern = owners.map(|(_, pattern)| pattern);
        for line in pattern.unwrap_or(field).children("LSG").filter(|l| l.kind() == GUIDANCE_LINE) {
            let name = owners.and_then(|(group, pattern)| pattern.text("B").or(group.text("B")));
            let attributes = Attributes::named(name.or(line.text("B")));
            let points = line.points()?;
            let heading_deg = pattern.and_then(|pattern| pattern.number("G").ok());
            let ends = match (pattern.and_then(|pattern| pattern.text("C")), &points[..]) {
                (Some(AB), &[from, .., to]) | (None, &[from, to]) => Some((from, to)),
                (Some(A_PLUS), &[from, ..]) => heading_deg.map(|deg| (from, ahead(from, deg))),
                _ => None,
            };
            let name = attributes.name.clone();
            content.guidance.extend(ends.map(|(from, to)| Guidance { name, from, to }));
            if purpose == Purpose::Route && points.len() > 1 {
                content.add_line(&attributes, points, None);
            }
        }
    }
    Ok(())
}

fn ahead(from: LatLon, heading_deg: f64) -> LatLon {
    let (lon, lat) = Geodesic.destination(Point::new(from.lon, from.lat), heading_deg, 100.0).x_y();
    LatLon { lat, lon }
}
