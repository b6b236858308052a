//! Work that takes more than one battery.

use geo::{Coord, MultiPolygon};
use headland_coverage::{CoverageError, Flyer, Job, Planner, Sortie, plan};
use headland_geometry::distance_m;

use crate::regions::region;
use crate::{Site, rectangle};

fn with_battery(job: Job<'_>, battery_s: f64) -> Job<'_> {
    Job { flyer: Flyer { battery_s, ..job.flyer }, left_s: battery_s, ..job }
}

fn ends(sortie: &Sortie) -> [Coord; 2] {
    [0.0, sortie.route.length_m()].map(|along_m| sortie.route.pose_at(along_m).at)
}

#[test]
fn every_sortie_goes_from_pad_to_pad_within_its_battery_and_together_they_cover_all() {
    for (seed, planner) in [(500, Planner::Lanes), (501, Planner::Lanes), (502, Planner::Wavefront)]
    {
        let site = Site::whole(region(seed, 12.0));
        let job = Job { planner, ..site.job(20.0) };
        let in_one_pct = site.fly(&job).1;
        let (coverage, covered_pct) = site.fly(&with_battery(job, 500.0));
        assert!((4..=6).contains(&coverage.sorties.len()) && covered_pct > in_one_pct - 0.4);
        for (number, sortie) in coverage.sorties.iter().enumerate() {
            let time_s = sortie.route.length_m() / 5.0 + 2.0 * sortie.turns as f64 + 24.0;
            assert!(time_s <= 500.0 + 1e-6 && (time_s - sortie.time_s).abs() < 1e-6);
            assert!(ends(sortie).iter().all(|&end| distance_m(end, job.pad) < 0.01));
            assert_eq!(sortie.needs_swap, number > 0);
            assert!(sortie.route.points().iter().all(|it| it.alt_m == Some(30.0)));
        }
    }
}

#[test]
fn a_drone_in_the_air_works_with_what_it_has_left_or_goes_straight_home() {
    let site = Site::whole(rectangle((0.0, 0.0), (300.0, 200.0)));
    let aloft = Coord { x: 250.0, y: 150.0 };
    for (left_s, works) in [(300.0, true), (60.0, false), (-5.0, false)] {
        let job = Job { aloft: Some(aloft), left_s, ..with_battery(site.job(20.0), 600.0) };
        let (coverage, covered_pct) = site.fly(&job);
        let [first, second, ..] = &coverage.sorties[..] else { panic!("{coverage:?}") };
        assert!(distance_m(ends(first)[0], aloft) < 0.01 && !first.needs_swap && second.needs_swap);
        assert_eq!(first.route.points().iter().any(|it| it.is_working()), works);
        assert!(covered_pct > 98.5 && (!works || first.time_s <= left_s));
    }
}

#[test]
fn a_drone_on_its_pad_with_a_used_battery_changes_it_first() {
    let site = Site::whole(rectangle((0.0, 0.0), (300.0, 200.0)));
    let sorties = plan(&Job { left_s: 10.0, ..site.job(20.0) }).unwrap().sorties;
    assert!(sorties.len() == 1 && sorties[0].needs_swap);
}

#[test]
fn with_nothing_to_photograph_a_drone_stays_down_or_comes_home() {
    let site = Site::share(rectangle((0.0, 0.0), (300.0, 200.0)), MultiPolygon::empty());
    for planner in [Planner::Lanes, Planner::Wavefront] {
        let job = Job { planner, ..site.job(20.0) };
        assert_eq!(plan(&job).unwrap().sorties, []);
        assert_eq!(plan(&Job { pad: (-9.0, -9.0).into(), ..job }).unwrap().sorties, []);
        let home = plan(&Job { aloft: Some((100.0, 100.0).into()), ..job }).unwrap().sorties;
        assert!(home.len() == 1 && home[0].route.points().len() == 2);
    }
}

#[test]
fn ground_further_than_half_a_battery_away_is_refused() {
    let site = Site::whole(rectangle((0.0, 0.0), (2000.0, 60.0)));
    let refusal = plan(&with_battery(site.job(20.0), 600.0)).unwrap_err();
    assert!(matches!(refusal, CoverageError::OutOfReach { away_m: 1980.0.., .. }), "{refusal}");
}
