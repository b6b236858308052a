//! What a good mission file means.

use headland_mission::Mission;
use headland_protocol::{
    Fix, Implement, ImplementKind, Limits, Link, Mishap, Obeys, Policy, Sensor, Vehicle,
    VehicleKind,
};

use crate::farm::{FIELD, Farm, id, rectangle, sprayer, sprayer_on};

const BARE: &str = "[[vehicles]]\nid = \"t1\"\nroute = \"east.geojson\"\n";

#[test]
fn a_vehicle_needs_only_an_id_and_something_to_do() {
    let plan = Farm::new().plan(BARE).unwrap().plan;
    assert_eq!(Vehicle { route: None, ..plan.vehicles[0].clone() }, Vehicle::tractor(id("t1")));
    assert_eq!((plan.limits, plan.policy), (Limits::default(), Policy::RightOfWay));
}

#[test]
fn every_key_of_a_vehicle_reaches_the_plan() {
    let keys = "kind = 'tractor'\nlink = 'mqtt'\nobeys = 'pause'\nlength_m = 4\nwidth_m = 2.5\n\
        turn_radius_m = 5\nbrake_mps2 = 0.5\nwork_speed_kmh = 9\nturn_speed_kmh = 3.6\n\
        position_error_m = 0.3\n\
        implement = { kind = 'flamer', width_m = 2, length_m = 1.5, sections = 3, level = 'high' }";
    let planned = Farm::new().plan(&format!("{BARE}{keys}")).unwrap();
    let route = &planned.routes[&id("t1")];
    let flamer =
        Implement { kind: ImplementKind::Flamer, width_m: 2.0, length_m: 1.5, sections: 3 };
    let expected = Vehicle {
        id: id("t1"),
        kind: VehicleKind::Tractor,
        link: Link::Mqtt,
        obeys: Obeys::Pause,
        length_m: 4.0,
        width_m: 2.5,
        turn_radius_m: 5.0,
        brake_mps2: 0.5,
        work_speed_mps: 2.5,
        turn_speed_mps: 1.0,
        position_error_m: 0.3,
        implement: Some(flamer),
        route: Some(route.id.clone()),
        start: None,
        ..Vehicle::tractor(id("t1"))
    };
    assert_eq!(planned.plan.vehicles, [expected]);
    assert_eq!(route.points[0].sections, [2, 2, 2]);
}

#[test]
fn every_limit_can_be_set() {
    let (mut expected, mut text) = (Limits::default(), "[limits]\n".to_owned());
    for (value, (key, limit)) in (2..).zip(expected.by_key()) {
        *limit = f64::from(value);
        text += &format!("{key} = {value}\n");
    }
    assert_eq!(Farm::new().plan(&(text + BARE)).unwrap().plan.limits, expected);
}

#[test]
fn a_vehicle_never_turns_faster_than_it_works() {
    let farm = Farm::new();
    for (keys, warnings) in [("", 0), ("turn_speed_kmh = 5", 1)] {
        let text = format!("{BARE}work_speed_kmh = 1.8\n{keys}");
        assert_eq!(farm.load(&text).unwrap().warnings().len(), warnings);
        assert_eq!(farm.plan(&text).unwrap().plan.vehicles[0].turn_speed_mps, 0.5);
    }
}

#[test]
fn every_kind_of_fault_reaches_the_script() {
    let kinds = [
        ("'speed', by_kmh = -1", Mishap::Speed { by_kmh: -1.0 }),
        ("'slow-turns', factor = 0.5", Mishap::SlowTurns { factor: 0.5 }),
        ("'drift', right_m = 2", Mishap::Drift { right_m: 2.0 }),
        ("'silence'", Mishap::Silence),
        ("'sensor-silence', sensor = 'gnss'", Mishap::SensorSilence { sensor: Sensor::Gnss }),
        ("'nozzle', sections = [1, 12]", Mishap::Nozzle { sections: vec![1, 12], stuck_at: 0 }),
        ("'fix', fix = 'dgps', jump_m = 1", Mishap::Fix { fix: Fix::Dgps, jump_m: 1.0 }),
        ("'stall'", Mishap::Stall),
        ("'on-board', code = 'acme-17'", Mishap::OnBoard { code: "acme-17".into() }),
        ("'skip', ahead_m = 9", Mishap::Skip { ahead_m: 9.0 }),
        ("'manual'", Mishap::Manual),
    ];
    let farm = Farm::new();
    for (keys, mishap) in kinds {
        let faults = format!("faults = [{{ vehicle = 't1', at_s = 3, for_s = 4, kind = {keys} }}]");
        let planned = farm.plan(&format!("{faults}\n{}", sprayer_on("t1", "east"))).unwrap();
        let fault = &planned.script.faults[0];
        assert_eq!((fault.at_s, fault.for_s, &fault.mishap), (3.0, Some(4.0), &mishap));
        assert_eq!(planned.script.mission, planned.plan.mission);
    }
}

