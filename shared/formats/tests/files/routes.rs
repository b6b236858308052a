//! Drawn routes, and autopilots' missions.

use headland_formats::{DrawnRoute, Error, read_route};
use serde_json::json;

use crate::disk::*;
use crate::samples::*;

fn read(text: impl AsRef<[u8]>) -> Result<DrawnRoute, Error> {
    read_route(&Disk::new().save("route", text), "t1")
}

#[track_caller]
fn assert_is_the_route(read: &DrawnRoute) {
    assert_eq!(read.points.iter().map(|at| [at.lon, at.lat]).collect::<Ring>(), route());
}

#[test]
fn every_format_gives_the_same_route() {
    for files in every_route() {
        assert_is_the_route(&read(&files[0].1).unwrap());
        assert_eq!(facts(&files), json!({ "kind": "route", "waypoints": 3, "length_m": 150.0 }));
    }
    assert_is_the_route(&read(csv(&[route()])).unwrap());
}

#[test]
fn a_plan_gives_the_waypoints_of_surveys_and_of_the_older_layout_and_no_others() {
    let [a, b, [lon, lat]] = route()[..] else { panic!() };
    let survey = json!({ "Items": [plan_item(206, [9.5, 52.5]), plan_item(16, b)] });
    let read = read(plan(vec![
        plan_item(22, [0.0, 0.0]),
        plan_item(16, a),
        json!({ "complexItemType": "survey", "TransectStyleComplexItem": survey }),
        json!({ "complexItemType": "StructureScan" }),
        plan_item(177, [0.0, 0.0]),
        json!({ "command": 21, "frame": 0, "params": [0, 0, 0, 0], "coordinate": [lat, lon, 0] }),
    ]))
    .unwrap();
    assert_is_the_route(&read);
    assert_warns(&read.warnings, "item 4 (\"StructureScan\") stores no waypoints");
    assert_warns(&read.warnings, "jumps are not followed");
}

#[test]
fn a_repeated_waypoint_is_counted_but_not_driven_twice() {
    let text = wpl(&[route(), vec![route()[2]]].concat());
    assert_eq!(facts(&vec![file("r.txt", &text)])["waypoints"], 4);
    assert_is_the_route(&read(text).unwrap());
}

#[test]
fn waypoints_may_have_spaces_commas_or_semicolons_between_their_numbers() {
    for gap in ["   ", ",", ", ", ";"] {
        assert_is_the_route(&read(wpl(&route()).replace('\t', gap) + "# the end").unwrap());
    }
}

#[test]
fn a_short_row_a_local_frame_and_another_version_are_refused_at_their_line() {
    let text = wpl(&route());
    assert_refused(read(&text[..text.len() - 9]), &["route:5:", "not 12"]);
    assert_refused(read(text.replace("\n2\t0\t3", "\n2\t0\t1")), &["route:4:", "frame 1"]);
    assert_refused(read(text.replace("WPL 110", "WPL 120")), &["route:1:", "save it as"]);
}

#[test]
fn lines_that_do_not_join_are_refused() {
    let read = read("LINESTRING (9 52, 9.001 52)\nLINESTRING (9.002 52, 9.003 52)");
    assert_refused(read, &["route:2:", "68.7 m from the end", "join the lines"]);
}
