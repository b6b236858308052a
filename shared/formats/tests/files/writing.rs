//! The files of a plan.

use std::fs;
use std::path::PathBuf;

use geo::{MultiPolygon, Polygon};
use headland_formats::{Drawing, DrawnVehicle, Error, read_fields, read_route, write_plan};
use headland_geometry::{Footprint, Frame, Route, Size, Waypoint, distance_m};
use quick_xml::Reader;
use quick_xml::events::Event;
use serde_json::{Value, json};

use crate::disk::*;
use crate::samples::*;

const SPRAYER: Footprint = Footprint {
    body: Size { length_m: 3.0, width_m: 2.0 },
    implement: Some(Size { length_m: 1.0, width_m: 6.0 }),
};

/// Drives in, sprays with the left half of its boom, and backs away.
fn route_at(y: f64) -> Route {
    let legs = [
        (10.0, 2.0, 0, false),
        (20.0, 1.0, 1, false),
        (120.0, 1.0, 0, true),
        (115.0, 1.0, 0, false),
    ];
    let leg = |(x, speed_mps, left, reverse)| Waypoint {
        at: (x, y).into(),
        speed_mps,
        sections: vec![left, 0],
        reverse,
        alt_m: None,
    };
    Route::new(legs.map(leg).to_vec()).unwrap()
}

fn write(disk: &Disk, name: &str, ids: [&str; 2]) -> Result<Vec<PathBuf>, Error> {
    let [outer, pond] = [0, 1].map(|ring| field_m()[ring].clone().into());
    let field = Polygon::new(outer, vec![pond]);
    // The same patch twice, and half of it outside the field.
    let patch = Polygon::new(rectangle(100.0, 10.0, 200.0, 3.0).into(), vec![]);
    let treat = MultiPolygon::new(vec![patch; 2]);
    let routes = [route_at(10.0), route_at(80.0)];
    let routes = ids.iter().zip(&routes).map(|(id, route)| DrawnVehicle {
        id,
        route,
        footprint: SPRAYER,
        flights: None,
    });
    let (frame, routes) = (Frame::new(ORIGIN), routes.collect());
    write_plan(
        disk.path(),
        &Drawing { name, frame, field: Some(&field), treat: Some(&treat), routes },
    )
}

fn written(name: &str, file: &str) -> String {
    let disk = Disk::new();
    write(&disk, name, ["t1", "t2"]).unwrap();
    fs::read_to_string(disk.path().join(file)).unwrap()
}

#[test]
fn every_file_of_routes_reads_back_as_the_route() {
    let disk = Disk::new();
    let paths = write(&disk, NAME, ["t1", "t2"]).unwrap();
    let names: Vec<_> =
        paths.iter().map(|path| path.file_name().unwrap().to_str().unwrap()).collect();
    let expected = "routes.geojson routes.kml plan.svg t1.plan t1.waypoints t2.plan t2.waypoints";
    assert_eq!(names.join(" "), expected);
    for name in ["routes.geojson", "routes.kml", "t2.plan", "t2.waypoints"] {
        let read = read_route(&disk.path().join(name), "t2").unwrap();
        assert_eq!(read.points.len(), 4, "{name}");
        for (&read, planned) in read.points.iter().zip(route_at(80.0).points()) {
            assert!(distance_m(Frame::new(ORIGIN).to_local(read), planned.at) < 0.001, "{name}");
        }
    }
    assert_close(read_fields(&paths[1]).unwrap().areas[0].area_m2(), AREA_M2);
}

#[test]
fn the_geojson_says_who_drives_each_stretch_and_whether_it_is_worked() {
    let document: Value = serde_json::from_str(&written(NAME, "routes.geojson")).unwrap();
    let properties = document["features"].as_array().unwrap().iter().map(|f| &f["properties"]);
    let said: Vec<_> = properties.map(|p| format!("{} {}", p["vehicle"], p["working"])).collect();
    assert_eq!(said[..4], ["\"t1\" false", "\"t1\" true", "\"t1\" false", "\"t2\" false"]);
}

#[test]
fn a_mission_sets_speed_gear_and_sprayer_before_each_leg_and_leaves_them_off() {
    let plan: Value = serde_json::from_str(&written(NAME, "t1.plan")).unwrap();
    let items = plan["mission"]["items"].as_array().unwrap().iter();
    let said = items.map(|item| json!([item["command"], item["params"][0], item["params"][1]]));
    let said: Vec<[f64; 3]> = said.map(|item| serde_json::from_value(item).unwrap()).collect();
    let (go, speed, switch) =
        ([16., 0., 0.], |mps| [178., 1., mps], |command, on| [command, on, 0.]);
    let spray = [go, speed(2.), go, speed(1.), switch(216., 1.), go];
    let back = [switch(194., 1.), switch(216., 0.), go, switch(194., 0.)];
    assert_eq!(said, [&spray[..], &back].concat());

    let text = written(NAME, "t1.waypoints");
    let row =
        |line: &str| [3, 4, 5].map(|column| line.split('\t').nth(column).unwrap().parse().unwrap());
    assert_eq!(text.lines().skip(2).map(row).collect::<Vec<[f64; 3]>>(), said);
}

#[test]
fn the_picture_shows_the_figures_and_the_ground_under_the_open_sections() {
    let picture = written(NAME, "plan.svg");
    assert!(
        picture.contains("1.96 ha · 0.03 ha to treat · 2 vehicles · 230 m · 2 min"),
        "{picture}"
    );
    let band = picture.lines().find(|line| line.starts_with("<path fill-opacity")).unwrap();
    let numbers = band.split(['M', 'Z']).nth(1).unwrap().split(' ');
    let numbers: Vec<f64> = numbers.map(|number| number.parse().unwrap()).collect();
    // The field's 200 m fill 868 px from x = 72, and its north edge is at y = 140.
    let metres =
        |px: &[f64]| [(px[0] - 72.0) / 4.34, 100.0 - (px[1] - 140.0) / 4.34].map(f64::round);
    let corners: Ring = numbers.chunks(2).map(metres).collect();
    assert_eq!(corners, [[18.0, 13.0], [118.0, 13.0], [118.0, 10.0], [18.0, 10.0]]);
}

#[test]
fn a_name_stays_text_in_the_picture_and_the_kml() {
    for file in ["plan.svg", "routes.kml"] {
        let elements = |name| {
            let (text, mut count) = (written(name, file), 0);
            assert!(!text.contains('\u{1}'));
            let mut reader = Reader::from_str(&text);
            loop {
                match reader.read_event().unwrap() {
                    Event::Start(_) | Event::Empty(_) => count += 1,
                    Event::Eof => return count,
                    _ => {}
                }
            }
        };
        assert_eq!(elements("</title></name><b>\"A\" & ]]>\u{1}"), elements("plain"));
    }
}

#[test]
fn an_id_that_cannot_name_its_own_file_is_refused_before_anything_is_written() {
    for ids in [["t1", "a/b"], ["t1", "t1"], ["", "t1"]] {
        let disk = Disk::new();
        assert_refused(write(&disk, NAME, ids), &["cannot name a file"]);
        assert_eq!(disk.path().read_dir().unwrap().count(), 0);
    }
}
