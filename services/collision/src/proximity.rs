//! Vehicles that are very close, and the way apart.

use headland_geometry::distance_m;

use crate::presence::Presence;

/// The steps in which a way apart is tried.
const STEP_M: f64 = 0.25;

/// A gap may seem to shrink by this through noise alone.
pub(crate) const NOISE_M: f64 = 0.03;

/// The least that the gap between two footprints can be, if that is below `limit_m`.
pub(crate) fn gap_below_m(one: &Presence, other: &Presence, limit_m: f64) -> Option<f64> {
    let errors_m = one.error_m + other.error_m;
    let reach_m = one.footprint.reach_m() + other.footprint.reach_m() + errors_m + limit_m;
    if one.twin.or(other.twin).is_none() && distance_m(one.pose.at, other.pose.at) > reach_m {
        return None;
    }
    let gaps_m = one.outlines().flat_map(|a| other.outlines().map(move |b| a.gap_m(&b)));
    let gap_m = gaps_m.fold(f64::INFINITY, f64::min);
    (gap_m - errors_m < limit_m).then_some((gap_m - errors_m).max(0.0))
}

/// How far a vehicle can drive without coming nearer to another, if that takes it further away.
pub(crate) fn way_apart_m(mover: &Presence, other: &Presence) -> Option<f64> {
    let fixed = other.footprint.at(other.pose);
    // Footprints that overlap have no gap to compare, so their centres must part.
    let apart_m = |ahead_m: f64| {
        let pose = mover.pose_after(ahead_m);
        match mover.footprint.at(pose).gap_m(&fixed) {
            0.0 => distance_m(pose.at, other.pose.at) - mover.radius_m - other.radius_m,
            gap_m => gap_m,
        }
    };
    let enough_m = 2.0 * (mover.footprint.reach_m() + other.footprint.reach_m());
    let now_m = apart_m(0.0);
    let steps = (1..=(enough_m / STEP_M) as u32).map(|step| f64::from(step) * STEP_M);
    let furthest_m = steps.take_while(|&ahead_m| apart_m(ahead_m) > now_m - NOISE_M).last()?;
    (apart_m(furthest_m) > now_m + 2.0 * NOISE_M).then_some(furthest_m)
}
