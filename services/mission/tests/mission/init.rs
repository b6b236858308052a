//! The first mission file for a field.

use headland_mission::{Select, init};

use crate::farm::{Farm, assert_near, plan_file, rectangle};

#[test]
fn the_file_runs_as_it_stands_from_a_folder_that_is_not_there_yet() {
    let farm = Farm::new();
    let name = "Ann's \"top\" {field} \\ #2";
    let field = farm.polygons("my maps/it's.geojson", &[(name, rectangle(0.0, 0.0, 80.0, 60.0))]);
    let text = init(&field, &farm.path("new/2027/mission.toml"), None, 2).unwrap();
    assert!(text.contains("../../my maps/it's.geojson"), "{text}");
    let planned = plan_file(&farm.write("new/2027/mission.toml", text));
    assert_eq!((planned.plan.name.as_str(), planned.routes.len()), (name, 2));
}

#[test]
fn of_several_fields_the_largest_is_taken_and_the_others_are_listed() {
    let farm = Farm::new();
    let fields = [
        ("Flat", vec![(0.0, 0.0), (0.0, 0.0), (0.0, 0.0), (0.0, 0.0)]),
        ("Small", rectangle(0.0, 0.0, 40.0, 40.0)),
        ("Large", rectangle(50.0, 0.0, 50.0, 40.0)),
    ];
    let (field, path) = (farm.polygons("farm.geojson", &fields), farm.path("mission.toml"));
    for (select, area_m2, other) in [
        (None, 2000.0, "#   2: \"Small\", 0.16 ha"),
        (Some(Select::Name("small".into())), 1600.0, "#   3: \"Large\", 0.20 ha"),
    ] {
        let text = init(&field, &path, select.as_ref(), 1).unwrap();
        assert!(text.contains(other), "{text}");
        assert_near(farm.plan(&text).unwrap().figures.field.unwrap().area_m2, area_m2, 0.1);
    }
}

#[test]
fn what_is_commented_out_works_when_it_is_put_back() {
    let farm = Farm::new();
    let text = init(&farm.path("field.geojson"), &farm.path("mission.toml"), None, 1).unwrap();
    farm.polygons("weeds.geojson", &[("", rectangle(0.0, 0.0, 9.0, 30.0))]);
    farm.polygons("pylons.geojson", &[("", rectangle(30.0, 30.0, 2.0, 2.0))]);
    farm.line("t1.geojson", &[(5.0, 5.0), (50.0, 5.0)]);
    let is_code = |line: &&str| line.contains(" = ") || line.starts_with("[[");
    let restored = |line| str::strip_prefix(line, "# ").filter(is_code).unwrap_or(line);
    let planned = farm.plan(&text.lines().map(restored).collect::<Vec<_>>().join("\n")).unwrap();
    assert_eq!((planned.script.faults.len(), planned.plan.field.len()), (1, 2));
}

#[test]
fn no_file_is_made_for_no_tractors_or_for_a_plot_that_none_fits() {
    let farm = Farm::new();
    let path = farm.path("mission.toml");
    assert!(init(&farm.path("field.geojson"), &path, None, 0).is_err());
    let bed = farm.polygons("bed.geojson", &[("", rectangle(0.0, 0.0, 2.0, 2.0))]);
    let complaint = init(&bed, &path, None, 1).unwrap_err().to_string();
    assert!(complaint.contains("bed.geojson: ") && complaint.contains("room"), "{complaint}");
}
