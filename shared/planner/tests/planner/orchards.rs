//! The alley planner, judged by plain geometry in the metres that the maps were drawn in.

use std::f64::consts::PI;

use geo::{Coord, Distance, Euclidean, LineString, Polygon};
use headland_geometry::{Frame, Kinks, LatLon, Route};
use headland_planner::orchard::{Chart, OrchardError, Tractor, complete_map, plan};
use headland_protocol::{Implement, ImplementKind, Vehicle};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

type Line = Vec<(f64, f64)>;

fn frame() -> Frame {
    Frame::new(LatLon { lat: 55.67, lon: 12.3 })
}

fn degrees(line: &Line) -> Value {
    let places = line.iter().map(|&at| frame().to_lat_lon(at.into()));
    places.map(|at| json!([at.lon, at.lat])).collect()
}

fn read(rows: &[Line], zones: &[(&str, Line)], headland_m: f64) -> Result<Chart, String> {
    let feature = |kind: &str, shape: &str, coordinates| {
        let geometry = json!({"type": shape, "coordinates": coordinates});
        json!({"type": "Feature", "properties": {"kind": kind}, "geometry": geometry})
    };
    let rows = rows.iter().map(|row| feature("row", "LineString", degrees(row)));
    let zones = zones.iter().map(|(kind, it)| feature(kind, "Polygon", json!([degrees(it)])));
    let features = Vec::from_iter(rows.chain(zones));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.geojson");
    let map = json!({"type": "FeatureCollection", "features": features});
    std::fs::write(&path, map.to_string()).unwrap();
    let file = complete_map(&path, 1.6, headland_m).map_err(|error| error.to_string())?;
    Ok(Chart::new(&file.map, &[], &frame()))
}

fn rows(count: usize) -> Vec<Line> {
    (0..count).map(|it| it as f64 * 4.5).map(|y| vec![(0.0, y), (40.0, y)]).collect()
}

fn rectangle(x: f64, y: f64, to_x: f64, to_y: f64) -> Line {
    vec![(x, y), (to_x, y), (to_x, to_y), (x, to_y), (x, y)]
}

fn sprayer() -> Vehicle {
    let kind = ImplementKind::AirBlast;
    Vehicle {
        implement: Some(Implement { kind, width_m: 1.7, length_m: 1.5, sections: 2 }),
        work_speed_mps: 1.0,
        turn_speed_mps: 1.5,
        ..Vehicle::tractor("t1".parse().unwrap())
    }
}

fn routes(chart: &Chart, count: usize) -> Result<Vec<Route>, OrchardError> {
    plan(chart, &vec![Tractor { vehicle: &sprayer(), start: None, level: 1 }; count], &[])
}

fn steps_m(route: &Route) -> impl Iterator<Item = f64> {
    (0..(4.0 * route.length_m()) as u32).map(|it| f64::from(it) / 4.0)
}

/// The length driven with each side open.
fn sprayed_m(route: &Route) -> [f64; 2] {
    [0, 1].map(|side| {
        steps_m(route).filter(|&it| route.leg_at(it).sections[side] > 0).count() as f64 / 4.0
    })
}

#[track_caller]
fn assert_drivable(route: &Route, rows: &[Line]) {
    assert!(route.points().iter().all(|it| !it.reverse));
    assert!(Kinks::of(route, sprayer().turn_radius_m).all().is_empty());
    let rows = Vec::from_iter(rows.iter().cloned().map(LineString::from));
    for along_m in steps_m(route) {
        for part in sprayer().footprint().at(route.pose_at(along_m)).rectangles() {
            let part = Polygon::new(part.corners().to_vec().into(), Vec::new());
            assert!(rows.iter().all(|row| Euclidean.distance(&part, row) > 0.9), "at {along_m}");
        }
    }
}

#[test]
fn a_map_of_rows_alone_is_sprayed_once_skipping_alleys_and_faster_in_the_headland() {
    let route = &routes(&read(&rows(7), &[], 10.0).unwrap(), 1).unwrap()[0];
    assert_drivable(route, &rows(7));
    assert!(sprayed_m(route).iter().all(|m| (m - 6.0 * 41.6).abs() < 2.0));
    let at = |along_m| route.pose_at(along_m).at;
    let middles = steps_m(route).map(at).filter(|at| (at.x - 20.0).abs() < 1.0);
    let mut order = Vec::from_iter(middles.map(|at| (at.y / 4.5) as usize));
    order.dedup();
    assert_eq!(order, [0, 2, 4, 1, 3, 5]);
    for along_m in steps_m(route) {
        let (x, speed_mps) = (at(along_m).x, route.leg_at(along_m).speed_mps);
        assert!(!(0.0..40.0).contains(&x) || speed_mps == 1.0);
        assert!((-4.0..44.0).contains(&x) || speed_mps == 1.5);
    }
}

#[test]
fn each_side_is_off_where_the_map_has_no_trees_on_it() {
    let zones = [
        ("Dense trees", rectangle(-0.8, -0.8, 40.8, 5.3)),
        ("open_field", rectangle(10.0, -5.0, 15.0, 9.0)),
        ("open-field", rectangle(25.0, 3.0, 35.0, 9.0)),
    ];
    let route = &routes(&read(&rows(2), &zones, 10.0).unwrap(), 1).unwrap()[0];
    let [left_m, right_m] = sprayed_m(route);
    assert!((left_m - 26.6).abs() < 0.6 && (right_m - 36.6).abs() < 0.6, "{left_m} {right_m}");
}

