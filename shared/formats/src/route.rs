//! A line that someone drew, or that an earlier plan wrote.

use std::collections::BTreeSet;
use std::path::Path;

use geo::{Distance, Geodesic, Point};
use headland_geometry::LatLon;
use serde::Serialize;

use crate::content::{self, DrawnLine, Purpose, label};
use crate::error::{listed, quoted};
use crate::{Error, read};

/// Lines whose ends are closer than this continue one another.
const JOIN_M: f64 = 0.5;

/// The points of a route in driving order. Serialised, it is the points alone, and so fit to hash.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct DrawnRoute {
    /// At least two, and no two neighbours the same.
    pub points: Vec<LatLon>,
    /// What was left out or assumed. Each names the file.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// The route in a file. Where the file holds the routes of several vehicles, `vehicle` picks the
/// lines with that `vehicle` property, or else with that name.
pub fn read_route(path: &Path, vehicle: &str) -> Result<DrawnRoute, Error> {
    let content = read::content(path, Purpose::Route)?;
    let mut warnings = content.warnings;
    let mut points: Vec<LatLon> = Vec::new();
    for (number, line) in pick(path, &content.lines, vehicle)? {
        check(path, number, line)?;
        let gap_m = points.last().zip(line.points.first()).map(|(&a, &b)| distance_m(a, b));
        if let Some(gap_m) = gap_m.filter(|&gap_m| gap_m > JOIN_M) {
            let cause = format!(
                "{} starts {gap_m:.1} m from the end of the one before; join the lines end to \
                 end, or give the vehicle's own line its id as a name",
                label("line", number, line.name.as_deref())
            );
            return Err(Error::new(path, cause).near(line.file_line));
        }
        points.extend(&line.points);
    }
    points.dedup();
    if points.len() < 2 {
        let cause = "the file holds no route; it needs a line, or two or more different waypoints";
        return Err(Error::new(path, cause));
    }
    warnings.extend(content::polar_warning(points[0]));
    Ok(DrawnRoute { points, warnings: content::finish_warnings(path, warnings) })
}

pub(crate) fn check(path: &Path, number: usize, line: &DrawnLine) -> Result<(), Error> {
    content::check_degrees(line.points.iter()).map_err(|cause| {
        let line_label = label("line", number, line.name.as_deref());
        Error::new(path, format!("{line_label} {cause}")).near(line.file_line)
    })
}

pub(crate) fn distance_m(a: LatLon, b: LatLon) -> f64 {
    Geodesic.distance(Point::new(a.lon, a.lat), Point::new(b.lon, b.lat))
}

fn pick<'a>(
    path: &Path,
    lines: &'a [DrawnLine],
    vehicle: &str,
) -> Result<Vec<(usize, &'a DrawnLine)>, Error> {
    let owner = |line: &'a DrawnLine| line.vehicle.as_deref().or(line.name.as_deref());
    let own: Vec<_> = (1..).zip(lines).filter(|(_, line)| owner(line) == Some(vehicle)).collect();
    if !own.is_empty() {
        return Ok(own);
    }
    let owners: BTreeSet<&str> = lines.iter().filter_map(|line| line.vehicle.as_deref()).collect();
    if owners.len() > 1 {
        let owners = listed(owners.into_iter().map(quoted));
        let cause = format!(
            "the file holds routes for {owners}, but none for {}; give the vehicle one of \
             those ids",
            quoted(vehicle)
        );
        return Err(Error::new(path, cause));
    }
    Ok((1..).zip(lines).collect())
}
