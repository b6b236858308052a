//! The built-in missions.

use headland_mission::{Mission, demos};
use headland_protocol::{Link, Vehicle, VehicleKind};

use crate::farm::{Farm, random};

#[test]
fn every_demo_plans_without_a_warning_and_gives_every_vehicle_work() {
    let farm = Farm::new();
    let names: Vec<_> = demos().iter().map(|demo| demo.name).collect();
    assert_eq!(
        names,
        ["spray", "implements", "rhea-single", "rhea-pair", "vineyard", "orchard", "cable"]
    );
    for demo in demos() {
        let mission = Mission::load(&demo.export(&farm.path(demo.name)).unwrap()).unwrap();
        let planned = mission.plan(&mut random()).unwrap();
        assert_eq!([mission.warnings(), &planned.warnings].concat(), [""; 0], "{}", demo.name);
        let has_work = |it: &Vehicle| it.link == Link::Sim && (it.route.is_some() || it.has_more);
        assert!(planned.plan.vehicles.iter().all(has_work));
        if planned.plan.vehicles.iter().any(|it| it.kind != VehicleKind::Tractor) {
            // What the other kinds cover shows only when they run, as in the system's tests.
            continue;
        }
        let field = planned.figures.field.unwrap();
        assert!(field.treated_m2 >= 0.97 * field.target_m2, "{}: {field:?}", demo.name);
        for fault in &planned.script.faults {
            let figures = planned.figures.vehicles.iter().find(|it| it.id == fault.vehicle);
            assert!(fault.at_s < figures.unwrap().expected_s, "{}: {fault:?}", demo.name);
        }
    }
}

#[test]
fn an_export_that_would_overwrite_a_file_writes_none() {
    let farm = Farm::new();
    let own = farm.write("demo/weeds.geojson", "mine");
    let complaint = demos()[0].export(&farm.path("demo")).unwrap_err().to_string();
    assert!(complaint.contains("weeds.geojson: this file is there already"), "{complaint}");
    assert_eq!(std::fs::read_to_string(own).unwrap(), "mine");
    assert!(!farm.path("demo/mission.toml").exists());
}
