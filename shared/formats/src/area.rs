//! Fields, obstacles and patches to treat.

use std::path::Path;

use geo::orient::Direction;
use geo::{Centroid, Coord, GeodesicArea, LineString, Orient, Polygon};
use headland_geometry::LatLon;
use serde::Serialize;

use crate::attributes::Attributes;
use crate::content::{self, Content, DrawnPolygon, Purpose, label, wrap_deg};
use crate::error::{counted, listed, quoted};
use crate::repair::{Repair, repair};
use crate::{Error, read};

/// A valid polygon. Its rings are closed: the outer one anticlockwise, the holes clockwise.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Area {
    /// What the file calls it.
    pub name: Option<String>,
    /// The boundary.
    pub outer: Vec<LatLon>,
    /// The obstacles inside it.
    pub holes: Vec<Vec<LatLon>>,
}

impl Area {
    /// The area on WGS 84, without the holes.
    pub fn area_m2(&self) -> f64 {
        self.in_degrees().orient(Direction::Default).geodesic_area_signed().abs()
    }

    /// The centre of mass, which may lie outside a concave area.
    pub fn centroid(&self) -> LatLon {
        let (lon, lat) = self.in_degrees().centroid().unwrap_or_default().x_y();
        LatLon { lat, lon: wrap_deg(lon) }
    }

    /// Longitudes run on past 180, so that the antimeridian does not cut the polygon.
    fn in_degrees(&self) -> Polygon {
        let first = self.outer.first().map_or(0.0, |point| point.lon);
        let unwrapped = |at: &LatLon| Coord { x: first + wrap_deg(at.lon - first), y: at.lat };
        let ring = |ring: &Vec<LatLon>| ring.iter().map(unwrapped).collect::<LineString>();
        Polygon::new(ring(&self.outer), self.holes.iter().map(ring).collect())
    }
}

/// A straight guidance line, or AB line: the direction of the crop's rows.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Guidance {
    /// What the file calls it.
    pub name: Option<String>,
    /// Point A.
    pub from: LatLon,
    /// Point B.
    pub to: LatLon,
}

/// The polygons of one file.
///
/// Serialised, it is the ground alone: the same whatever the file's path, encoding or layout, and
/// so fit to hash.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Areas {
    /// In file order.
    pub areas: Vec<Area>,
    /// What was repaired, left out or assumed. Each names the file.
    #[serde(skip)]
    pub warnings: Vec<String>,
    /// The guidance lines in the same file.
    pub guidance: Vec<Guidance>,
    /// One for each area.
    #[serde(skip)]
    pub(crate) origins: Vec<Origin>,
}

/// How an area stood in its file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Origin {
    /// From 1. A polygon that was left out keeps its number, so that the others keep theirs.
    pub number: usize,
    /// Before any repair.
    pub inner_rings: usize,
    /// Those that are not among its holes.
    pub obstacles: usize,
}

/// One field of several.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Select {
    /// By its place in the file, from 1.
    Number(usize),
    /// By its name. An exact match comes before one that differs in case.
    Name(String),
}

/// The boundaries or obstacles in a file: at least one, each with an area.
pub fn read_fields(path: &Path) -> Result<Areas, Error> {
    let mut content = read::content(path, Purpose::Fields)?;
    if content.polygons.is_empty() && content.has_prescription {
        let cause = "the file holds a prescription but no boundary; give it as `treat`, and take \
                     the boundary from another file";
        return Err(Error::new(path, cause));
    }
    close_lines(&mut content);
    for polygon in &mut content.polygons {
        polygon.rings.append(&mut polygon.obstacles);
    }
    Areas::checked(path, content)?.at_least_one(path)
}

/// The ground to treat in a weed or prescription map: its polygons, or its cells above zero.
/// Zones whose rate is zero are left out.
pub fn read_treatment(path: &Path) -> Result<Areas, Error> {
    let mut content = read::content(path, Purpose::Treatment)?;
    close_lines(&mut content);
    let zones = content.polygons.len();
    content.polygons.retain(|polygon| !polygon.is_untreated);
    match zones - content.polygons.len() {
        0 => {}
        all if all == zones => {
            let cause =
                "every zone has a rate of zero, so there is nothing to treat; check the map";
            return Err(Error::new(path, cause));
        }
        some => {
            content.warnings.push(format!("left out {} with a rate of zero", counted(some, "zone")))
        }
    }
    Areas::checked(path, content)?.at_least_one(path)
}

