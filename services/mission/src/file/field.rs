//! `[field]`.

use geo::{Distance, Euclidean, Point, Polygon};
use headland_formats::{Area, Areas, Guidance, Select, read_fields, read_treatment};
use headland_geometry::{Frame, LatLon, distance_m};
use serde::Serialize;
use toml::de::DeValue;

use super::table::{Table, count, suggestion};
use crate::Error;
use crate::error::quoted;

const KEYS: [&str; 7] =
    ["boundary", "select", "treat", "obstacles", "margin_m", "swath_heading_deg", "guidance"];

/// A polygon on the Earth: its outer ring, then its holes.
pub(crate) type Rings = Vec<Vec<LatLon>>;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Field {
    pub boundary: Rings,
    /// The outlines in the file of obstacles, wherever they are.
    pub obstacles: Vec<Vec<LatLon>>,
    pub treat: Option<Vec<Rings>>,
    pub margin_m: f64,
    /// As it is at the centroid.
    pub swath_heading_deg: Option<f64>,
    #[serde(skip)]
    pub centroid: LatLon,
    #[serde(skip)]
    pub line: usize,
}

pub(super) fn read(table: &Table) -> Result<Field, Error> {
    table.only(&KEYS)?;
    let (field, area, file) = outline(table)?;
    let treat = table.file("treat", read_treatment)?;
    Ok(Field {
        treat: treat.map(|it| areas(table, it).map(rings).collect()),
        swath_heading_deg: swath_heading_deg(table, &area, &file)?,
        ..field
    })
}

/// Reads `boundary`, `select`, `obstacles` and `margin_m` alone, from any table.
pub(super) fn read_area(table: &Table) -> Result<Field, Error> {
    outline(table).map(|(field, ..)| field)
}

fn outline(table: &Table) -> Result<(Field, Area, Areas), Error> {
    let margin_m = table.number_in("margin_m", 0.0..=1000.0)?.unwrap_or(0.0);
    let select = table.typed("select", "a name, or a number from 1", |value| match value {
        DeValue::String(name) => Some(Select::Name(name.to_string())),
        _ => count(value).filter(|&number| number > 0).map(Select::Number),
    })?;
    let boundary = table.file("boundary", |path| {
        let file = read_fields(path)?;
        Ok((file.select(path, select.as_ref())?.clone(), file))
    })?;
    let (area, file) = boundary.ok_or_else(|| table.missing("boundary", "\"north.geojson\""))?;
    table.document.warn(file.warnings.iter().cloned());
    let obstacles = table.file("obstacles", read_fields)?;
    let obstacles = obstacles.into_iter().flat_map(|it| areas(table, it));
    let field = Field {
        obstacles: obstacles.map(|obstacle| obstacle.outer).collect(),
        treat: None,
        margin_m,
        swath_heading_deg: None,
        centroid: area.centroid(),
        line: table.line(""),
        boundary: rings(area.clone()),
    };
    Ok((field, area, file))
}

fn areas(table: &Table, file: Areas) -> impl Iterator<Item = Area> {
    table.document.warn(file.warnings);
    file.areas.into_iter()
}

fn rings(area: Area) -> Rings {
    std::iter::once(area.outer).chain(area.holes).collect()
}

fn swath_heading_deg(table: &Table, area: &Area, file: &Areas) -> Result<Option<f64>, Error> {
    let given_deg = table.number_in("swath_heading_deg", -360.0..=360.0)?;
    let wanted = table.typed("guidance", "the name of a line, or false", |value| match value {
        DeValue::Boolean(false) => Some(None),
        _ => value.as_str().map(Some),
    })?;
    let frame = Frame::new(area.centroid());
    let ends = |line: &Guidance| [line.from, line.to].map(|end| frame.to_local(end));
    let heading_deg = |line: &Guidance| {
        let [from, to] = ends(line);
        (to.x - from.x).atan2(to.y - from.y).to_degrees().rem_euclid(180.0)
    };
    let mut lines = file.guidance.iter().filter(|line| {
        let [from, to] = ends(line);
        distance_m(from, to) > 0.1
    });
    match (given_deg, wanted) {
        (Some(_), Some(Some(_))) => {
            Err(table.error("guidance", "give either guidance or swath_heading_deg, not both"))
        }
        (Some(_), _) | (_, Some(None)) => Ok(given_deg),
        (None, Some(Some(name))) => match lines.find(|line| line.name.as_deref() == Some(name)) {
            Some(line) => Ok(Some(heading_deg(line))),
            None => Err(table.error("guidance", no_such_line(name, file))),
        },
        (None, None) => {
            let line = lines.find(|line| belongs_to(line, area, file));
            Ok(line.map(|line| {
                let name = line.name.as_deref().map(|name| format!(" {}", quoted(name)));
                let cause = format!(
                    "the swaths follow the file's guidance line{}, at {:.1} degrees; set \
                     guidance = false to let the planner choose",
                    name.unwrap_or_default(),
                    heading_deg(line)
                );
                table.warn("boundary", cause);
                heading_deg(line)
            }))
        }
    }
}

/// A line belongs to the field that is nearest to its middle: it is often driven along an edge.
fn belongs_to(line: &Guidance, area: &Area, file: &Areas) -> bool {
    let frame = Frame::new(line.from);
    let middle = Point::from(frame.to_local(line.to) / 2.0);
    let away_m = |area: &Area| {
        let outline = area.outer.iter().map(|&at| frame.to_local(at)).collect();
        Euclidean.distance(&middle, &Polygon::new(outline, Vec::new()))
    };
    let own_m = away_m(area);
    file.areas.iter().all(|other| away_m(other) >= own_m)
}

fn no_such_line(name: &str, file: &Areas) -> String {
    let names: Vec<_> = file.guidance.iter().filter_map(|line| line.name.as_deref()).collect();
    let remedy = match names[..] {
        [] => "set swath_heading_deg instead".to_owned(),
        _ => suggestion(name, &names),
    };
    format!("the boundary's file has no guidance line {}; {remedy}", quoted(name))
}
