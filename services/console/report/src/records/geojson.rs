//! The records as features (RFC 7946). Those that are nowhere have a null geometry.

use geo::orient::{Direction, Orient};
use geo::{LineString, Polygon};
use headland_geometry::LatLon;
use serde_json::{Value, json};

use super::{Shape, VERSION, records, rounded};
use crate::facts::Facts;
use crate::words::{MAX_WORD_CHARS, excerpt};

const TOLERANCE_M: f64 = 0.04;

/// Of one area.
const MAX_POINTS: usize = 50_000;

pub fn write(facts: &Facts) -> String {
    let features = records(facts).map(|record| {
        let geometry = geometry(facts, &record.shape);
        json!({ "type": "Feature", "properties": record.values, "geometry": geometry }).to_string()
    });
    let features = Vec::from_iter(features).join(",\n");
    let mission = json!(excerpt(facts.plan.mission.as_str(), MAX_WORD_CHARS));
    let head = format!(r#""type":"FeatureCollection","version":{VERSION},"mission":{mission}"#);
    // These occur only inside texts, which so stay texts when the file is pasted into a page.
    format!("{{{head},\"features\":[\n{features}\n]}}\n")
        .replace('<', "\\u003c")
        .replace('>', "\\u003e")
        .replace('&', "\\u0026")
}

fn geometry(facts: &Facts, shape: &Shape<'_>) -> Value {
    let position = |at: LatLon| [rounded(at.lon, 10), rounded(at.lat, 10)];
    let line = |line: &LineString| {
        Vec::from_iter(line.coords().map(|at| position(facts.frame.to_lat_lon(*at))))
    };
    let rings = |polygon: &Polygon| {
        let polygon = polygon.orient(Direction::Default);
        Vec::from_iter([polygon.exterior()].into_iter().chain(polygon.interiors()).map(line))
    };
    let (kind, coordinates) = match shape {
        Shape::Nowhere => return Value::Null,
        Shape::Point(at) => ("Point", json!(position(*at))),
        Shape::Area(region) => {
            let outline = region.outline(TOLERANCE_M, MAX_POINTS);
            ("MultiPolygon", json!(Vec::from_iter(outline.iter().map(rings))))
        }
        Shape::Line(points) => {
            ("LineString", points.iter().map(|at| json!(position(*at))).collect())
        }
        Shape::Polygons(region) => {
            ("MultiPolygon", json!(Vec::from_iter(region.to_local(&facts.frame).iter().map(rings))))
        }
        Shape::Track(logbook) => {
            let lines = logbook.trail.track.lines.iter().filter(|line| line.0.len() > 1);
            ("MultiLineString", json!(Vec::from_iter(lines.map(line))))
        }
        Shape::Field => {
            let mut all = facts.local(&facts.plan.field).into_iter();
            let Some(boundary) = all.next() else { return Value::Null };
            ("Polygon", json!(rings(&Polygon::new(boundary, all.collect()))))
        }
    };
    match coordinates.as_array().is_some_and(Vec::is_empty) {
        true => Value::Null,
        false => json!({ "type": kind, "coordinates": coordinates }),
    }
}
