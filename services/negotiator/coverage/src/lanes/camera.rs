//! Switches the camera off where it would see nothing new.

use super::path::Path;
use crate::plane::{dot, unit};
use crate::track::{Leg, legs_along};

/// The camera stays on through an idle stretch shorter than this many swaths: the step from one
/// lane to the next sees corners that are too small for the samples to show.
const SHORTEST_REST: f64 = 3.0;

pub(super) fn legs(mut path: Path<'_>) -> Vec<Leg> {
    let legs: Vec<_> = legs_along(&path.points, true).collect();
    if path.canvas.is_coarse() {
        return legs;
    }
    // Of two legs that see the same ground, the one that sees less else is the transit.
    let mut order: Vec<_> = (0..legs.len()).collect();
    order.sort_by_cached_key(|&index| {
        let Leg { from, to, .. } = legs[index];
        (1e3 * path.canvas.seen_only_from([from, to]).len() as f64 / legs[index].length_m()) as u64
    });
    let mut parts = vec![Vec::new(); legs.len()];
    for index in order {
        parts[index] = trimmed(&mut path, legs[index]);
    }
    parts.concat()
}

/// The leg in up to three parts, of which only the middle one works.
fn trimmed(path: &mut Path<'_>, leg: Leg) -> Vec<Leg> {
    let (length_m, rest_m) = (leg.length_m(), SHORTEST_REST * path.prices.swath_m);
    let seen = path.canvas.seen_only_from([leg.from, leg.to]);
    let along = seen.iter().map(|&at| dot(at - leg.from, unit(leg.vector())));
    let (first_m, last_m) = along.fold((length_m, 0.0), |(a, b), it| (it.min(a), it.max(b)));
    let idle = |part: Leg| Leg { working: false, ..part };
    if seen.is_empty() && length_m > rest_m {
        path.canvas.repaint(Some([leg.from, leg.to]), None);
        return vec![idle(leg)];
    }
    let spare_m = path.prices.swath_m / 2.0;
    let from = if first_m > rest_m { (first_m - spare_m) / length_m } else { 0.0 };
    let to = if length_m - last_m > rest_m { (last_m + spare_m) / length_m } else { 1.0 };
    let working = leg.part(from, to);
    path.canvas.repaint(Some([leg.from, leg.to]), Some([working.from, working.to]));
    let parts = [idle(leg.part(0.0, from)), working, idle(leg.part(to, 1.0))];
    parts.into_iter().filter(|part| part.length_m() > 0.0).collect()
}
