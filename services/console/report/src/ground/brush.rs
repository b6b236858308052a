//! From the poses of an implement to the ground under its open sections.

use std::sync::Arc;

use headland_geometry::{Coord, Pose, Route, distance_m, wrap_rad};
use headland_protocol::{Implement, Vehicle};

use super::rows::Rows;

/// Over a shorter way, the noise of a position would paint the same ground again and again.
const STEP_M: f64 = 0.3;

/// A route's heading jumps at each point, and a vehicle's turns over about this far on each side.
const TURN_M: f64 = 1.0;

/// A bit for each open section, the leftmost lowest.
pub type Open = u128;

pub type Quad = [Coord; 4];

pub fn open(levels: &[u8]) -> Open {
    levels.iter().rev().fold(0, |bits, level| bits << 1 | Open::from(*level > 0))
}

/// Follows the centre line of one implement.
pub struct Brush {
    implement: Implement,
    behind_m: f64,
    rows: Option<Arc<Rows>>,
    /// Up to where the ground is painted, the newest pose, and what is open since the former.
    stroke: Option<(Pose, Pose, Open)>,
}

impl Brush {
    pub fn of(vehicle: &Vehicle) -> Option<Self> {
        let behind_m = vehicle.footprint().implement_behind_m();
        vehicle.implement.map(|implement| Self { implement, behind_m, rows: None, stroke: None })
    }

    /// Where there is a row beside it, that side reaches to the row.
    pub fn among(self, rows: Option<Arc<Rows>>) -> Self {
        Self { rows, ..self }
    }

    /// Takes the next report. A section has switched at some time since the one before, so half
    /// way is the best guess.
    pub fn follow(&mut self, pose: Pose, open: Open, error_m: f64, paint: &mut dyn FnMut(Quad)) {
        let (mut from, last, was_open) = self.stroke.unwrap_or((pose, pose, open));
        if open != was_open {
            let yaw_rad = last.yaw_rad + wrap_rad(pose.yaw_rad - last.yaw_rad) / 2.0;
            let between = Pose { at: (last.at + pose.at) / 2.0, yaw_rad };
            self.sweep(std::mem::replace(&mut from, between), between, was_open, paint);
        }
        if distance_m(from.at, pose.at) >= STEP_M.max(error_m.min(2.0)) {
            self.sweep(std::mem::replace(&mut from, pose), pose, open, paint);
        }
        self.stroke = Some((from, pose, open));
    }

    /// Nothing is known of what comes next. Says whether a section was open.
    pub fn lift(&mut self, paint: &mut dyn FnMut(Quad)) -> bool {
        let Some((from, last, open)) = self.stroke.take() else { return false };
        self.sweep(from, last, open, paint);
        open != 0
    }

    /// What a vehicle would treat that kept exactly to a route.
    pub fn rehearse(&self, route: &Route, paint: &mut dyn FnMut(Quad)) {
        let mut from = route.pose_at(0.0);
        for (leg, ends_m) in route.points().iter().zip(route.along_m().windows(2)) {
            let turn_m = TURN_M.min((ends_m[1] - ends_m[0]) / 2.0);
            let (inner, next) = (route.pose_at(ends_m[0] + turn_m), route.pose_at(ends_m[1]));
            let yaw_rad = inner.yaw_rad + wrap_rad(next.yaw_rad - inner.yaw_rad) / 2.0;
            for to in [inner, route.pose_at(ends_m[1] - turn_m), Pose { yaw_rad, ..next }] {
                self.sweep(std::mem::replace(&mut from, to), to, open(&leg.sections), paint);
            }
        }
    }

    /// One quadrilateral for each run of neighbouring open sections.
    fn sweep(&self, from: Pose, to: Pose, open: Open, paint: &mut dyn FnMut(Quad)) {
        let Implement { width_m, sections, .. } = self.implement;
        let edge = |pose: Pose, index: usize| {
            let left = 0.5 - index as f64 / sections as f64;
            let centre = pose.offset(-self.behind_m, 0.0);
            let side = pose.offset(-self.behind_m, left.signum()) - centre;
            let reach_m = self.rows.as_ref().and_then(|rows| rows.away_m(centre, side));
            pose.offset(-self.behind_m, left * reach_m.map_or(width_m, |it| 2.0 * it))
        };
        let mut first = None;
        for index in 0..=sections {
            if index < sections && open >> index & 1 == 1 {
                first.get_or_insert(index);
            } else if let Some(first) = first.take() {
                paint([edge(from, first), edge(to, first), edge(to, index), edge(from, index)]);
            }
        }
    }
}
