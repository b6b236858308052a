//! Adds detours over the ground that a path misses.

use std::cmp::Reverse;

use geo::Coord;
use headland_geometry::distance_m;

use super::path::Path;
use super::polish;
use crate::plane::{Axes, foot, heading};

/// Detours leave from this many of the nearest legs, and from the legs at as many corners.
const NEAREST: usize = 2;

/// So many of the detours over one gap are given a chance to settle.
const SETTLED: usize = 2;

/// New corners, and the place among the old ones where they go.
type Detour = (usize, Vec<Coord>);

/// Takes the gaps largest first, until no more than `allowed_m2` is missed.
pub(super) fn fill(path: &mut Path<'_>, allowed_m2: f64) {
    let mut gaps = path.canvas.gaps();
    gaps.sort_by_key(|gap| Reverse(gap.len()));
    let sample_m = path.canvas.step_m().powi(2) * path.prices.miss_per_m;
    for mut gap in gaps {
        // One pass may not see all of a wide or a crooked gap.
        loop {
            gap.retain(|&sample| path.canvas.is_missed(sample));
            let is_small = gap.len() as f64 * sample_m < 0.7 * path.prices.turn_m;
            if is_small || path.canvas.missed_m2() <= allowed_m2 || path.is_spent() {
                break;
            }
            let ground: Vec<_> = gap.iter().map(|&sample| path.canvas.position(sample)).collect();
            let has_gained = visit(path, &ground);
            path.canvas.keep();
            if !has_gained {
                break;
            }
        }
    }
}

/// Weighs every detour as it comes, and settles the most promising.
fn visit(path: &mut Path<'_>, ground: &[Coord]) -> bool {
    let mut weighed = Vec::new();
    for (index, corners) in detours(path, ground) {
        let insert = |path: &mut Path<'_>| path.replace(index..index, &corners, f64::INFINITY);
        if let Some(change_m) = path.venture(f64::NEG_INFINITY, insert) {
            weighed.push((change_m, index, corners));
        }
    }
    weighed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let least_m = -0.05 * path.prices.swath_m;
    weighed.into_iter().take(SETTLED).any(|(_, index, corners)| {
        let change_m = path.venture(least_m, |path| {
            let change_m = path.replace(index..index, &corners, f64::INFINITY)?;
            Some(change_m + polish::settle(path, index - 1..index + corners.len() + 1))
        });
        change_m.is_some_and(|it| it < least_m)
    })
}

/// The middle of a patch, and the two ends of a line that runs the length of it.
fn spine(ground: &[Coord], beyond_m: f64) -> [Coord; 3] {
    let centre = ground.iter().fold(Coord::zero(), |sum, &at| sum + at) / ground.len() as f64;
    let moments = ground
        .iter()
        .map(|&at| at - centre)
        .fold((0.0, 0.0), |sum, at| (sum.0 + 2.0 * at.x * at.y, sum.1 + at.x * at.x - at.y * at.y));
    let axes = Axes(heading(f64::atan2(moments.0, moments.1) / 2.0));
    let ((low, high), y) = (axes.bounds(ground.iter().copied()), axes.local(centre).y);
    [centre, axes.world(low.x - beyond_m, y), axes.world(high.x + beyond_m, y)]
}

fn detours(path: &Path<'_>, ground: &[Coord]) -> Vec<Detour> {
    let points = &path.points;
    let [centre, one, other] =
        spine(ground, path.canvas.step_m()).map(|at| path.fence.nearest_room(at));
    let nearest = |away_m: &dyn Fn(usize) -> f64, count: usize| {
        let mut indices: Vec<_> = (0..count).map(|index| (away_m(index), index)).collect();
        indices.sort_by(|a, b| a.0.total_cmp(&b.0));
        indices.into_iter().take(NEAREST).map(|it| it.1)
    };
    let from_leg_m = |leg: usize| distance_m(centre, foot(centre, points[leg], points[leg + 1]));
    let from_ends_m = |it: usize| distance_m(one, points[it]).min(distance_m(other, points[it]));
    let mut legs: Vec<_> = nearest(&from_leg_m, points.len() - 1).collect();
    let passing = legs.clone();
    legs.extend(nearest(&from_ends_m, points.len()).flat_map(|it| [it.saturating_sub(1), it]));
    legs.retain(|&leg| leg + 1 < points.len());
    legs.sort_unstable();
    legs.dedup();
    let mut detours = Vec::new();
    for leg in legs {
        let (from, to) = (points[leg], points[leg + 1]);
        for stops in [&[centre][..], &[one], &[other], &[one, other], &[other, one]] {
            detours.extend(joined(path, leg, stops));
            if passing.contains(&leg) {
                // A lane must not be pulled off its line, so it is left and rejoined close by.
                let [leave, rejoin] =
                    [stops[0], stops[stops.len() - 1]].map(|it| foot(it, from, to));
                detours.extend(joined(path, leg, &[&[leave], stops, &[rejoin]].concat()));
                detours.extend(joined(path, leg, &[&[leave], stops].concat()));
                detours.extend(joined(path, leg, &[stops, &[rejoin]].concat()));
            }
        }
    }
    detours
}

/// The shortest way from one end of a leg through some stops to its other end.
fn joined(path: &Path<'_>, leg: usize, stops: &[Coord]) -> Option<Detour> {
    let (mut corners, end) = (vec![path.points[leg]], path.points[leg + 1]);
    for &stop in stops.iter().chain([&end]) {
        let last = corners[corners.len() - 1];
        if distance_m(last, stop) > 1e-3 {
            corners.extend(&path.fence.way(last, stop)?[1..]);
        }
    }
    Some((leg + 1, corners.get(1..corners.len() - 1).filter(|it| !it.is_empty())?.to_vec()))
}