#[test]
fn a_misspelt_on_board_code_is_passed_on_with_a_warning() {
    let fault = "[[faults]]\nvehicle = 't1'\nkind = 'on-board'\ncode = 'pto-eror'";
    let mission = Farm::new().load(&format!("{BARE}{fault}")).unwrap();
    assert!(mission.warnings()[0].ends_with("did you mean \"pto-error\"?"));
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let farm = Farm::new();
    let text = format!("name = \"Peña\"\n{BARE}");
    let clean = farm.load(&text).unwrap();
    let utf_16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let copies: [Vec<u8>; 5] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        utf_16(format!("\u{feff}{text}")),
        utf_16(text.clone()),
        text.chars().map(|latin_1| latin_1 as u8).collect(),
    ];
    for bytes in copies {
        let copy = Mission::load(&farm.write("copy.toml", bytes)).unwrap();
        assert_eq!((copy.name(), copy.fingerprint()), ("Peña", clean.fingerprint()));
    }
}

#[test]
fn the_fingerprint_ignores_comments_paths_and_stated_defaults() {
    let farm = Farm::new();
    farm.write("lines/a.geojson", std::fs::read(farm.path("east.geojson")).unwrap());
    let same = "# Monday\n\n[[vehicles]]\nroute = 'lines\\a.geojson'\nwidth_m = 1.70\nid = 't1'";
    assert_eq!(farm.load(same).unwrap().fingerprint(), farm.load(BARE).unwrap().fingerprint());
}

#[test]
fn the_fingerprint_changes_with_any_edit_that_matters() {
    let farm = Farm::new();
    let text = format!("{FIELD}{BARE}");
    let fingerprint = |text: &str| farm.load(text).unwrap().fingerprint().to_owned();
    let mut all = vec![
        fingerprint(&text),
        fingerprint(&format!("name = 'Other'\n{text}")),
        fingerprint(&format!("{text}width_m = 1.8")),
        fingerprint(&format!("{text}[limits]\nlease_s = 2")),
        fingerprint(&format!("{text}[traffic]\npolicy = 'predictive'")),
        fingerprint(&format!("{text}[[faults]]\nvehicle = 't1'\nkind = 'stall'")),
        fingerprint(&format!("{FIELD}margin_m = 1\n{BARE}")),
        fingerprint(&format!("{FIELD}treat = 'field.geojson'\n{BARE}")),
    ];
    farm.line("east.geojson", &[(-20.0, 20.0), (80.0, 20.1)]);
    all.push(fingerprint(&text));
    farm.polygons("field.geojson", &[("Home", rectangle(0.0, 0.0, 60.0, 41.0))]);
    all.push(fingerprint(&text));
    assert_eq!(all.iter().collect::<std::collections::BTreeSet<_>>().len(), all.len());
}

#[test]
fn the_fingerprint_is_the_one_that_earlier_releases_stored() {
    let farm = Farm::new();
    farm.write("east.geojson", r#"{"type":"LineString","coordinates":[[5.2,52.1],[5.201,52.1]]}"#);
    farm.write("field.wkt", "POLYGON((5.2 52.1, 5.201 52.1, 5.201 52.101, 5.2 52.1))");
    let text = format!("[field]\nboundary = 'field.wkt'\n{}", sprayer_on("t1", "east"));
    assert_eq!(farm.load(&text).unwrap().fingerprint(), "bb6337d8f0907d45c6578fb7bc5915dc");
}

#[test]
fn select_takes_a_name_or_a_number() {
    let farm = Farm::new();
    let fields = [("A", rectangle(0.0, 0.0, 50.0, 50.0)), ("B", rectangle(60.0, 0.0, 40.0, 50.0))];
    farm.polygons("field.geojson", &fields);
    for (select, area_m2) in [("1", 2500.0), ("2", 2000.0), ("'B'", 2000.0)] {
        let planned = farm.plan(&format!("{FIELD}select = {select}\n{BARE}")).unwrap();
        assert_eq!(planned.figures.field.unwrap().area_m2.round(), area_m2);
    }
    let complaint = farm.complaint(&format!("{FIELD}{}", sprayer("t1")));
    assert!(complaint.contains("holds 2 fields; set `select`"), "{complaint}");
}
