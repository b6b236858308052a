//! `headland train`.

use headland::Tables;
use headland_orchard::semantic::Eyes;

use super::confusion::Confusion;
use super::run::Run;
use super::scenario::{Scenario, Trouble};
use crate::process::Shed;

#[test]
fn a_model_learned_from_one_tour_knows_another_orchard_and_bad_tours_are_refused() {
    let shed = Shed::new().with_lane();
    shed.run("demo orchard --export tour", 0);
    shed.run("simulate tour/mission.toml --out log", 0);
    let ran = shed.run("train log/mission.mcap --out own/orchard-model.json", 0);
    assert!(ran.stdout.contains("Cherry orchard") && ran.stdout.contains("laser alone"));

    let tables = Tables::load(Some(&shed.path("own"))).unwrap();
    assert_ne!(tables.orchard.model, Tables::load(None).unwrap().orchard.model);
    let (scenario, mut confusion) =
        (Scenario::new(7_300, Trouble::None, false).unwrap(), Confusion::default());
    let run = Run::of(&scenario.planned, &tables, scenario.seed, None).unwrap();
    confusion.add(&scenario, &run, &tables.orchard.model, Eyes::Laser);
    assert!(confusion.right_pct()[0] > 80.0, "{confusion}");

    shed.write("dense.geojson", &shed.read("tour/orchard.geojson").replace("sparse", "dense"));
    shed.write("junk.mcap", "no recording");
    shed.run("simulate lane.toml --out lane", 0);
    for (line, cause) in [
        ("train log/mission.mcap --zones dense.geojson", "0 scans of sparse-trees"),
        ("train log/mission.mcap --out log/mission.mcap", "that is an input"),
        ("train lane/mission.mcap", "has no [orchard]"),
        ("train junk.mcap", "junk.mcap"),
    ] {
        let ran = shed.run(line, 2);
        assert!(ran.stderr.contains(cause), "{}", ran.stderr);
    }
    assert!(!shed.path("orchard-model.json").exists());
}

#[test]
fn a_model_of_the_first_version_is_still_read() {
    let shed = Shed::new();
    shed.write("orchard-model.json", include_str!("../stored/orchard-model-1.json"));
    assert!(!Tables::load(Some(&shed.path(""))).unwrap().orchard.model.has_stereo());
}
