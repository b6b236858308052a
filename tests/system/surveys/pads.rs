//! Pads that leave room for other drones, and for tractors.

use super::{SURVEY, drone, is_covered, planned};
use crate::farm::Farm;

const TRACTOR: &str = "[[vehicles]]\nid = 't1'\nlink = 'sim'\nwork_speed_kmh = 12\n\
    implement = { kind = 'sprayer-boom' }\n";

const WEST: &str = "route = 'west.geojson'";

/// So far north of the middle of the field.
fn start(north_m: f64) -> String {
    format!("start = {{ lat = {}, lon = -3.5 }}", 40.3 + north_m / 111_040.0)
}

#[test]
fn pads_too_close_to_land_on_are_refused() {
    let pair = |one: &str, other: &str| {
        planned(&format!("{SURVEY}{}{}", drone("d1", one), drone("d2", other)))
    };
    for (one, other) in [
        (start(0.0), start(0.0)),
        (start(0.0), start(1.0)),
        (WEST.into(), start(1.0)),
        (WEST.into(), WEST.into()),
        (WEST.into(), "route = 'east.geojson'".into()),
    ] {
        let error = pair(&one, &other).unwrap_err();
        for part in ["mission.toml:10:", "\"d1\" (line 5)", "put them at least"] {
            assert!(error.contains(part), "{error}");
        }
    }
    is_covered(&mut Farm::of(pair(&start(0.0), &start(3.5)).unwrap(), |_| {}));
}

#[test]
fn a_pad_in_a_tractors_way_is_refused() {
    for lines in ["", &start(0.0), WEST] {
        let error = planned(&format!("{SURVEY}{}{TRACTOR}", drone("d1", lines))).unwrap_err();
        for part in ["mission.toml:5:", "\"t1\"", "outside the field", "margin_m"] {
            assert!(error.contains(part), "{error}");
        }
    }
}

#[test]
fn beside_a_tractor_a_pad_is_found_in_the_margin_and_both_finish() {
    let text = format!("margin_m = 20\n{SURVEY}{}{TRACTOR}", drone("d1", ""));
    is_covered(&mut Farm::of(planned(&text).unwrap(), |_| {}));
}
