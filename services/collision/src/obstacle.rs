//! Stops a vehicle short of one that right of way cannot answer for.

use headland_geometry::{Outline, distance_m};

use crate::presence::Presence;
use crate::proximity::NOISE_M;

/// The steps in which both ways are tried. A boom is no shorter.
const STEP_M: f64 = 0.5;

/// Kept beyond the very-close limit, so that stopping for an obstacle does not set that off.
const SPARE_M: f64 = 0.3;

/// Bounds the work for a vehicle that reports an absurd speed.
const MOST_STEPS: f64 = 400.0;

/// How far a vehicle may drive, if that is less than `ahead_m` because of another.
///
/// `braking_m` is what it needs to stop.
pub(crate) fn room_m(
    mover: &Presence,
    ahead_m: f64,
    braking_m: f64,
    other: &Presence,
    very_close_m: f64,
) -> Option<f64> {
    let errors_m = mover.error_m + other.error_m;
    let keep_m = very_close_m + errors_m + SPARE_M;
    let reach_m = mover.footprint.reach_m() + other.footprint.reach_m() + keep_m + other.wander_m;
    let off_m = mover.outlines_after(0.0).map(|it| distance_m(it.body.centre, mover.pose.at));
    let range_m = reach_m + ahead_m + off_m.fold(0.0, f64::max);
    let is_in_range = |it: &Outline| distance_m(it.body.centre, mover.pose.at) < range_m;
    let sweep = |length_m: f64| steps(length_m).map(|m| other.footprint.at(other.pose_after(m)));

    let here: Vec<Outline> =
        other.outlines().chain(sweep(other.stopping_m)).filter(is_in_range).collect();
    let short_of_it_m = first_closing_m(mover, ahead_m, &here, keep_m + other.wander_m);

    // To stop in the way of one that will not stop is worse than to drive on and out of it.
    let coming: Vec<Outline> = sweep(other.onward_m).filter(is_in_range).collect();
    let touch_m = errors_m + very_close_m / 2.0;
    let is_committed = gap_m(mover, braking_m, &coming) < touch_m
        && !is_head_on(mover, other, &Vec::from_iter(sweep(other.onward_m)), touch_m);
    let short_of_its_way_m = first_closing_m(mover, ahead_m, &coming, keep_m);

    short_of_it_m.into_iter().chain(short_of_its_way_m.filter(|_| !is_committed)).reduce(f64::min)
}

/// Whether driving on would only bring a vehicle nearer to another, without leading out of its way.
fn is_head_on(mover: &Presence, other: &Presence, way: &[Outline], touch_m: f64) -> bool {
    let apart_m = |ahead_m| distance_m(mover.pose_after(ahead_m).at, other.pose.at);
    let touches = |ahead_m, ground: &Outline| {
        mover.outlines_after(ahead_m).any(|ours| ours.is_within(ground, touch_m))
    };
    // Enough to cross its way at 30 degrees.
    let crossing_m = 4.0 * (mover.footprint.reach_m() + other.footprint.reach_m() + touch_m);
    let short_of_it =
        steps(crossing_m).take_while(|&m| !other.outlines().any(|it| touches(m, &it)));
    let way = || way.iter().copied().chain(other.outlines());
    let is_in_its_way = |m: &f64| way().any(|it| touches(*m, &it));
    apart_m(STEP_M) < apart_m(0.0)
        && short_of_it.skip_while(|m| !is_in_its_way(m)).all(|m| is_in_its_way(&m))
}

/// The last step before one that is both within `keep_m` of some ground and nearer than now.
fn first_closing_m(mover: &Presence, ahead_m: f64, ground: &[Outline], keep_m: f64) -> Option<f64> {
    if ground.is_empty() {
        return None;
    }
    let limit_m = keep_m.min(gap_m(mover, 0.0, ground) - NOISE_M).max(f64::MIN_POSITIVE);
    let is_closing = |step_m: f64| {
        let mut outlines = mover.outlines_after(step_m);
        outlines.any(|ours| ground.iter().any(|theirs| ours.is_within(theirs, limit_m)))
    };
    let mut before_m = 0.0;
    for step_m in steps(ahead_m) {
        if is_closing(step_m) {
            // A stop that moved with the steps would let the vehicle inch up to it for ever.
            let finer =
                (1..8).map(|eighth| before_m + (step_m - before_m) * f64::from(eighth) / 8.0);
            return Some(finer.take_while(|&it| !is_closing(it)).last().unwrap_or(before_m));
        }
        before_m = step_m;
    }
    None
}

fn gap_m(mover: &Presence, ahead_m: f64, ground: &[Outline]) -> f64 {
    let outlines = mover.outlines_after(ahead_m);
    let gaps_m = outlines.flat_map(|ours| ground.iter().map(move |theirs| ours.gap_m(theirs)));
    gaps_m.fold(f64::INFINITY, f64::min)
}

/// Equal steps up to a length, without 0.
fn steps(length_m: f64) -> impl Iterator<Item = f64> {
    let count = (length_m / STEP_M).ceil().min(MOST_STEPS);
    (1..=count as u32).map(move |step| length_m * f64::from(step) / count)
}
