//! Drones that are held for a while, and then carry on.

use headland_protocol::RequestAction;

use super::{SURVEY, drone, is_covered, planned, survey};
use crate::farm::Farm;

fn alone(lines: &str) -> Farm {
    Farm::of(planned(&format!("{SURVEY}{}", drone("d1", lines))).unwrap(), |_| {})
}

#[test]
fn a_survey_goes_on_after_a_long_gale() {
    let gust = "kind = 'wind-gust'\nat_s = 60\nspeed_mps = 14\nfor_s = 500";
    let mut farm = alone(&format!("[[faults]]\nvehicle = 'd1'\n{gust}"));
    is_covered(&mut farm);
    assert!(farm.now_s() > 560.0 && !farm.raised("high-wind").is_empty());
}

#[test]
fn a_drone_that_was_landed_for_long_climbs_with_its_camera_off_and_carries_on() {
    let mut farm = alone("");
    farm.run(70.0);
    farm.ask(RequestAction::Land, Some("d1"));
    farm.run(500.0);
    assert_eq!(farm.truth("d1").alt_m, 0.0);
    farm.ask(RequestAction::Resume, Some("d1"));
    is_covered(&mut farm);
    let alt_m = survey(&farm).layers[0].alt_m;
    for truth in farm.track("d1").iter().filter(|it| it.sections == [1]) {
        assert!((truth.alt_m - alt_m).abs() < 1.0, "{truth:?}");
    }
}
