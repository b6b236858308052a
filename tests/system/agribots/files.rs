//! Rows from a mission file, and what is refused.

use headland_geometry::Frame;
use headland_mission::Planned;

use super::plot::*;
use crate::farm::ORIGIN;

const SPACED: &str = "[[vehicles]]\nid = 'a1'\nkind = 'agribot'\nrow_spacing_m = 3\n";

fn rectangle([x, y, to_x, to_y]: [f64; 4]) -> [[f64; 2]; 5] {
    let corners = [(x, y), (to_x, y), (to_x, to_y), (x, to_y), (x, y)];
    corners.map(|(x, y)| place(x, y)).map(|at| [at.lon, at.lat])
}

/// `f.geojson` is the first rectangle, with the others as holes.
fn over(rectangles: &[[f64; 4]], text: &str) -> Result<Planned, String> {
    let folder = tempfile::tempdir().unwrap();
    let rings: Vec<_> = rectangles.iter().copied().map(rectangle).collect();
    let polygon = serde_json::json!({ "type": "Polygon", "coordinates": rings });
    std::fs::write(folder.path().join("f.geojson"), polygon.to_string()).unwrap();
    plan_in(folder.path(), text)
}

/// How many rows there are, and the span of the first.
fn shape(planned: Result<Planned, String>) -> (usize, f64) {
    let rows = rows_of(&planned.unwrap());
    (rows.len(), Frame::new(rows[0][0]).range_m(rows[0][1]).round())
}

#[test]
fn rows_run_the_long_way_where_the_ropes_reach_and_the_carts_keep_to_the_margin() {
    let field =
        |margin_m: f64| format!("[field]\nboundary = 'f.geojson'\nmargin_m = {margin_m}\n{SPACED}");
    assert_eq!(shape(over(&[[0.0, 0.0, 90.0, 30.0]], &field(5.0))), (10, 90.0));
    assert_eq!(shape(over(&[[0.0, 0.0, 90.0, 30.0]], &field(0.0))), (10, 86.0));
    assert_eq!(shape(over(&[[0.0, 0.0, 150.0, 30.0]], &field(5.0))), (50, 30.0));
    let own = format!("{SPACED}area = 'f.geojson'\nrow_heading_deg = 0\n");
    assert_eq!(shape(over(&[[0.0, 0.0, 90.0, 30.0]], &own)), (30, 30.0));
}

#[test]
fn the_footprint_holds_both_carts_at_every_row() {
    let rows = [[0.0, 0.0, 60.0, 8.0], [-1.0, 4.0, 60.5, 12.0], [-1.0, 8.0, 61.0, 16.0]];
    let planned = plan(&mission(&rows)).unwrap();
    let (vehicle, frame) = (&planned.plan.vehicles[0], Frame::new(ORIGIN));
    let route = planned.routes[&vehicle.id].to_route(&frame).unwrap();
    for ([x, y, to_x, to_y], along_m) in rows.into_iter().zip(route.along_m()) {
        let body = vehicle.footprint().at(route.pose_at(*along_m)).body;
        for ahead_m in [-1.5, 1.5] {
            let corners = [(x - 2.0, y + ahead_m), (to_x + 2.0, to_y + ahead_m)];
            assert!(corners.iter().all(|corner| body.distance_m((*corner).into()) == 0.0));
        }
    }
}

#[test]
fn rows_that_cannot_be_worked_are_refused_with_their_number() {
    let first = [0.0, 0.0, 50.0, 0.0];
    let cases: [(&[[f64; 4]], &str); 6] = [
        (&[[0.0, 0.0, 100.1, 0.0]], "row 1: its span is 100.10 m, but the ropes reach 100 m"),
        (&[[0.0, 0.0, 2.0, 0.0]], "row 1: its span is 2.00 m, but the light cart needs"),
        (&[first, first], "row 2: an end is within 0.45 m"),
        (&[first, [50.0, 3.0, 0.0, 3.0]], "row 2: the carts would cross"),
        (&[first, [3.0, 3.0, 50.0, 3.0]], "row 2: a headland is 45 degrees from square"),
        (&[first, [0.0, 6.0, 50.0, 6.0], [0.0, 3.0, 50.0, 3.0]], "row 3: a cart would turn by 180"),
    ];
    for (rows, said) in cases {
        let error = plan(&mission(rows)).unwrap_err();
        assert!(
            error.contains("mission.toml:5: vehicle \"a1\"") && error.contains(said),
            "{error}"
        );
    }
    assert!(plan(&mission(&[[0.0, 0.0, 100.0, 0.0]])).is_ok());
    let own = format!("{SPACED}area = 'f.geojson'\n");
    assert!(over(&[[0.0, 0.0, 120.0, 110.0]], &own).unwrap_err().contains("ropes reach 100 m"));
    // No row meets this tree, but the rope would between two.
    let with_tree = [[0.0, 0.0, 90.0, 30.0], [41.5, 5.5, 42.5, 6.5]];
    assert!(over(&with_tree, &own).unwrap_err().contains("would meet an obstacle"));
}

#[test]
fn keys_that_are_wrong_for_an_agribot_are_refused() {
    let cases = [
        ("work_speed_kmh = 3", "work_speed_kmh is 3, but must be from 0.3 to 1"),
        ("width_m = 2", "an agribot has no width_m"),
        ("obeys = 'pause'", "must obey \"authority\""),
        ("row_spacing_m = 3", "give either rows or row_spacing_m"),
        ("light_length_m = nan", "light_length_m is NaN"),
        ("power = { battery_w = 5 }", "did you mean \"battery_wh\""),
    ];
    for (line, said) in cases {
        let error = plan(&format!("{}{line}\n", small())).unwrap_err();
        assert!(error.contains("mission.toml:10") && error.contains(said), "{error}");
    }
    assert!(plan(SPACED).is_err());
}
