//! Sharing a field.

use std::f64::consts::FRAC_PI_2;

use geo::Polygon;
use headland_geometry::Footprint;
use headland_planner::Machine;

use crate::cases::{fair_plan, job, polygon, rectangle, sprayer, standing_at};
use crate::judge::Verdict;

#[track_caller]
fn assert_finish_within(share: f64, count: usize, verdict: &Verdict) {
    let last_s = verdict.finishes_s.iter().copied().fold(0.0, f64::max);
    assert_eq!(verdict.finishes_s.len(), count);
    assert!(verdict.finishes_s.iter().all(|&it| it > (1.0 - share) * last_s), "{verdict:?}");
}

#[test]
fn machines_of_unlike_speeds_finish_together() {
    let machines = [1.0, 2.0, 3.0].map(|work_speed_mps| Machine { work_speed_mps, ..sprayer(6.0) });
    let (_, verdict) = fair_plan(&job(rectangle(0.0, 0.0, 200.0, 150.0), &machines));
    assert_finish_within(0.1, 3, &verdict);
    assert!(verdict.waiting < 0.05, "{verdict:?}");
}

#[test]
fn machines_of_unlike_widths_and_radii_finish_together() {
    let machines = [sprayer(6.0), Machine { turn_radius_m: 5.0, ..sprayer(12.0) }];
    let (coverage, verdict) = fair_plan(&job(rectangle(0.0, 0.0, 220.0, 220.0), &machines));
    assert_finish_within(0.15, 2, &verdict);
    assert!(coverage.per_machine[1].area_m2 > 1.5 * coverage.per_machine[0].area_m2);
    assert!(verdict.treated > 0.98 && verdict.twice < 0.015, "{verdict:?}");
}

#[test]
fn a_wide_turner_does_not_follow_the_tracks_of_a_nimble_one() {
    let nimble = Machine { turn_radius_m: 1.0, ..sprayer(4.0) };
    let wide = Machine { turn_radius_m: 7.0, ..standing_at(20.0, 4.0, Some(0.0)) };
    let corners =
        [(0.0, 0.0), (130.0, 0.0), (130.0, 130.0), (70.0, 130.0), (70.0, 50.0), (0.0, 50.0)];
    let (_, verdict) = fair_plan(&job(polygon(&corners), &[nimble, wide]));
    assert_eq!(verdict.finishes_s.len(), 2);
}

#[test]
fn twelve_machines_seldom_wait() {
    let (_, verdict) = fair_plan(&job(rectangle(0.0, 0.0, 160.0, 240.0), &[sprayer(6.0); 12]));
    assert_eq!(verdict.finishes_s.len(), 12);
    assert!(verdict.waiting < 0.05 && verdict.treated > 0.98, "{verdict:?}");
}

#[test]
fn three_machines_share_a_strip_too_narrow_to_pass_on() {
    let (_, verdict) = fair_plan(&job(rectangle(0.0, 0.0, 150.0, 20.0), &[sprayer(6.0); 3]));
    assert_eq!(verdict.finishes_s.len(), 3);
    assert!(verdict.treated > 0.9, "{verdict:?}");
}

#[test]
fn a_wide_boom_and_no_implement_both_cover_a_field() {
    let footprint = Footprint { implement: None, ..sprayer(6.0).footprint };
    let bare = Machine { footprint, sections: 0, ..sprayer(6.0) };
    for (machine, side_m) in [(sprayer(24.0), 200.0), (bare, 60.0)] {
        let (_, verdict) = fair_plan(&job(rectangle(0.0, 0.0, side_m, side_m), &[machine]));
        assert!(verdict.treated > 0.96, "{verdict:?}");
    }
}

/// Two squares of 60 m, 40 m apart, with a neck between them.
fn dumbbell(neck_m: f64) -> Polygon {
    let half = [(0.0, 30.0), (60.0, 30.0), (60.0, neck_m / 2.0)];
    let north: Vec<_> =
        half.into_iter().chain(half.map(|(x, y)| (160.0 - x, y)).into_iter().rev()).collect();
    let south = north.iter().rev().map(|&(x, y)| (x, -y));
    polygon(&north.iter().copied().chain(south).collect::<Vec<_>>())
}

#[test]
fn one_machine_drives_through_a_neck_that_it_cannot_turn_in() {
    let (_, verdict) = fair_plan(&job(dumbbell(9.0), &[sprayer(6.0)]));
    assert!(verdict.treated > 0.92, "{verdict:?}");
}

#[test]
fn nobody_gets_a_piece_that_it_cannot_reach() {
    let both_west = [standing_at(15.0, -15.0, None), standing_at(15.0, 15.0, None)];
    let (coverage, _) = fair_plan(&job(dumbbell(3.0), &both_west));
    assert!(coverage.routes.iter().all(Option::is_some));
    assert!((3600.0..4000.0).contains(&coverage.unreached_m2), "{}", coverage.unreached_m2);

    let one_each = [standing_at(145.0, 0.0, None), standing_at(15.0, 0.0, None)];
    let (_, verdict) = fair_plan(&job(dumbbell(3.0), &one_each));
    assert!(verdict.treated > 0.92, "{verdict:?}");
}

#[test]
fn machines_leave_from_a_row_at_the_gate() {
    let abreast = [20.0, 28.5, 37.0].map(|x| standing_at(x, 3.0, Some(FRAC_PI_2)));
    let in_file = [20.0, 28.0, 36.0].map(|x| standing_at(x, 3.3, Some(0.0)));
    for machines in [abreast, in_file] {
        let (_, verdict) = fair_plan(&job(rectangle(0.0, 0.0, 130.0, 90.0), &machines));
        assert_eq!(verdict.finishes_s.len(), 3);
        assert!(verdict.treated > 0.97, "{verdict:?}");
    }
}

#[test]
fn a_plot_too_small_for_all_is_worked_by_some() {
    let (coverage, verdict) = fair_plan(&job(rectangle(0.0, 0.0, 26.0, 26.0), &[sprayer(6.0); 6]));
    assert!(coverage.routes.iter().any(Option::is_none));
    assert!(verdict.treated > 0.7, "{verdict:?}");
}
