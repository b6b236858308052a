//! Forward curves from one pose to another, around whatever is in the way.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::f64::consts::TAU;

use headland_geometry::Pose;
use headland_protocol::Vehicle;

use crate::dubins::Curve;
use crate::path::Path;

/// Curves are wider than the turning radius, so that the steering has something in reserve.
const STEERING_RESERVE: f64 = 1.1;
const LEAST_RADIUS_M: f64 = 1.0;

/// The distance between two checks of a path.
const CHECK_M: f64 = 0.25;

/// The search turns by this in one step, and tells headings apart that differ by as much.
const STEP_RAD: f64 = TAU / 24.0;

/// Above 1, the search prefers a way soon found to the very shortest.
const GREED: f64 = 1.5;

/// A tractor that drives forwards only, and where it has room.
pub struct Steering<F> {
    radius_m: f64,
    has_room: F,
}

impl<F: Fn(Pose) -> bool> Steering<F> {
    /// `has_room` says whether the tractor may be at a pose.
    pub fn new(vehicle: &Vehicle, has_room: F) -> Self {
        Self { radius_m: (STEERING_RESERVE * vehicle.turn_radius_m).max(LEAST_RADIUS_M), has_room }
    }

    pub(super) fn radius_m(&self) -> f64 {
        self.radius_m
    }

    /// Whether there is room all along a path, beyond its first pose.
    pub(super) fn fits(&self, path: &Path) -> bool {
        // Most paths that fail do so over metres, which the coarse look finds sooner.
        let is_clear = |step_m| path.samples(step_m).skip(1).all(|(_, it)| (self.has_room)(it));
        is_clear(8.0 * CHECK_M) && is_clear(CHECK_M)
    }

    /// The poses of a way between two poses, if one is found within so many steps.
    ///
    /// It is a hybrid A*: short arcs and straights from the start, and from the end of each a try
    /// at the goal along a Dubins path.
    pub fn way(&self, from: Pose, to: Pose, most_steps: usize) -> Option<Vec<Pose>> {
        let step_m = (self.radius_m * STEP_RAD).max(0.5);
        let cell = |pose: Pose| {
            let turn = (pose.yaw_rad.rem_euclid(TAU) / STEP_RAD).round() as i64 % 24;
            [(pose.at.x / step_m * 1.5) as i64, (pose.at.y / step_m * 1.5) as i64, turn]
        };
        // Each with the node that it was reached from, and the length of the way so far.
        let mut nodes = vec![(Path::new([from]), 0, 0.0)];
        let (mut open, mut seen) = (BinaryHeap::from([Reverse((0, 0))]), BTreeSet::new());
        for _ in 0..most_steps {
            let Reverse((_, index)) = open.pop()?;
            let (pose, so_far_m) = (nodes[index].0.end(), nodes[index].2);
            let mut shots = Curve::between(pose, to, self.radius_m).into_iter().take(2);
            if let Some(last) = shots.find_map(|it| Some(it.path()).filter(|it| self.fits(it))) {
                let back = std::iter::successors(Some(index), |&it| (it > 0).then(|| nodes[it].1));
                let mut way = Path::new([from]);
                for part in Vec::from_iter(back).iter().rev().map(|&it| &nodes[it].0).chain([&last])
                {
                    way.extend(part.poses().iter().copied());
                }
                return Some(way.poses().to_vec());
            }
            for side in [0.0, 1.0, -1.0] {
                let step = Curve::steady(pose, side, step_m, self.radius_m).path();
                if !seen.contains(&cell(step.end())) && self.fits(&step) {
                    seen.insert(cell(step.end()));
                    let left_m = Curve::between(step.end(), to, self.radius_m)[0].length_m();
                    let so_far_m = so_far_m + step_m * (1.0 + 0.2 * side.abs());
                    open.push(Reverse(((1e3 * (so_far_m + GREED * left_m)) as u64, nodes.len())));
                    nodes.push((step, index, so_far_m));
                }
            }
        }
        None
    }
}