#[test]
fn tractors_share_the_alleys_and_one_too_many_is_refused() {
    let chart = read(&rows(11), &[], 10.0).unwrap();
    for route in routes(&chart, 2).unwrap() {
        assert!((sprayed_m(&route)[0] - 5.0 * 41.6).abs() < 2.0);
    }
    assert_eq!(routes(&chart, 11), Err(OrchardError::Idle { tractor: 10, alleys: 10 }));
}

#[test]
fn alleys_that_another_route_sprays_are_left_out() {
    let chart = read(&rows(7), &[], 12.0).unwrap();
    let own = &routes(&chart, 6).unwrap()[0];
    let tractor = Tractor { vehicle: &sprayer(), start: None, level: 1 };
    let rest = &plan(&chart, &[tractor], &[own]).unwrap()[0];
    assert!((sprayed_m(rest)[0] - 5.0 * 41.6).abs() < 2.0);
}

#[test]
fn a_headland_too_narrow_is_refused_with_a_width_that_is_enough() {
    let refusal = routes(&read(&rows(7), &[], 6.0).unwrap(), 1).unwrap_err();
    let OrchardError::NarrowHeadland { needs_m, .. } = refusal else { panic!("{refusal}") };
    assert!(routes(&read(&rows(7), &[], needs_m).unwrap(), 1).is_ok());
}

#[test]
fn a_start_is_joined_by_a_way_round_the_trees_and_one_outside_the_zones_is_refused() {
    let chart = read(&rows(7), &[], 10.0).unwrap();
    let from = |x, y| {
        let start = Some((Coord { x, y }, Some(PI)));
        plan(&chart, &[Tractor { vehicle: &sprayer(), start, level: 1 }], &[])
    };
    let route = &from(25.0, -6.0).unwrap()[0];
    assert_eq!(route.pose_at(0.0).at, Coord { x: 25.0, y: -6.0 });
    assert_drivable(route, &rows(7));
    assert_eq!(from(25.0, -30.0), Err(OrchardError::BoxedIn { tractor: 0 }));
}

#[test]
fn rows_drawn_in_parts_and_a_second_block_are_all_driven() {
    let split =
        |row: &Line| [(0.0, 18.0), (40.0, 24.0)].map(|(a, b)| vec![(a, row[0].1), (b, row[0].1)]);
    let mut all = Vec::from_iter(rows(6).iter().flat_map(split));
    all.extend((0..6).map(|it| 55.0 + f64::from(it) * 4.5).map(|x| vec![(x, 0.0), (x, 30.0)]));
    let route = &routes(&read(&all, &[], 10.0).unwrap(), 1).unwrap()[0];
    assert_drivable(route, &all);
    assert!((sprayed_m(route)[0] - 5.0 * (19.6 + 17.6 + 31.6)).abs() < 4.0);
}

#[test]
fn a_bad_map_is_refused_with_its_cause() {
    let with = |row: Line| [rows(3), vec![row]].concat();
    for (rows, zones, cause) in [
        (vec![], vec![("headland", rectangle(0.0, 0.0, 9.0, 9.0))], "holds no rows"),
        (rows(3), vec![("pond", rectangle(0.0, 0.0, 9.0, 9.0))], "unknown kind \"pond\""),
        (with(vec![(5.0, -5.0), (5.0, 20.0)]), vec![], "rows 1 and 4 cross"),
        (with(rows(1).remove(0)), vec![], "rows 1 and 4 cross"),
        (with(vec![(0.0, 20.0), (30.0, 20.0), (9.0, 25.0)]), vec![], "row 4 is under 2 m long"),
        (with(vec![(0.0, 2e4), (30.0, 2e4)]), vec![], "over 10 km"),
    ] {
        let complaint = read(&rows, &zones, 10.0).map(drop).unwrap_err();
        assert!(complaint.contains(cause) && complaint.contains("map.geojson"), "{complaint}");
    }
    assert_eq!(routes(&read(&rows(1), &[], 10.0).unwrap(), 1), Err(OrchardError::NoAlleys));
    let tight = [rows(1), vec![vec![(0.0, 3.5), (40.0, 3.5)]]].concat();
    let refusal = routes(&read(&tight, &[], 10.0).unwrap(), 1).unwrap_err();
    assert!(matches!(refusal, OrchardError::NarrowAlley { rows: [1, 2], .. }));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), cases: 24, failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn slanted_bent_rows_drawn_either_way_are_driven_clear_of_the_trees(
        (count, apart_m, slant, bend_m) in (3..12_u32, 4.2..7.0, -0.4..0.4, 0.0..1.5),
        (yaw_rad, flips) in (0.0..6.3_f64, any::<u16>()),
    ) {
        let row = |number: u32| {
            let y = f64::from(number) * apart_m;
            let (sin, cos) = yaw_rad.sin_cos();
            let mut row = Vec::from_iter((0..=8).map(|step| {
                let x = y * slant + 5.0 * f64::from(step);
                let y = y + bend_m * x * x / 1600.0;
                (x * cos - y * sin, x * sin + y * cos)
            }));
            if flips >> number & 1 == 1 {
                row.reverse();
            }
            row
        };
        let rows = Vec::from_iter((0..count).map(row));
        let route = &routes(&read(&rows, &[], 14.0).unwrap(), 1).unwrap()[0];
        assert_drivable(route, &rows);
        let each_m = sprayed_m(route)[0] / f64::from(count - 1);
        prop_assert!((38.0..44.0).contains(&each_m), "{each_m}");
    }
}
