//! Treating only what a map shows.

use geo::{MultiPolygon, Polygon};
use headland_planner::Job;

use crate::cases::{fair_plan, job, rectangle, sprayer, with_holes};

fn patches(corners: &[[f64; 4]]) -> MultiPolygon {
    corners
        .iter()
        .map(|&[x, y, east_m, north_m]| rectangle(x, y, x + east_m, y + north_m))
        .collect()
}

fn trial_plot() -> Polygon {
    rectangle(0.0, 0.0, 42.5, 41.5)
}

#[test]
fn the_weeds_of_a_trial_plot_are_treated_and_little_else() {
    let treat = patches(&[
        [4.0, 5.0, 6.0, 9.0],
        [1.0, 22.0, 3.5, 4.0],
        [14.0, 30.0, 9.0, 7.5],
        [20.0, 12.0, 2.0, 2.5],
        [27.5, 1.0, 5.0, 6.0],
        [33.0, 20.0, 8.0, 11.0],
        [25.0, 22.0, 0.5, 0.5],
    ]);
    for (count, margin_m) in [(1, 8.0), (2, 8.0), (1, 0.0), (2, 0.0)] {
        let job = job(trial_plot(), &vec![sprayer(6.0); count]);
        let (coverage, verdict) = fair_plan(&Job { margin_m, treat: Some(treat.clone()), ..job });
        assert_eq!(verdict.finishes_s.len(), count);
        assert!(verdict.treated >= 0.98 && verdict.off_target < 0.06, "{margin_m}: {verdict:?}");
        assert!(coverage.sprayed_m2 < 1.4 * coverage.target_m2);
    }
}

#[test]
fn weeds_in_the_corners_are_treated_where_there_is_a_margin_to_turn_in() {
    let corners = [(0.0, 0.0), (37.5, 0.0), (0.0, 36.5), (37.5, 36.5)];
    let treat = Some(patches(&corners.map(|(x, y)| [x, y, 5.0, 5.0])));
    let job = Job { treat, ..job(trial_plot(), &[sprayer(6.0)]) };
    let (_, roomy) = fair_plan(&Job { margin_m: 8.0, ..job.clone() });
    assert!(roomy.treated >= 0.98, "{roomy:?}");
    assert!(fair_plan(&job).0.unreached_m2 > 20.0);
}

#[test]
fn swaths_without_weeds_are_not_driven() {
    let field = with_holes(rectangle(0.0, 0.0, 150.0, 120.0), [rectangle(60.0, 50.0, 80.0, 65.0)]);
    let blanket = job(field, &[sprayer(6.0)]);
    let treat =
        patches(&[[20.0, 20.0, 25.0, 10.0], [81.0, 52.0, 10.0, 8.0], [110.0, 95.0, 15.0, 9.0]]);
    let spot = Job { treat: Some(treat), ..blanket.clone() };
    let [blanket, spot] = [blanket, spot].map(|job| fair_plan(&job).1);
    assert!(spot.treated >= 0.98 && spot.finishes_s[0] < 0.5 * blanket.finishes_s[0], "{spot:?}");
}
