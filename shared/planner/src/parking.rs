//! Moves each machine, once its work is done, out of the way of those still working.

use headland_geometry::{Outline, Pose};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::pass::Pass;
use crate::roadmap::Roadmap;
use crate::stint::Stint;

/// Ground that the others have left by this share of a machine's time is free to park on. One
/// that is later still keeps its right of way, so the share bears on waiting, not on safety.
const LONG_GONE: f64 = 0.6;

/// How far apart the others' footprints are looked at.
const SAMPLE_M: f64 = 1.0;

/// The longest drive to a parking place, in the radii of the ground that a turn sweeps.
const FURTHEST_CIRCLES: f64 = 40.0;

/// Extends one of the stints to the nearest free place, unless it ends on one or there is none.
pub fn park(stints: &mut [Stint], which: usize, roadmap: &Roadmap, room_m: f64) {
    let rig = &roadmap.crew().rig;
    let limit_m = FURTHEST_CIRCLES * rig.circle_m();
    let (end, since_s) = (stints[which].end(), LONG_GONE * stints[which].duration_s());
    let others = stints.iter().enumerate().filter(|&(other, _)| other != which);
    let busy = others.flat_map(|(_, other)| footprints(other, since_s));
    let near = busy.filter(|it| it.body.distance_m(end.at) < limit_m + 2.0 * rig.circle_m());
    let busy = RTree::bulk_load(
        near.map(|it| GeomWithData::new(<[f64; 2]>::from(it.body.centre), it)).collect(),
    );
    let room_m = room_m + SAMPLE_M / 2.0;
    let reach_m = stints.iter().map(|it| it.machine.footprint.reach_m()).fold(0.0, f64::max);
    let is_free = |pose: Pose| {
        let outline = rig.footprint.at(pose);
        let mut near =
            busy.locate_within_distance(pose.at.into(), (2.0 * reach_m + room_m).powi(2));
        !near.any(|other| outline.is_within(&other.data, room_m))
    };
    if !is_free(end)
        && let Some(path) = roadmap.to_any(&[end], &is_free, limit_m)
    {
        stints[which].passes.push(Pass::link(path));
    }
}

/// Where a machine is from a time on, its own parking place included.
fn footprints(stint: &Stint, since_s: f64) -> Vec<Outline> {
    let mut poses = vec![stint.end()];
    let mut start_s = 0.0;
    for pass in &stint.passes {
        let (duration_s, length_m) = (pass.duration_s(&stint.machine), pass.path.length_m());
        if start_s + duration_s > since_s {
            let from_m = length_m * (since_s - start_s) / duration_s;
            let samples = pass.path.samples(SAMPLE_M).filter(|&(along_m, _)| along_m >= from_m);
            poses.extend(samples.map(|(_, pose)| pose));
        }
        start_s += duration_s;
    }
    poses.into_iter().map(|pose| stint.machine.footprint.at(pose)).collect()
}
