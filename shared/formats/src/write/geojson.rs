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
        let sorties = vehicle.flights.as_ref().map(|flights| &flights.sorties[..]);
        let routes = (1..).zip(sorties.unwrap_or(std::slice::from_ref(vehicle.route)));
        let kind = |leg: &Waypoint| (leg.is_working(), leg.reverse, leg.alt_m);
        for (sortie, stretch) in routes.flat_map(|(number, route)| {
            stretches(route, kind).into_iter().map(move |it| (number, it))
        }) {
            let (working, reverse) = (stretch[0].is_working(), stretch[0].reverse);
            let coordinates: Vec<_> = stretch.iter().map(position).collect();
            let mut feature = json!({
                "type": "Feature",
                "properties": { "vehicle": vehicle.id, "working": working, "reverse": reverse },
                "geometry": { "type": "LineString", "coordinates": coordinates },
            });
            if sorties.is_some() {
                feature["properties"]["sortie"] = json!(sortie);
                feature["properties"]["alt_m"] = json!(stretch[0].alt_m);
            }
            features.push(feature.to_string());
        }
    }
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
}
