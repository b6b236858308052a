use geo::{Area, BooleanOps, CoordsIter, LineString, MultiPolygon, Polygon, Validation};
use headland_geometry::{Coord, Pose};
use headland_protocol::{Implement, ImplementKind, Vehicle};
use rand::{RngExt, SeedableRng};

use super::brush::Brush;
use super::region::MAX_RUNS;
use super::{Canvas, Region};

fn rectangle(centre: Pose, length_m: f64, width_m: f64) -> [Coord; 4] {
    let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
    corners.map(|(ahead, left)| centre.offset(ahead * length_m / 2.0, left * width_m / 2.0))
}

/// A 6 m boom of four sections, and the report of each pose in turn.
fn spray(reports: impl IntoIterator<Item = (Pose, u128)>) -> Canvas {
    let boom =
        Implement { kind: ImplementKind::SprayerBoom, width_m: 6.0, length_m: 0.5, sections: 4 };
    let vehicle = Vehicle { implement: Some(boom), ..Vehicle::tractor("t1".parse().unwrap()) };
    let (mut brush, mut canvas) = (Brush::of(&vehicle).unwrap(), Canvas::default());
    for (pose, open) in reports {
        brush.follow(pose, open, 0.02, &mut |quad| _ = canvas.paint(quad));
    }
    brush.lift(&mut |quad| _ = canvas.paint(quad));
    canvas
}

#[test]
fn random_rectangles_measure_and_outline_as_exact_polygon_clipping_has_them() {
    for seed in 0..6 {
        let random = &mut headland_service::Random::seed_from_u64(seed);
        let mut canvas = Canvas::default();
        let (mut once, mut twice) = (MultiPolygon::empty(), MultiPolygon::empty());
        for _ in 0..12 {
            let [x, y, yaw_rad] = [(); 3].map(|()| random.random_range(-20.0..20.0));
            let quad = rectangle(Pose::new(x, y, yaw_rad), 40.0, 6.0);
            let polygon = Polygon::new(LineString(quad.to_vec()), Vec::new());
            twice = twice.union(&once.intersection(&polygon));
            once = once.union(&polygon);
            assert!((canvas.paint(quad) - 240.0).abs() < 2.0);
        }
        let only_once = (canvas.once.without(&canvas.twice), once.difference(&twice));
        for (region, exact) in [only_once, (canvas.twice.within(&canvas.once), twice)] {
            assert!((region.area_m2() / exact.unsigned_area() - 1.0).abs() < 0.005, "{seed}");
            let outline = region.outline(0.03, 10_000);
            assert!(outline.is_valid(), "{seed}");
            assert!(outline.xor(&exact).unsigned_area() < 0.02 * exact.unsigned_area(), "{seed}");
        }
    }
}

#[test]
fn the_left_section_treats_the_left_and_switches_half_way_between_two_reports() {
    let open = |x: i32| u128::from((10..30).contains(&x));
    let canvas = spray((0..50).map(|x| (Pose::new(x.into(), 0.0, 0.0), open(x))));
    let strip = Region::of(&[vec![rectangle(Pose::new(19.5 - 1.95, 2.25, 0.0), 20.0, 1.5).into()]]);
    assert!((canvas.once.area_m2() - 30.0).abs() < 0.05);
    assert!(canvas.once.without(&strip).area_m2() < 0.01);
    assert_eq!(canvas.twice.area_m2(), 0.0);
}

#[test]
fn a_standing_vehicle_whose_position_jitters_treats_nothing_twice() {
    let jitter = |step: i32| Pose::new(0.04 * f64::from(step % 3), 0.0, 0.0);
    assert_eq!(spray((0..500).map(|step| (jitter(step), 0b1111))).twice.area_m2(), 0.0);
}

#[test]
fn a_large_and_ragged_region_keeps_its_area_within_bounded_runs_and_points() {
    let mut region = Region::default();
    for strip in 0..100 {
        let centre = Pose::new(f64::from(strip) * 10.0, 0.0, std::f64::consts::FRAC_PI_2);
        region.paint(&[rectangle(centre, 900.0, 3.0)], None);
    }
    assert!(region.stride > 1 && region.lines.values().flatten().count() <= MAX_RUNS);
    assert!((region.area_m2() / 270_000.0 - 1.0).abs() < 0.001);
    let outline = region.outline(0.5, 1000);
    assert!(outline.0.len() == 100 && outline.coords_count() <= 1000);
}

#[test]
fn a_patch_is_outlined_even_where_a_long_sliver_touches_it() {
    let shapes = [(2.0, 2.0), (900.0, 0.03)];
    let shapes = shapes.map(|(length_m, width_m)| {
        vec![rectangle(Pose::new(0.0, 0.0, 1.0), length_m, width_m).into()]
    });
    assert!((Region::of(&shapes).outline(0.2, 1000).unsigned_area() - 4.0).abs() < 0.8);
}
