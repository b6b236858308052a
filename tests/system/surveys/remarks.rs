//! What the commands tell the user of a survey that will not go as meant.

use std::process::Command;

use super::{SURVEY, drone, written};

/// All that a command prints about a mission.
fn told(command: &str, text: &str) -> String {
    let folder = written(text);
    let mut headland = Command::new(env!("CARGO_BIN_EXE_headland"));
    headland.current_dir(folder.path()).args([command, "mission.toml", "--out", "out"]);
    let output = headland.output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn fractions_given_as_percentages_are_remarked_on() {
    let camera = "{ focal_mm = 8.8, sensor_width_mm = 13.2, width_px = 5472, height_px = 3648 }";
    let drone = drone("d1", &format!("reserve_pct = 0.2\ncamera = {camera}"));
    let text = told("plan", &format!("[survey]\ngsd_cm = 1\noverlap_pct = 0.7\n{drone}"));
    assert!(text.contains("for 70 %, write 70") && text.contains("for 20 %, write 20"), "{text}");
}

#[test]
fn a_plan_that_leaves_ground_out_is_remarked_on() {
    let plan =
        |planner| told("plan", &format!("{SURVEY}planner = '{planner}'\n{}", drone("d1", "")));
    let (gappy, whole) = (plan("wavefront"), plan("lanes"));
    assert!(gappy.contains("warning: the routes photograph only"), "{gappy}");
    assert!(whole.contains("Wrote") && !whole.contains("warning"), "{whole}");
}

#[test]
fn a_survey_that_never_leaves_the_ground_names_the_wind() {
    let gale = "[simulation]\nwind = { speed_mps = 16 }";
    let text = told("simulate", &format!("{SURVEY}{}", drone("d1", gale)));
    assert!(text.contains("m/s of wind") && !text.contains("given no route"), "{text}");
}
