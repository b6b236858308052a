//! Splits the scans of one semantic state into views: groups that look alike.
//!
//! A headland looks one way on leaving the rows and another before entering them, and a row one way
//! in leaf and another bare. With a state of the automaton for each view, it learns their order.

use super::model::WEIGHTS;

/// The most views of one state, and the fewest scans for each.
pub(super) const MOST_VIEWS: usize = 12;
const SCANS_A_VIEW: usize = 150;

const ROUNDS: usize = 20;

type Point = [f64; 5];

/// The view of each scan, counted from 0 with none empty. It is k-means on the indicators' ranks.
pub(super) fn split(scans: &[Point]) -> Vec<usize> {
    let sorted: [Vec<f64>; 5] = std::array::from_fn(|indicator| {
        let mut values = Vec::from_iter(scans.iter().map(|scan| scan[indicator]));
        values.sort_by(f64::total_cmp);
        values
    });
    let ranked = |scan: &Point| -> Point {
        std::array::from_fn(|it| {
            let below = sorted[it].partition_point(|value| *value < scan[it]);
            let up_to = sorted[it].partition_point(|value| *value <= scan[it]);
            WEIGHTS[it] * (below + up_to) as f64
        })
    };
    let points = Vec::from_iter(scans.iter().map(ranked));
    let mut centres = far_apart(&points, (scans.len() / SCANS_A_VIEW).clamp(1, MOST_VIEWS));
    let mut views = Vec::new();
    for _ in 0..ROUNDS {
        views = points.iter().map(|point| nearest(&centres, point).0).collect();
        for (view, centre) in centres.iter_mut().enumerate() {
            let own = Vec::from_iter(points.iter().zip(&views).filter(|it| *it.1 == view));
            let mean = |it: usize| own.iter().map(|(at, _)| at[it]).sum::<f64>() / own.len() as f64;
            if !own.is_empty() {
                *centre = std::array::from_fn(mean);
            }
        }
    }
    let used = Vec::from_iter((0..centres.len()).filter(|view| views.contains(view)));
    views.iter().map(|view| used.partition_point(|it| it < view)).collect()
}

/// The first point, and then always the one furthest from those picked.
fn far_apart(points: &[Point], count: usize) -> Vec<Point> {
    let mut picked = Vec::from_iter(points.first().copied());
    for _ in 1..count {
        let away = points.iter().map(|point| (nearest(&picked, point).1, *point));
        let furthest = away.max_by(|a, b| a.0.total_cmp(&b.0));
        picked.extend(furthest.map(|(_, point)| point));
    }
    picked
}

/// With the square of its distance.
fn nearest(centres: &[Point], point: &Point) -> (usize, f64) {
    let square =
        |centre: &Point| centre.iter().zip(point).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
    centres.iter().map(square).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}
