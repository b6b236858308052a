//! A way round an obstacle, back to the route some way ahead.

use std::collections::BTreeMap;

use headland_geometry::{Coord, Pose, Route, Waypoint, distance_m};
use headland_planner::orchard::Steering;

use crate::echoes::cell;
use crate::lookout::Scene;
use crate::sweep::{Blockage, CROWN_GAP_M, GAP_M, is_branch};

/// How far ahead it may rejoin its route, in the order of trying.
const REJOIN_M: [f64; 3] = [12.5, 15.0, 10.0];

/// Where it cannot, as in a tight turn, it rejoins with its nose this far before the next alley.
const LEAD_IN_M: f64 = 0.5;
/// Failing that, it rejoins in the alley's mouth, this far before it would spray again.
const LAST_M: f64 = 0.1;
const FURTHEST_M: f64 = 45.0;

/// Added to the gaps at which it would stop, for the error of the steering.
const SPARE_M: f64 = 0.2;

/// The laser sees only the front of a thing, which is taken to be so deep.
const DEPTH_M: f64 = 0.5;

/// The search heeds one echo in each square of this side.
const THINNED_M: f64 = 0.1;

/// These bound the searches, which the other tractors' scans wait for. A swerve is soon found. A
/// loop, which first leads away from the goal, is found only after all that looks more direct.
const SHORT_STEPS: usize = 600;
const LONG_STEPS: usize = 8_000;

/// The rest of the route, from where the tractor stands, with a curve round the obstacle. No
/// spraying is left out: the curve begins after the last, and ends before the next.
/// Only a thorough search finds a loop.
pub fn around(
    scene: &Scene,
    blockage: &Blockage,
    echoes: &[Coord],
    is_thorough: bool,
) -> Option<Route> {
    let Scene { route, along_m, vehicle, chart, .. } = *scene;
    let (footprint, laser) = (vehicle.footprint(), scene.laser().at);
    let mut things = Vec::new();
    let thinned = BTreeMap::from_iter(echoes.iter().map(|&at| (cell(at, THINNED_M), at)));
    for at in thinned.into_values() {
        let gap_m = if is_branch(scene, at) { CROWN_GAP_M } else { GAP_M };
        let behind = at + (at - laser) * (DEPTH_M / distance_m(at, laser).max(0.1));
        things.extend([at, behind].map(|at| (at, gap_m + SPARE_M)));
    }
    let reach_m = footprint.reach_m() + GAP_M + SPARE_M;
    let has_room = |pose: Pose| {
        let outline = footprint.at(pose);
        let mut near = things.iter().filter(|(at, _)| distance_m(*at, pose.at) < reach_m);
        near.all(|&(at, gap_m)| outline.rectangles().all(|it| it.distance_m(at) >= gap_m))
            && chart.has_room(&footprint, pose, CROWN_GAP_M + SPARE_M)
    };
    let legs = route.leg_index(along_m)..=route.leg_index(blockage.contact_m);
    let sprayed_m = legs.rev().find(|&leg| route.points()[leg].is_working());
    let from_m = sprayed_m.map_or(along_m, |leg| route.along_m()[leg + 1]);
    let from = if sprayed_m.is_some() { route.pose_at(from_m) } else { scene.pose };
    let steering = Steering::new(vehicle, &has_room);
    let mut goals_m = rejoins_m(scene, from_m, blockage.contact_m);
    goals_m.retain(|&to_m| has_room(route.pose_at(to_m)));
    // A way to any other goal leads on along the route to the furthest, so one long search does.
    let furthest_m = goals_m.iter().copied().reduce(f64::max).filter(|_| is_thorough);
    let short = goals_m.into_iter().map(|to_m| (to_m, SHORT_STEPS));
    short.chain(furthest_m.map(|to_m| (to_m, LONG_STEPS))).find_map(|(to_m, most_steps)| {
        let curve = steering.way(from, route.pose_at(to_m), most_steps)?;
        // Close by an obstacle it drives no faster than in a row.
        let speed_mps = vehicle.work_speed_mps.min(vehicle.turn_speed_mps);
        let idle = Waypoint { speed_mps, ..route.leg_at(to_m).clone() };
        let curve = curve.into_iter().map(|pose| Waypoint { at: pose.at, ..idle.clone() });
        let before = if sprayed_m.is_some() { stretch(route, along_m, from_m) } else { Vec::new() };
        let after = stretch(route, to_m, f64::INFINITY);
        Route::new(before.into_iter().chain(curve).chain(after).collect()).ok()
    })
}

/// Where on the route a curve may end, past the obstacle and short of any spraying, best first.
fn rejoins_m(scene: &Scene, from_m: f64, contact_m: f64) -> Vec<f64> {
    let Scene { route, vehicle, .. } = *scene;
    let mut onward = route.leg_index(contact_m)..=route.leg_index(from_m + FURTHEST_M);
    let work = onward.find(|&leg| route.points()[leg].is_working());
    let entry_m = vehicle.footprint().implement_behind_m() + vehicle.length_m / 2.0 + LEAD_IN_M;
    let last_m = work.map(|leg| [entry_m, LAST_M].map(|short_m| route.along_m()[leg] - short_m));
    let all_m = REJOIN_M.map(|on_m| from_m + on_m).into_iter().chain(last_m.into_iter().flatten());
    let may_rejoin = |&to_m: &f64| {
        let is_past = from_m < contact_m && contact_m < to_m;
        is_past && !route.legs_within(from_m + 1e-3..=to_m).iter().any(Waypoint::is_working)
    };
    all_m.map(|to_m| to_m.min(route.length_m())).filter(may_rejoin).collect()
}

/// The point of a route at one distance, and those that follow it short of another.
fn stretch(route: &Route, from_m: f64, to_m: f64) -> Vec<Waypoint> {
    let first = Waypoint { at: route.pose_at(from_m).at, ..route.leg_at(from_m).clone() };
    let all = route.points().iter().zip(route.along_m());
    let later = all.filter(|(_, at_m)| from_m < **at_m && **at_m < to_m).map(|(it, _)| it.clone());
    [first].into_iter().chain(later).collect()
}
