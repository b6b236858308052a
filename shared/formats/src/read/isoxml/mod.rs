//! ISOXML (ISO 11783-10), versions 3 and 4. Attributes have one letter, so each use says
//! what it is.

mod partfield;
mod prescription;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use geo::{BoundingRect, Intersects, LineString};
use headland_geometry::LatLon;

use super::source::{Source, check_members, has_extension};
use super::xml::{self, Element};
use crate::Error;
use crate::content::{Content, Purpose, check_vertex_count};
use crate::error::quoted;
use crate::number::decimal;

const EXTERIOR: &str = "1";
const INTERIOR: &str = "2";

/// An element, with the file of the set that holds it.
#[derive(Clone, Copy)]
struct Node<'a> {
    path: &'a Path,
    element: &'a Element,
}

/// The `TASKDATA.XML` that a grid's file belongs to.
pub(super) fn set_of_grid(source: &Source, path: &Path) -> Option<PathBuf> {
    has_extension(path, "bin").then(|| source.beside(path, "TASKDATA.XML"))?
}

/// Reads a set. `only_grid` picks one of several prescriptions.
pub(super) fn read(
    source: &Source,
    path: &Path,
    root: &Element,
    purpose: Purpose,
    only_grid: Option<&Path>,
) -> Result<Content, Error> {
    let mut content = Content::default();
    let external = external_files(source, path, root, &mut content.warnings)?;
    let mut files = external.iter();
    let mut nodes = Vec::new();
    for element in &root.children {
        if !element.is("XFR") {
            nodes.push(Node { path, element });
        } else if let Some(Some((path, file))) = files.next() {
            nodes.extend(file.children.iter().map(|element| Node { path, element }));
        }
    }
    let all = |name| nodes.iter().copied().filter(move |node: &Node| node.element.is(name));
    let tasks: Vec<Node> = all("TSK").filter(|task| prescription::is_in(*task)).collect();
    if purpose == Purpose::Treatment {
        prescription::read(source, path, &tasks, only_grid, &mut content)?;
    } else {
        all("PFD").try_for_each(|field| partfield::read(field, purpose, &mut content))?;
        content.has_prescription = !tasks.is_empty();
    }
    Ok(content)
}

/// For each `XFR`, its file if that can hold fields or tasks.
fn external_files(
    source: &Source,
    path: &Path,
    root: &Element,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<(PathBuf, Element)>>, Error> {
    check_members(path, root.children("XFR").count())?;
    let mut seen = BTreeSet::new();
    let file = |link: &Element| {
        let stem = link.attribute("A").unwrap_or_default().to_ascii_uppercase();
        let name = format!("{}.XML", stem.trim_end_matches(".XML"));
        // The standard names each file after the one kind of element that it holds.
        let is_wanted = name.starts_with("PFD") || name.starts_with("TSK");
        if !is_wanted || !seen.insert(name.clone()) {
            return Ok(None);
        }
        let missing = format!("{} is missing; copy the whole TASKDATA folder", quoted(&name));
        match source.beside(path, &name) {
            Some(file) => Ok(Some((file.clone(), xml::parse(&file, &source.text(&file)?)?))),
            // Without it, the other fields would change their numbers.
            None if name.starts_with("PFD") => {
                Err(Error::new(path, missing).at_line(link.file_line))
            }
            None => {
                warnings.push(missing);
                Ok(None)
            }
        }
    };
    root.children("XFR").map(file).collect()
}

impl<'a> Node<'a> {
    fn children(self, name: &'a str) -> impl Iterator<Item = Node<'a>> {
        self.element.children(name).map(move |element| Node { element, ..self })
    }

    fn text(self, key: &str) -> Option<&'a str> {
        self.element.attribute(key).filter(|text| !text.is_empty())
    }

    /// The type of a polygon, a line or a point.
    fn kind(self) -> &'a str {
        self.text("A").unwrap_or_default()
    }

    fn number(self, key: &str) -> Result<f64, Error> {
        let text = self.text(key).unwrap_or_default();
        decimal(text).ok_or_else(|| {
            let (name, text) = (&self.element.name, quoted(text));
            self.fault(format!("{name} has {key}={text}, which is not a number; export it again"))
        })
    }

    fn fault(self, cause: impl std::fmt::Display) -> Error {
        Error::new(self.path, cause).at_line(self.element.file_line)
    }

    /// The points of an `LSG`: `C` is north and `D` east.
    fn points(self) -> Result<Vec<LatLon>, Error> {
        let point = |point: Node| match point.text("J") {
            Some(_) => Err(point.fault("points in a binary file are not read; export them as XML")),
            None => Ok(LatLon { lat: point.number("C")?, lon: point.number("D")? }),
        };
        self.children("PNT").map(point).collect()
    }

    /// The lines of one type in a `PLN`.
    fn rings(self, kind: &str) -> Result<Vec<Vec<LatLon>>, Error> {
        self.children("LSG").filter(|line| line.kind() == kind).map(Node::points).collect()
    }

    /// The polygons of a `PLN`, which in version 3 may have several outer rings.
    fn polygons(self) -> Result<Vec<Vec<Vec<LatLon>>>, Error> {
        let (outers, holes) = (self.rings(EXTERIOR)?, self.rings(INTERIOR)?);
        let is_alone = outers.len() == 1;
        let polygon = |outer: Vec<LatLon>| {
            let own = if is_alone { holes.clone() } else { near(&outer, &holes) };
            std::iter::once(outer).chain(own).collect()
        };
        self.check_pairs(outers.len(), holes.iter().map(Vec::len).sum())?;
        Ok(outers.into_iter().map(polygon).collect())
    }

    /// Every hole may be copied to every outer ring.
    fn check_pairs(self, outers: usize, hole_points: usize) -> Result<(), Error> {
        check_vertex_count(self.path, outers.saturating_mul(hole_points))
    }
}

/// The rings that reach into the box around an outer ring.
fn near(outer: &[LatLon], rings: &[Vec<LatLon>]) -> Vec<Vec<LatLon>> {
    let bounds = |ring: &[LatLon]| {
        ring.iter().map(|at| (at.lon, at.lat)).collect::<LineString>().bounding_rect()
    };
    let around = bounds(outer);
    let is_near =
        |ring: &&Vec<LatLon>| bounds(ring).zip(around).is_some_and(|(a, b)| a.intersects(&b));
    rings.iter().filter(is_near).cloned().collect()
}
