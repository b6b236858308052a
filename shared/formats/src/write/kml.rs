//! `routes.kml`: the field, and a folder of stretches for each vehicle.

use geo::{Coord, LineString, Polygon};

use super::{Drawing, escaped, stretches};

pub(super) fn routes(drawing: &Drawing) -> String {
    let mut lines = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        r#"<kml xmlns="http://www.opengis.net/kml/2.2"><Document>"#.to_owned(),
        format!("<name>{}</name>", escaped(drawing.name)),
        style("field", "ffffffff", 2, "20ffffff"),
        style("treat", "ff4bc8f2", 1, "604bc8f2"),
    ];
    for (index, (_, rgb)) in drawing.coloured().enumerate() {
        // KML orders a colour as opacity, blue, green, red.
        let bgr = format!("{}{}{}", &rgb[4..], &rgb[2..4], &rgb[..2]);
        lines.push(style(&format!("working-{index}"), &format!("ff{bgr}"), 3, "00000000"));
        lines.push(style(&format!("driving-{index}"), &format!("b0{bgr}"), 1, "00000000"));
    }
    if let Some(field) = drawing.field {
        lines.push(placemark("Field", "field", &polygon(drawing, field)));
    }
    if let Some(treat) = drawing.treat {
        let patches: String = treat.iter().map(|patch| polygon(drawing, patch)).collect();
        lines.push(placemark(
            "To treat",
            "treat",
            &format!("<MultiGeometry>{patches}</MultiGeometry>"),
        ));
    }
    for (index, vehicle) in drawing.routes.iter().enumerate() {
        let id = escaped(vehicle.id);
        lines.push(format!("<Folder><name>{id}</name>"));
        for stretch in stretches(vehicle.route, |leg| leg.is_working()) {
            let kind = if stretch[0].is_working() { "working" } else { "driving" };
            let points = coordinates(drawing, stretch.iter().map(|point| point.at));
            let body = format!(
                "<ExtendedData><Data name=\"vehicle\"><value>{id}</value></Data></ExtendedData>\
                 <LineString><tessellate>1</tessellate>{points}</LineString>"
            );
            lines.push(placemark(&format!("{id} {kind}"), &format!("{kind}-{index}"), &body));
        }
        lines.push("</Folder>".to_owned());
    }
    lines.push("</Document></kml>\n".to_owned());
    lines.join("\n")
}

fn style(id: &str, line: &str, width: u8, fill: &str) -> String {
    format!(
        "<Style id=\"{id}\"><LineStyle><color>{line}</color><width>{width}</width></LineStyle>\
         <PolyStyle><color>{fill}</color></PolyStyle></Style>"
    )
}

fn placemark(name: &str, style: &str, body: &str) -> String {
    format!("<Placemark><name>{name}</name><styleUrl>#{style}</styleUrl>{body}</Placemark>")
}

fn polygon(drawing: &Drawing, polygon: &Polygon) -> String {
    let ring = |side: &str, ring: &LineString| {
        let points = coordinates(drawing, ring.coords().copied());
        format!("<{side}BoundaryIs><LinearRing>{points}</LinearRing></{side}BoundaryIs>")
    };
    let holes: String = polygon.interiors().iter().map(|hole| ring("inner", hole)).collect();
    format!("<Polygon>{}{holes}</Polygon>", ring("outer", polygon.exterior()))
}

fn coordinates(drawing: &Drawing, points: impl Iterator<Item = Coord>) -> String {
    let tuples = points.map(|at| drawing.position(at)).map(|at| format!("{},{}", at.lon, at.lat));
    format!("<coordinates>{}</coordinates>", tuples.collect::<Vec<_>>().join(" "))
}
