//! What a mission file gives the agents to negotiate over.

use headland_geometry::{Frame, distance_m};
use headland_mission::{Mission, Planned};
use headland_protocol::survey::Layer;
use headland_service::Random;
use rand::SeedableRng;

use crate::fields::{self, COMB};

const FIELD: &str = "[field]\nboundary = 'field.geojson'\n";

/// One pixel spans a centimetre from 40 m.
const CAMERA: &str =
    "camera = { focal_mm = 10, sensor_width_mm = 10, width_px = 4000, height_px = 3000 }";

fn plan(head: &str, drones: usize, each: &str) -> Result<Planned, String> {
    let (folder, _) = fields::write(COMB);
    let drone = |it| format!("[[vehicles]]\nid = 'd{it}'\nkind = 'drone'\nlink = 'sim'\n{each}\n");
    let path = folder.path().join("mission.toml");
    std::fs::write(&path, format!("{head}\n{}", String::from_iter((0..drones).map(drone))))
        .unwrap();
    let planned = Mission::load(&path).and_then(|it| it.plan(&mut Random::seed_from_u64(0)));
    planned.map_err(|error| error.to_string())
}

fn layers(planned: &Planned) -> &[Layer] {
    &planned.plan.survey.as_ref().unwrap().layers
}

#[test]
fn the_camera_the_resolution_and_the_overlap_give_height_and_swath() {
    let planned =
        plan(&format!("{FIELD}[survey]\ngsd_cm = 1\noverlap_pct = 25"), 2, CAMERA).unwrap();
    let figures = layers(&planned).iter().flat_map(|it| [it.alt_m, it.swath_m, it.photo_every_m]);
    let millimetres: Vec<_> = figures.map(|it| (it * 1000.0).round() as u32).collect();
    assert_eq!(millimetres, [40_000, 30_000, 22_500, 32_500, 24_375, 18_281]);
}

#[test]
fn fifteen_drones_get_pads_and_layers_apart_and_none_flies_over_120_m() {
    let planned = plan("[survey]\nboundary = 'field.geojson'\nswath_m = 20", 15, "").unwrap();
    let frame = Frame::new(planned.plan.origin);
    let pads = planned.plan.vehicles.iter().map(|it| frame.to_local(it.start.unwrap().position()));
    let all: Vec<_> = pads.zip(layers(&planned)).collect();
    for (index, (pad, layer)) in all.iter().enumerate() {
        assert!((10.0..=120.0).contains(&layer.alt_m));
        for (other, above) in &all[..index] {
            assert!(distance_m(*pad, *other) > 15.0 && (layer.alt_m - above.alt_m).abs() > 7.0);
        }
    }
    assert!(all.len() == 15 && planned.warnings.is_empty());
    assert!(planned.plan.vehicles.iter().all(|it| it.has_more && it.route.is_none()));
}

#[test]
fn drones_share_a_height_rather_than_lose_resolution_and_the_user_is_told() {
    let planned = plan(&format!("{FIELD}[survey]\ngsd_cm = 0.5"), 3, CAMERA).unwrap();
    let heights: Vec<_> = layers(&planned).iter().map(|it| (it.alt_m * 10.0).round()).collect();
    assert_eq!(heights, [200.0, 125.0, 200.0]);
    assert!(planned.warnings[0].contains("share a height"), "{:?}", planned.warnings);
}

#[test]
fn a_survey_that_cannot_be_flown_is_refused_with_its_line_and_a_remedy() {
    let outside = "start = { lat = 40.2999, lon = -3.499 }";
    for (survey, each, complaint) in [
        ("", "", "has nothing to do; give it a route, or add a [survey]"),
        ("[survey]", "", ":3: [survey]: swath_m is missing"),
        ("[survey]\nswath_m = nan", "", ":4: [survey]: swath_m is NaN, but must be from 1"),
        ("[survey]\nswath = 20", "", "did you mean \"swath_m\"?"),
        ("[survey]\nswath_m = 20\ngsd_cm = 2", CAMERA, "not both"),
        ("[survey]\ngsd_cm = 2", "", ":4: [survey]: gsd_cm needs each drone's camera"),
        ("[survey]\ngsd_cm = 0.1", CAMERA, "only from 4.0 m"),
        ("[survey]\ngsd_cm = 2", "camera = { focal_mm = 9 }", "sensor_width_mm is missing"),
        ("[survey]\nswath_m = 20\nplanner = 'lane'", "", "did you mean \"lanes\"?"),
        ("[survey]\nswath_m = 20\nmargin_m = 5", "", ":5: [survey]: margin_m goes with a boundary"),
        ("[survey]\nswath_m = 20", outside, "11.1 m outside the field"),
    ] {
        let error = plan(&format!("{FIELD}{survey}"), 1, each).unwrap_err();
        assert!(error.contains(complaint), "{error}");
    }
    plan(&format!("{FIELD}margin_m = 15\n[survey]\nswath_m = 20"), 1, outside).unwrap();
}
