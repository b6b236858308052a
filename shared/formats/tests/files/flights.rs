//! The files of a drone's sorties.

use std::fs;

use headland_formats::{Drawing, DrawnVehicle, Flights, read_route, write_plan};
use headland_geometry::{Footprint, Frame, Route, Size, Waypoint};
use serde_json::Value;

use crate::disk::Disk;
use crate::samples::ORIGIN;

/// Out at 30 m, a lane with the camera on, and back at 40 m.
fn sortie(y: f64) -> Route {
    let legs = [(0.0, 0.0, 0, 30.0), (0.0, y, 1, 30.0), (80.0, y, 0, 40.0), (0.0, 0.0, 0, 40.0)];
    let leg = |(x, y, camera, alt_m)| Waypoint {
        sections: vec![camera],
        alt_m: Some(alt_m),
        ..Waypoint::new((x, y).into(), 5.0)
    };
    Route::new(legs.map(leg).to_vec()).unwrap()
}

/// The names of the files that are there afterwards.
fn write(disk: &Disk, count: u32) -> Vec<String> {
    let sorties = Vec::from_iter((1..=count).map(|it| sortie(20.0 * f64::from(it))));
    let route = &Route::new(sorties.iter().flat_map(|it| it.points().to_vec()).collect()).unwrap();
    let flights = Some(Flights { sorties, photo_every_m: Some(12.5), swath_m: Some(20.0) });
    let footprint = Footprint { body: Size { length_m: 0.6, width_m: 0.6 }, implement: None };
    let routes = vec![DrawnVehicle { id: "d1", route, footprint, flights }];
    let drawing =
        Drawing { name: "Survey", frame: Frame::new(ORIGIN), field: None, treat: None, routes };
    write_plan(disk.path(), &drawing).unwrap();
    let files = disk.path().read_dir().unwrap().map(|it| it.unwrap().file_name());
    let mut names = Vec::from_iter(files.map(|it| it.into_string().unwrap()));
    names.sort();
    names
}

fn json(disk: &Disk, name: &str) -> Value {
    serde_json::from_slice(&fs::read(disk.path().join(name)).unwrap()).unwrap()
}

#[test]
fn a_sortie_takes_off_triggers_the_camera_on_its_lane_and_lands() {
    let disk = Disk::new();
    write(&disk, 2);
    let wanted = [
        [22., 0., 0., 30.],
        [178., 1., -1., 0.],
        [16., 0., 0., 30.],
        [206., 12.5, 1., 0.],
        [16., 0., 0., 30.],
        [16., 0., 0., 40.],
        [206., 0., 0., 0.],
        [16., 0., 0., 40.],
        [21., 0., 0., 0.],
    ];
    let mission = &json(&disk, "d1.2.plan")["mission"];
    let item = |it: &Value| {
        let fields = [&it["command"], &it["params"][0], &it["params"][2], &it["params"][6]];
        fields.map(|it| it.as_f64().unwrap())
    };
    assert_eq!(Vec::from_iter(mission["items"].as_array().unwrap().iter().map(item)), wanted);
    assert_eq!(mission["vehicleType"], 2);
    let text = fs::read_to_string(disk.path().join("d1.2.waypoints")).unwrap();
    let row =
        |line: &str| [3, 4, 6, 10].map(|at| line.split('\t').nth(at).unwrap().parse().unwrap());
    assert_eq!(text.lines().skip(2).map(row).collect::<Vec<[f64; 4]>>(), wanted);
    assert!(!text.contains("NaN") && read_route(&disk.path().join("d1.2.plan"), "d1").is_ok());
}

#[test]
fn the_geojson_gives_each_stretch_its_sortie_and_its_height() {
    let disk = Disk::new();
    write(&disk, 2);
    let document = json(&disk, "routes.geojson");
    let properties = document["features"].as_array().unwrap().iter().map(|it| &it["properties"]);
    let said = properties.map(|it| format!("{} {} {}", it["sortie"], it["alt_m"], it["working"]));
    let wanted = ["1 30.0 false", "1 30.0 true", "1 40.0 false", "2 30.0 false"];
    assert_eq!(Vec::from_iter(said)[..4], wanted);
}

#[test]
fn the_later_sorties_of_an_earlier_plan_are_removed_and_other_files_are_not() {
    let disk = Disk::new();
    assert_eq!(write(&disk, 3).len(), 9);
    fs::write(disk.path().join("d1.4.plan"), r#"{"groundStation": "QGroundControl"}"#).unwrap();
    let left = "d1.4.plan d1.plan d1.waypoints plan.svg routes.geojson routes.kml";
    assert_eq!(write(&disk, 1).join(" "), left);
}
