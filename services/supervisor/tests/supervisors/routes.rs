//! Routes for a tractor with a boom of 12 sections, which turns with a radius of 3 m.

use std::f64::consts::PI;

use headland_geometry::{Route, Waypoint};

pub const WORK_MPS: f64 = 3.0 / 3.6;
const TURN_MPS: f64 = 2.0 / 3.6;

fn leg(x: f64, y: f64, speed_mps: f64, level: u8) -> Waypoint {
    Waypoint { sections: vec![level; 12], ..Waypoint::new((x, y).into(), speed_mps) }
}

/// 100 m eastwards, treated from 10 to 60 m and from 80 m on.
pub fn straight() -> Route {
    let legs = [(0.0, 0), (10.0, 1), (60.0, 0), (80.0, 1), (100.0, 0)];
    Route::new(legs.map(|(x, level)| leg(x, 0.0, WORK_MPS, level)).to_vec()).unwrap()
}

/// Three swaths of 40 m, 6 m apart, with patches for the left sections and slower turns between.
pub fn swaths() -> Route {
    let mut points = Vec::new();
    for (y, way) in [(0.0, 1.0), (6.0, -1.0), (12.0, 1.0)] {
        for (into_m, open) in [(0.0, 12), (25.0, 0), (27.0, 4), (27.5, 7), (29.0, 0), (32.0, 12)] {
            let sections = (0..12).map(|section| u8::from(section < open)).collect();
            points.push(Waypoint { sections, ..leg(20.0 + way * (into_m - 20.0), y, WORK_MPS, 0) });
        }
        for step in 0..if y < 12.0 { 16 } else { 1 } {
            let (sin, cos) = (f64::from(step) * PI / 16.0).sin_cos();
            points.push(leg(20.0 + way * (20.0 + 3.0 * sin), y + 3.0 - 3.0 * cos, TURN_MPS, 0));
        }
    }
    Route::new(points).unwrap()
}

/// As a user might draw it: two right angles and a hairpin, all treated.
pub fn drawn() -> Route {
    let corners = [(0.0, 0.0), (20.0, 0.0), (20.0, 15.0), (45.0, 15.0), (28.0, 25.0)];
    Route::new(corners.map(|(x, y)| leg(x, y, WORK_MPS, 1)).to_vec()).unwrap()
}

/// Forwards, back over the same ground, and forwards again.
pub fn shunt() -> Route {
    let back = Waypoint { reverse: true, ..leg(15.0, 0.0, TURN_MPS, 0) };
    let ahead = |x, level| leg(x, 0.0, WORK_MPS, level);
    Route::new(vec![ahead(0.0, 1), back, ahead(8.0, 0), ahead(30.0, 0)]).unwrap()
}
