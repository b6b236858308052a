//! `routes.geojson`: each vehicle's stretches in driving order, joined end to end.

use headland_geometry::Waypoint;
use serde_json::json;

use super::{Drawing, stretches};

pub(super) fn routes(drawing: &Drawing) -> String {
    let position = |point: &Waypoint| {
        let at = drawing.position(point.at);
        [at.lon, at.lat]
    };
    let mut features = Vec::new();
    for vehicle in &drawing.routes {
        for stretch in stretches(vehicle.route, |leg| (leg.is_working(), leg.reverse)) {
            let (working, reverse) = (stretch[0].is_working(), stretch[0].reverse);
            let coordinates: Vec<_> = stretch.iter().map(position).collect();
            let feature = json!({
                "type": "Feature",
                "properties": { "vehicle": vehicle.id, "working": working, "reverse": reverse },
                "geometry": { "type": "LineString", "coordinates": coordinates },
            });
            features.push(feature.to_string());
        }
    }
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
}
