//! Mission files with an orchard, and the tables of its service.

use std::path::Path;

use headland::Tables;
use headland_mission::{Mission, Planned, demos};
use headland_service::Random;
use rand::SeedableRng;
use serde_json::{Value, json};

use crate::farm::Farm;

const ORCHARD: &str = "[orchard]\nmap = 'orchard.geojson'\n";

fn tractor(id: &str) -> String {
    format!("[[vehicles]]\nid = '{id}'\nkind = 'orchard-tractor'\n")
}

/// Beside the demo's map.
fn plan(text: &str) -> Result<Planned, String> {
    plan_with(text, None).map(|(_, planned)| planned)
}

/// The same, with one more feature on the map.
fn plan_with(text: &str, feature: Option<Value>) -> Result<(Mission, Planned), String> {
    let folder = tempfile::tempdir().unwrap();
    let path =
        demos().iter().find(|it| it.name == "orchard").unwrap().export(folder.path()).unwrap();
    std::fs::write(&path, text).unwrap();
    let map_path = folder.path().join("orchard.geojson");
    let mut map: Value = serde_json::from_slice(&std::fs::read(&map_path).unwrap()).unwrap();
    map["features"].as_array_mut().unwrap().extend(feature);
    std::fs::write(map_path, map.to_string()).unwrap();
    let mission = Mission::load(&path).map_err(|error| error.to_string())?;
    let planned = mission.plan(&mut Random::seed_from_u64(1)).map_err(|error| error.to_string())?;
    Ok((mission, planned))
}

fn complaint_about(name: &str, from: &str, to: &str) -> String {
    let text = std::fs::read_to_string(Path::new("configs").join(name)).unwrap();
    assert!(text.contains(from));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text.replacen(from, to, 1)).unwrap();
    Tables::load(Some(folder.path())).unwrap_err().to_string()
}

#[test]
fn a_mission_that_cannot_be_driven_is_refused_at_its_line() {
    let with = |keys: &str| format!("{ORCHARD}{}{keys}", tractor("t1"));
    for (text, cause) in [
        (tractor("t1"), ":3: vehicle 1: an orchard tractor needs a map"),
        (format!("[orchard]\n{}", tractor("t1")), ":1: [orchard]: map is missing"),
        (with("obeys = 'pause'"), ":6: vehicle \"t1\": an orchard tractor must stop by itself"),
        (with("spray = 'throughout'"), ":6: vehicle \"t1\": spray is for a route of its own"),
        (with("implement = { width_m = 4 }"), "does not fit between rows 1 and 2"),
        (with("turn_radius_m = 12"), "is too narrow to turn in without reversing"),
    ] {
        let complaint = plan(&text).map(drop).unwrap_err();
        assert!(complaint.contains(cause), "{complaint}");
    }
}

#[test]
fn a_field_that_takes_in_rows_of_trees_is_refused() {
    let field = "[field]\nboundary = 'orchard.geojson'\nselect = 1\nmargin_m = 50\n";
    let text = format!("{field}{ORCHARD}{}[[vehicles]]\nid = 't2'\n", tractor("t1"));
    let complaint = plan(&text).map(drop).unwrap_err();
    assert!(complaint.contains(":5: [orchard]: row 1 reaches into [field]"), "{complaint}");
}

#[test]
fn what_is_on_the_map_and_is_no_row_is_not_taken_for_one() {
    let with = |kind: &str, shape: &str, coordinates: Value| {
        let geometry = json!({"type": shape, "coordinates": coordinates});
        let feature =
            json!({"type": "Feature", "properties": {"kind": kind}, "geometry": geometry});
        plan_with(&format!("{ORCHARD}{}", tractor("t1")), Some(feature))
    };
    let line = json!([[12.301, 55.671], [12.302, 55.671]]);
    let complaint = with("pipe", "LineString", line.clone()).map(drop).unwrap_err();
    assert!(complaint.contains("has the kind \"pipe\", but every line"), "{complaint}");
    let warnings = with("row", "LineString", line).unwrap().1.warnings;
    assert!(warnings.concat().contains("lies in no zone of trees"), "{warnings:?}");
    let (mission, _) = with("obstacle", "Point", json!([12.301, 55.6703])).unwrap();
    assert!(mission.warnings().concat().contains("its points are left out"));
}

#[test]
fn two_tractors_share_the_alleys_and_keep_apart() {
    let planned = plan(&format!("{ORCHARD}{}{}", tractor("t1"), tractor("t2"))).unwrap();
    assert!(planned.routes.values().all(|route| (170.0..260.0).contains(&route.length_m())));
    Farm::of(planned, |_| {}).completes();
}

#[test]
fn rules_that_would_spray_or_stray_against_what_is_seen_are_refused() {
    for (from, to, cause) in [
        ("may_spray = false", "may_spray = true", "would still spray"),
        ("use_rows = false, may_spray", "may_spray", "would still steer by the rows"),
        ("after_s = 2", "after_s = 20", "would still spray"),
        ("obstacle = \"wait\"", "obstacle = \"detour\"", "would still leave its alley"),
        ("blocked = true", "blokced = true", "did you mean \"blocked\"?"),
    ] {
        let complaint = complaint_about("orchard-rules.toml", from, to);
        assert!(complaint.contains(cause) && complaint.contains("rules.toml:"), "{complaint}");
    }
}

#[test]
fn a_damaged_model_or_one_of_a_later_release_is_refused() {
    for (from, to, cause) in [
        ("\"version\":1", "\"version\":2", "has version 2"),
        ("\"cuts\":[", "\"cuts\":[1e9,", "out of order"),
        ("\"share\":", "\"share\":-", "do not add up"),
        ("\"levels\":[", "\"levels\":[[1.0],", "do not fit"),
        ("\"views\"", "views", "is damaged"),
    ] {
        let complaint = complaint_about("orchard-model.json", from, to);
        assert!(complaint.contains(cause) && complaint.contains("headland train"), "{complaint}");
    }
}
