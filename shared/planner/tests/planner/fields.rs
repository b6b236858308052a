//! Shapes of field.

use std::f64::consts::{FRAC_PI_2, TAU};

use geo::Polygon;
use headland_geometry::{Route, Waypoint};
use headland_planner::{Job, plan};

use crate::cases::{fair_plan, job, polygon, rectangle, sprayer, with_holes};

#[test]
fn no_turn_or_transit_leaves_a_concave_field() {
    let horseshoe = polygon(&[
        (0.0, 0.0),
        (150.0, 0.0),
        (150.0, 130.0),
        (100.0, 130.0),
        (100.0, 50.0),
        (50.0, 50.0),
        (50.0, 130.0),
        (0.0, 130.0),
    ]);
    let (_, verdict) = fair_plan(&job(horseshoe, &[sprayer(6.0); 3]));
    assert!(verdict.treated > 0.97 && verdict.twice < 0.015, "{verdict:?}");
}

#[test]
fn no_turn_or_transit_crosses_a_pond_even_with_a_margin() {
    let pond = polygon(&[(50.0, 35.0), (90.0, 30.0), (95.0, 65.0), (70.0, 55.0), (55.0, 70.0)]);
    let field = with_holes(rectangle(0.0, 0.0, 140.0, 100.0), [pond]);
    for margin_m in [0.0, 10.0] {
        let (_, verdict) = fair_plan(&Job { margin_m, ..job(field.clone(), &[sprayer(6.0); 2]) });
        assert!(verdict.treated > 0.97, "{verdict:?}");
    }
}

#[test]
fn swaths_swerve_past_a_post_instead_of_turning_back() {
    let open = rectangle(0.0, 0.0, 160.0, 90.0);
    let posted = with_holes(open.clone(), [rectangle(80.0, 45.0, 80.01, 45.01)]);
    let [open, posted] = [open, posted].map(|field| fair_plan(&job(field, &[sprayer(6.0)])));
    // It takes two laps of its own.
    assert!(posted.0.per_machine[0].turns <= open.0.per_machine[0].turns + 2);
    assert!(posted.1.treated > 0.98, "{:?}", posted.1);
}

#[test]
fn the_last_strip_is_covered_once_whatever_its_width() {
    for width_m in [60.0, 61.0, 62.5, 64.0, 65.5] {
        let job = job(rectangle(0.0, 0.0, 100.0, width_m), &[sprayer(6.0)]);
        let (_, verdict) = fair_plan(&Job { margin_m: 10.0, swath_yaw_rad: Some(0.0), ..job });
        assert!(verdict.treated > 0.993 && verdict.twice < 0.01, "{width_m}: {verdict:?}");
    }
}

/// The share of the working distance that runs east or west.
fn eastings(route: &Route) -> f64 {
    let sum = |part: fn(f64, f64) -> f64| -> f64 {
        let leg =
            |ends: &[Waypoint]| part(ends[1].at.x - ends[0].at.x, ends[1].at.y - ends[0].at.y);
        route.points().windows(2).filter(|ends| ends[0].is_working()).map(leg).sum()
    };
    sum(|x, _| x.abs()) / sum(f64::hypot)
}

#[test]
fn swaths_run_the_long_way_unless_the_rows_are_given() {
    let job = Job { margin_m: 10.0, ..job(rectangle(0.0, 0.0, 150.0, 48.0), &[sprayer(6.0)]) };
    let [quickest, given] = [None, Some(FRAC_PI_2)]
        .map(|swath_yaw_rad| fair_plan(&Job { swath_yaw_rad, ..job.clone() }).0.routes.remove(0));
    assert!(eastings(&quickest.unwrap()) > 0.95);
    assert!(eastings(&given.unwrap()) < 0.05);
}

#[test]
fn an_arm_too_narrow_to_enter_is_reported_with_its_area() {
    let (body, arm_m2) = (rectangle(0.0, 0.0, 80.0, 80.0), 100.0 * 5.0);
    let armed = polygon(&[
        (0.0, 0.0),
        (80.0, 0.0),
        (80.0, 40.0),
        (180.0, 40.0),
        (180.0, 45.0),
        (80.0, 45.0),
        (80.0, 80.0),
        (0.0, 80.0),
    ]);
    let [body, armed] = [body, armed].map(|field| fair_plan(&job(field, &[sprayer(6.0)])).0);
    assert!((armed.target_m2 - 6400.0 - arm_m2).abs() < 0.1);
    assert!(
        (armed.unreached_m2 - body.unreached_m2 - arm_m2).abs() < 40.0,
        "{}",
        armed.unreached_m2
    );
}

#[test]
fn a_boundary_of_twenty_thousand_ragged_vertices_is_planned() {
    let vertex = |number: u32| {
        let angle_rad = TAU * f64::from(number) / 20_000.0;
        let noise_m = 0.03 * (f64::from(number) * 0.618_034).fract();
        let radius_m = 70.0 + 10.0 * (3.0 * angle_rad).sin() + noise_m;
        (radius_m * angle_rad.cos(), radius_m * angle_rad.sin())
    };
    let field = Polygon::new((0..20_000).map(vertex).collect(), vec![]);
    let (coverage, verdict) = fair_plan(&job(field, &[sprayer(6.0)]));
    assert!(verdict.treated > 0.98, "{verdict:?}");
    assert!(coverage.routes[0].as_ref().unwrap().points().len() < 5000);
}

#[test]
fn the_same_job_gives_the_same_routes() {
    let job = job(polygon(&[(0.0, 0.0), (120.0, 10.0), (70.0, 90.0)]), &[sprayer(6.0); 2]);
    assert_eq!(plan(&job).unwrap(), plan(&job).unwrap());
}
