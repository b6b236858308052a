//! A plan as files for maps, ground stations and people.

mod geojson;
mod kml;
mod map;
mod mission;
mod svg;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use geo::{Coord, MultiPolygon, Polygon};
use headland_geometry::{Footprint, Frame, LatLon, Route, Waypoint};

use self::mission::Mission;
use crate::Error;
use crate::error::{printable, quoted};

/// A colour for each vehicle in turn, all dark enough for a pale map.
const COLOURS: [&str; 8] =
    ["0072b2", "d55e00", "009e73", "9b4f96", "b8860b", "c2185b", "00838f", "5d4037"];

/// A plan, in the local metres of its frame.
#[derive(Debug, Clone)]
pub struct Drawing<'a> {
    /// The mission's name.
    pub name: &'a str,
    /// Where the metres are on Earth.
    pub frame: Frame,
    /// The boundary, with its obstacles as holes.
    pub field: Option<&'a Polygon>,
    /// The ground to treat, where that is not the whole field.
    pub treat: Option<&'a MultiPolygon>,
    /// One for each vehicle that has a route.
    pub routes: Vec<DrawnVehicle<'a>>,
}

/// A vehicle and its route.
#[derive(Debug, Clone)]
pub struct DrawnVehicle<'a> {
    /// Letters, digits, `-` and `_`, since files are named after it.
    pub id: &'a str,
    /// Where its centre goes.
    pub route: &'a Route,
    /// The ground that it takes up.
    pub footprint: Footprint,
    /// For a drone, whose `route` is these joined end to end.
    pub flights: Option<Flights>,
}

/// What a drone flies.
#[derive(Debug, Clone)]
pub struct Flights {
    /// Each from take-off to landing.
    pub sorties: Vec<Route>,
    /// The distance between photographs on working legs, if it takes any.
    pub photo_every_m: Option<f64>,
    /// The width of the ground that a working leg is there for, in a survey.
    pub swath_m: Option<f64>,
}

/// Writes the files of a plan into a directory, which is made if need be, and returns their paths:
/// `routes.geojson`, `routes.kml`, `plan.svg`, and `ID.plan` and `ID.waypoints` for each vehicle.
/// Those two hold a drone's first sortie; its second is in `ID.2.plan` and `ID.2.waypoints`.
pub fn write_plan(directory: &Path, drawing: &Drawing) -> Result<Vec<PathBuf>, Error> {
    let mut files = vec![
        ("routes.geojson".to_owned(), geojson::routes(drawing)),
        ("routes.kml".to_owned(), kml::routes(drawing)),
        ("plan.svg".to_owned(), svg::picture(drawing)),
    ];
    let (mut ids, mut stale) = (BTreeSet::new(), Vec::new());
    for DrawnVehicle { id, route, flights, .. } in &drawing.routes {
        let is_plain = id.chars().all(|c| c.is_alphanumeric() || c == '-' || c == '_');
        if id.is_empty() || !is_plain || !ids.insert(id) {
            let remedy = "give each vehicle its own id of letters, digits, - and _";
            return Err(Error::new(
                directory,
                format!("{} cannot name a file; {remedy}", quoted(id)),
            ));
        }
        let missions = match flights {
            None => vec![Mission::driven(drawing, route)],
            Some(Flights { sorties, photo_every_m, .. }) => {
                sorties.iter().map(|it| Mission::flown(drawing, it, *photo_every_m)).collect()
            }
        };
        for (number, mission) in (1..).zip(&missions) {
            files.extend(
                mission_files(id, number).into_iter().zip([mission.plan(), mission.waypoints()]),
            );
        }
        // The last sorties of an earlier, longer plan must not be taken for part of this one.
        let later = (missions.len().max(1) + 1..)
            .map(|it| mission_files(id, it).map(|it| directory.join(it)));
        stale.extend(later.take_while(|[plan, _]| mission::is_ours(plan)).flatten());
    }
    let unwritable = |path: &Path, error| {
        Error::new(path, format!("cannot be written: {error}; choose another directory"))
    };
    fs::create_dir_all(directory).map_err(|error| unwritable(directory, error))?;
    for path in stale.iter().filter(|path| path.exists()) {
        fs::remove_file(path).map_err(|error| unwritable(path, error))?;
    }
    let write = |(name, text): (String, String)| {
        let path = directory.join(name);
        fs::write(&path, text).map_err(|error| unwritable(&path, error))?;
        Ok(path)
    };
    files.into_iter().map(write).collect()
}

fn mission_files(id: &str, number: usize) -> [String; 2] {
    let stem = if number == 1 { id.to_owned() } else { format!("{id}.{number}") };
    [format!("{stem}.plan"), format!("{stem}.waypoints")]
}

/// The route cut wherever `kind` changes from one leg to the next. Each stretch ends on the first
/// point of the next.
fn stretches<K: PartialEq>(route: &Route, kind: impl Fn(&Waypoint) -> K) -> Vec<&[Waypoint]> {
    let points = route.points();
    let mut start = 0;
    let stretch = |legs: &[Waypoint]| {
        start += legs.len();
        &points[start - legs.len()..=start]
    };
    points[..points.len() - 1].chunk_by(|a, b| kind(a) == kind(b)).map(stretch).collect()
}

impl Drawing<'_> {
    /// A local point in degrees with nine decimals, which is a tenth of a millimetre.
    fn position(&self, at: Coord) -> LatLon {
        let LatLon { lat, lon } = self.frame.to_lat_lon(at);
        LatLon { lat: (lat * 1e9).round() / 1e9, lon: (lon * 1e9).round() / 1e9 }
    }

    /// Each vehicle with its colour as `rrggbb`.
    fn coloured(&self) -> impl Iterator<Item = (&DrawnVehicle<'_>, &'static str)> {
        self.routes.iter().zip(COLOURS.into_iter().cycle())
    }
}

/// A user's text as the text of an XML element or attribute.
fn escaped(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).into_owned()
}
