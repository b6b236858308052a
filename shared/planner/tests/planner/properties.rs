//! Seeded random fields and fleets. `PROPTEST_CASES` runs more of them.

use std::f64::consts::TAU;

use geo::Polygon;
use headland_geometry::{Footprint, Size};
use headland_planner::{Job, Machine, PlanError, Start, plan};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::cases::{fair_plan, job, polygon, rectangle, sprayer, with_holes};
use crate::judge::judge;

fn seeded(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |it| it.parse().unwrap());
    let rng_seed = RngSeed::Fixed(4);
    ProptestConfig {
        cases,
        rng_seed,
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Default::default()
    }
}

/// Corners at even angles and uneven distances around the origin.
fn star(nearest_m: f64, furthest_m: f64) -> impl Strategy<Value = Polygon> {
    vec(nearest_m..furthest_m, 5..12).prop_map(|radii_m| {
        let angle_rad = |corner: usize| TAU * corner as f64 / radii_m.len() as f64;
        let corner = |(it, radius_m): (usize, &f64)| {
            (radius_m * angle_rad(it).cos(), radius_m * angle_rad(it).sin())
        };
        Polygon::new(radii_m.iter().enumerate().map(corner).collect(), vec![])
    })
}

fn block(within_m: f64) -> impl Strategy<Value = Polygon> {
    (-within_m..within_m, -within_m..within_m, 0.1..15.0_f64, 0.1..15.0_f64)
        .prop_map(|(x, y, east_m, north_m)| rectangle(x, y, x + east_m, y + north_m))
}

fn machine() -> impl Strategy<Value = Machine> {
    let start = (-30.0..30.0_f64, -30.0..30.0_f64, option::of(-4.0..4.0))
        .prop_map(|(x, y, yaw_rad)| Start { at: (x, y).into(), yaw_rad });
    let boom = option::weighted(0.9, (0.0..3.0, 1.0..18.0));
    (boom, 0.0..6.0, 0.5..3.0, option::weighted(0.25, start)).prop_map(
        |(boom, turn_radius_m, work_speed_mps, start)| {
            let implement = boom.map(|(length_m, width_m)| Size { length_m, width_m });
            let footprint = Footprint { implement, ..sprayer(6.0).footprint };
            let sections = if boom.is_some() { 6 } else { 0 };
            Machine { footprint, sections, turn_radius_m, work_speed_mps, start, ..sprayer(6.0) }
        },
    )
}

/// A job may be refused for its shape or its starts, but a plan must be free of fouls.
fn is_fair_or_refused(job: &Job) -> Result<(), TestCaseError> {
    match plan(job) {
        Ok(coverage) => {
            prop_assert!(coverage.routes.iter().any(Option::is_some));
            prop_assert!((0.0..=coverage.target_m2).contains(&coverage.unreached_m2));
            prop_assert_eq!(judge(job, &coverage).fouls, [""; 0]);
        }
        Err(PlanError::NoRoom { .. } | PlanError::EmptyField | PlanError::NothingToTreat) => {}
        Err(error) => {
            let has_start = |machine: usize| job.machines[machine].start.is_some();
            prop_assert!(error.machine().is_some_and(has_start), "{error}");
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn a_roomy_field_is_covered_by_all_its_sprayers(
        field in star(55.0, 100.0), ponds in vec(block(15.0), 0..2), count in 1..=3_usize,
    ) {
        let (_, verdict) = fair_plan(&job(with_holes(field, ponds), &vec![sprayer(6.0); count]));
        prop_assert_eq!(verdict.finishes_s.len(), count);
        prop_assert!(verdict.treated > 0.95 && verdict.twice < 0.02, "{verdict:?}");
    }

    #[test]
    fn any_fleet_keeps_inside_the_field_and_apart(
        field in star(20.0, 60.0),
        ponds in vec(block(35.0), 0..3),
        machines in vec(machine(), 1..=3),
        margin_m in option::of(0.0..12.0),
        weeds in option::weighted(0.3, vec(block(35.0), 1..8)),
    ) {
        let (margin_m, treat) = (margin_m.unwrap_or(0.0), weeds.map(Into::into));
        is_fair_or_refused(&Job { margin_m, treat, ..job(with_holes(field, ponds), &machines) })?;
    }

    #[test]
    fn a_scribble_is_planned_or_refused(
        corners in vec((-6..6_i32, -6..6_i32), 0..12), ponds in vec(block(60.0), 0..3),
    ) {
        // A coarse grid makes repeated points, spikes and edges that lie on each other.
        let point = |&(x, y): &(i32, i32)| (12.0 * f64::from(x), 12.0 * f64::from(y));
        let field = polygon(&corners.iter().map(point).collect::<Vec<_>>());
        is_fair_or_refused(&job(with_holes(field, ponds), &[sprayer(6.0); 2]))?;
    }
}