/// People often trace a boundary with the tool for paths.
fn close_lines(content: &mut Content) {
    if !content.polygons.is_empty() {
        return;
    }
    for line in std::mem::take(&mut content.lines) {
        if !line.is_mission && line.points.len() > 3 && line.points.first() == line.points.last() {
            let attributes = Attributes::named(line.name.as_deref());
            content.add_polygon(&attributes, vec![line.points], line.file_line);
            content.warnings.push("there is no polygon, so closed lines are taken instead".into());
        }
    }
}

impl Areas {
    /// The chosen field, or the only one. `path` is for the error.
    pub fn select(&self, path: &Path, select: Option<&Select>) -> Result<&Area, Error> {
        let numbered = || self.origins.iter().map(|origin| origin.number).zip(&self.areas);
        let named = |matches: &dyn Fn(&str) -> bool| -> Vec<_> {
            numbered().filter(|(_, area)| area.name.as_deref().is_some_and(matches)).collect()
        };
        let found: Vec<_> = match select {
            None => numbered().collect(),
            Some(Select::Number(wanted)) => numbered().filter(|(n, _)| n == wanted).collect(),
            Some(Select::Name(wanted)) => match named(&|name| name == wanted) {
                exact if !exact.is_empty() => exact,
                _ => named(&|name| name.to_lowercase() == wanted.trim().to_lowercase()),
            },
        };
        let (count, either) = (found.len(), "a number or a name");
        let (cause, key) = match (&found[..], select) {
            ([(_, only)], _) => return Ok(only),
            (_, None) => (format!("the file holds {count} fields"), either),
            (_, Some(Select::Number(n))) => (format!("there is no field {n}"), either),
            ([], Some(Select::Name(name))) => {
                (format!("no field is named {}", quoted(name)), either)
            }
            (_, Some(Select::Name(name))) => {
                (format!("{count} fields are named {}", quoted(name)), "a number")
            }
        };
        let choices = if found.is_empty() { numbered().collect() } else { found };
        let choices = listed(choices.into_iter().map(|(number, area)| {
            let name = area.name.as_deref().map(|name| format!(" {}", quoted(name)));
            format!("{number}{} ({:.2} ha)", name.unwrap_or_default(), area.area_m2() / 1e4)
        }));
        Err(Error::new(path, format!("{cause}; set `select` to {key}: {choices}")))
    }

    pub(crate) fn checked(path: &Path, content: Content) -> Result<Self, Error> {
        let Content { polygons, mut guidance, mut warnings, .. } = content;
        guidance.retain(|Guidance { name, from, to }| {
            let has_direction =
                from != to && content::check_degrees([from, to].into_iter()).is_ok();
            if !has_direction {
                let name = quoted(name.as_deref().unwrap_or_default());
                warnings
                    .push(format!("the guidance line {name} has no direction, and is left out"));
            }
            has_direction
        });
        let (mut areas, mut origins, mut remarks) = (Vec::new(), Vec::new(), Vec::new());
        let mut first_fault = None;
        for (number, DrawnPolygon { name, rings, obstacles, file_line, .. }) in (1..).zip(polygons)
        {
            let about =
                |what: &str| format!("{} {what}", label("polygon", number, name.as_deref()));
            let fault = |cause: &str| Error::new(path, about(cause)).near(file_line);
            content::check_degrees(rings.iter().flatten()).map_err(|cause| fault(&cause))?;
            match repair(&rings) {
                Ok(Repair { outer, holes, remark }) => {
                    remarks.extend(remark.as_deref().map(about));
                    let inner_rings = rings.len().saturating_sub(1);
                    origins.push(Origin { number, inner_rings, obstacles: obstacles.len() });
                    areas.push(Area { name, outer, holes });
                }
                Err(cause) => {
                    remarks.push(about(&format!("is left out: it {cause}")));
                    first_fault.get_or_insert_with(|| fault(&cause));
                }
            }
        }
        if let Some(fault) = first_fault.filter(|_| areas.is_empty()) {
            return Err(fault);
        }
        let mut corners = areas.iter().filter_map(|area| area.outer.first().copied());
        warnings.extend(corners.find_map(content::polar_warning));
        warnings.extend(remarks);
        Ok(Self { areas, warnings: content::finish_warnings(path, warnings), guidance, origins })
    }

    fn at_least_one(self, path: &Path) -> Result<Self, Error> {
        if self.areas.is_empty() {
            let cause = "the file holds no polygon; draw or export the area as a polygon";
            return Err(Error::new(path, cause));
        }
        Ok(self)
    }
}
