//! The default planner.

use geo::{Area, BooleanOps, MultiPolygon, Polygon, wkt};
use headland_coverage::{CoverageError, Flyer, Job, plan};

use crate::regions::{covered_pct, region};
use crate::{Site, rectangle};

#[test]
fn regions_of_93_ha_with_obstacles_are_covered_with_fewer_turns_than_darp_needs() {
    let mut turns = 0;
    for (seed, hectares) in (100..).zip([46.0, 70.0, 93.0, 116.0, 140.0]) {
        let site = Site::whole(region(seed, hectares));
        let (coverage, covered_pct) = site.fly(&site.job(40.0));
        assert!(covered_pct >= 98.5, "seed {seed}: {covered_pct} %");
        turns += coverage.turns();
    }
    assert!(turns <= 5 * 73, "{turns} turns");
}

#[test]
fn the_path_is_at_most_a_fifth_longer_than_area_over_swath() {
    for (seed, hectares) in (200..).zip([20.0, 35.0, 50.0]) {
        let site = Site::whole(region(seed, hectares));
        let (coverage, covered_pct) = site.fly(&site.job(20.0));
        let ratio = coverage.length_m() * 20.0 / (hectares * 1e4);
        assert!(covered_pct >= 98.5 && ratio <= 1.2, "seed {seed}: {covered_pct} %, {ratio}");
    }
}

#[test]
fn three_shares_leave_no_strip_between_them() {
    for seed in 300..306 {
        let field = region(seed, 5.0);
        let mut all = Vec::new();
        for (left, right) in [(-1e3, -40.0), (-40.0, 40.0), (40.0, 1e3)] {
            let share = field.intersection(&rectangle((left, -1e3), (right, 1e3)));
            let site = Site::share(field.clone(), share);
            all.push(site.fly(&site.job(20.0)).0);
        }
        all[0].sorties = all.iter().flat_map(|it| it.sorties.clone()).collect();
        let covered_pct = covered_pct(&field.into(), &all[0], 20.0);
        assert!(covered_pct >= 98.0, "seed {seed}: {covered_pct} %");
    }
}

#[test]
fn a_rectangle_is_flown_along_its_length() {
    let site = Site::whole(rectangle((0.0, 0.0), (600.0, 120.0)));
    let (coverage, covered_pct) = site.fly(&site.job(20.0));
    assert!(covered_pct > 99.0 && coverage.turns() <= 12, "{covered_pct} %, {coverage:?}");
}

#[test]
fn each_arm_of_an_l_gets_its_own_direction() {
    let site = Site::whole(wkt!(POLYGON((0. 0.,800. 0.,800. 80.,80. 80.,80. 800.,0. 800.,0. 0.))));
    let (coverage, covered_pct) = site.fly(&site.job(20.0));
    // In any one direction it takes 40 lanes.
    assert!(covered_pct > 98.5 && coverage.turns() <= 20, "{covered_pct} %, {coverage:?}");
}

#[test]
fn a_remnant_of_slivers_and_specks_is_covered_and_the_camera_rests_between_them() {
    let parts: [Polygon; 3] = [
        rectangle((300.0, 100.0), (550.0, 103.0)),
        rectangle((100.0, 350.0), (108.0, 358.0)),
        wkt!(POLYGON((400. 300.,500. 390.,470. 390.,400. 300.))),
    ];
    let site = Site::share(rectangle((0.0, 0.0), (600.0, 400.0)), MultiPolygon(parts.into()));
    let (coverage, covered_pct) = site.fly(&site.job(20.0));
    let route = &coverage.sorties[0].route;
    let legs = route.points().iter().zip(route.along_m().windows(2));
    let working_m: f64 = legs.filter(|it| it.0.is_working()).map(|(_, it)| it[1] - it[0]).sum();
    assert!(covered_pct > 98.0 && working_m < 0.6 * route.length_m(), "{covered_pct}: {route:?}");
}

#[test]
fn a_field_smaller_than_one_swath_is_still_flown_over() {
    let site = Site::whole(rectangle((0.0, 0.0), (30.0, 25.0)));
    assert!(site.fly(&site.job(100.0)).1 > 95.0);
}

#[test]
fn the_same_job_gives_the_same_flights_and_the_estimate_is_near_them() {
    let site = Site::whole(region(400, 8.0));
    let job = site.job(20.0);
    let coverage = plan(&job).unwrap();
    assert_eq!(plan(&job).unwrap(), coverage);
    let ratio = job.flyer.estimate_s(&site.region, job.pad) / coverage.time_s(&job.flyer);
    assert!((0.88..1.12).contains(&ratio), "{ratio}");
}

#[test]
fn ground_beyond_a_zone_that_cuts_the_field_is_left_out_or_refused() {
    let mut field = rectangle((0.0, 0.0), (300.0, 100.0));
    field.interiors_push(rectangle((200.0, -5.0), (201.0, 105.0)).into_inner().0);
    let site = Site::share(field.clone(), rectangle((0.0, 0.0), (300.0, 100.0)));
    let coverage = plan(&site.job(20.0)).unwrap();
    assert!(coverage.sorties[0].route.points().iter().all(|it| it.at.x < 200.0));
    assert!(covered_pct(&rectangle((0.0, 0.0), (200.0, 100.0)).into(), &coverage, 20.0) > 98.0);
    let beyond = Site::share(field, rectangle((210.0, 0.0), (300.0, 100.0)));
    assert_eq!(plan(&beyond.job(20.0)), Err(CoverageError::CutOff));
}

#[test]
fn numbers_out_of_range_and_endless_work_are_refused() {
    let site = Site::whole(rectangle((0.0, 0.0), (9000.0, 9000.0)));
    let job = site.job(20.0);
    let flyer = Flyer { speed_mps: f64::NAN, ..job.flyer };
    let refusal = plan(&Job { flyer, ..job }).unwrap_err().to_string();
    assert_eq!(refusal, "speed_mps must be between 0.01 and 100");
    assert!(plan(&Job { aloft: Some((f64::INFINITY, 0.0).into()), ..job }).is_err());
    assert!(site.region.unsigned_area() / 5.0 > 5e6);
    assert_eq!(plan(&site.job(5.0)), Err(CoverageError::TooLarge));
}
