//! A line of poses, before it has speeds and sections.

use std::f64::consts::PI;

use geo::Coord;
use headland_geometry::{Pose, distance_m, wrap_rad};

/// Poses that are closer than this are one pose.
const SAME_PLACE_M: f64 = 0.02;

/// At least one pose, each pointing along the line. Curves are many short legs.
#[derive(Debug, Clone, PartialEq)]
pub struct Path {
    poses: Vec<Pose>,
    along_m: Vec<f64>,
}

impl Path {
    pub fn new(poses: impl IntoIterator<Item = Pose>) -> Self {
        let mut poses = poses.into_iter();
        let mut path = Self { poses: vec![poses.next().unwrap_or_default()], along_m: vec![0.0] };
        path.extend(poses);
        path
    }

    /// A straight line through a pose, between two distances ahead of it.
    pub fn straight(through: Pose, from_m: f64, to_m: f64) -> Self {
        Self::new([from_m, to_m].map(|ahead_m| moved(through, ahead_m, 0.0)))
    }

    pub fn extend(&mut self, poses: impl IntoIterator<Item = Pose>) {
        for pose in poses {
            let leg_m = distance_m(self.end().at, pose.at);
            if leg_m >= SAME_PLACE_M {
                self.along_m.push(self.length_m() + leg_m);
                self.poses.push(pose);
            }
        }
    }

    pub fn poses(&self) -> &[Pose] {
        &self.poses
    }

    /// The distance from the start to each pose.
    pub fn along_m(&self) -> &[f64] {
        &self.along_m
    }

    pub fn start(&self) -> Pose {
        self.poses[0]
    }

    pub fn end(&self) -> Pose {
        self.poses[self.poses.len() - 1]
    }

    pub fn length_m(&self) -> f64 {
        self.along_m[self.along_m.len() - 1]
    }

    pub fn is_closed(&self) -> bool {
        self.poses.len() > 2 && distance_m(self.start().at, self.end().at) < 2.0 * SAME_PLACE_M
    }

    /// Whether no bend is tighter than a radius, beyond the rounding where two paths were joined.
    pub fn suits_radius(&self, radius_m: f64) -> bool {
        let mut owed_m = 0.0_f64;
        self.legs().all(|(from, to)| {
            let needed_m = radius_m * wrap_rad(to.yaw_rad - from.yaw_rad).abs();
            owed_m = (owed_m + needed_m - distance_m(from.at, to.at)).max(0.0);
            owed_m < SAME_PLACE_M / 2.0
        })
    }

    /// Each two neighbouring poses.
    pub fn legs(&self) -> impl Iterator<Item = (Pose, Pose)> {
        self.poses.windows(2).map(|ends| (ends[0], ends[1]))
    }

    /// The pose at a distance; beyond either end, the pose at that end.
    pub fn pose_at(&self, along_m: f64) -> Pose {
        let next = self.along_m.partition_point(|&at_m| at_m <= along_m);
        if next == 0 || next == self.poses.len() {
            return self.poses[next.saturating_sub(1)];
        }
        let (from_m, to_m) = (self.along_m[next - 1], self.along_m[next]);
        between(self.poses[next - 1], self.poses[next], (along_m - from_m) / (to_m - from_m))
    }

    /// Evenly spaced poses with their distances, both ends included, at most a step apart.
    pub fn samples(&self, step_m: f64) -> impl Iterator<Item = (f64, Pose)> {
        let steps = (self.length_m() / step_m).ceil().max(1.0) as usize;
        (0..=steps).map(move |step| {
            let along_m = self.length_m() * step as f64 / steps as f64;
            (along_m, self.pose_at(along_m))
        })
    }

    /// The part between two distances.
    pub fn slice(&self, from_m: f64, to_m: f64) -> Self {
        let first = self.along_m.partition_point(|&at_m| at_m <= from_m);
        let last = self.along_m.partition_point(|&at_m| at_m < to_m - SAME_PLACE_M).max(first);
        let inner = self.poses[first..last].iter().copied();
        Self::new([self.pose_at(from_m)].into_iter().chain(inner).chain([self.pose_at(to_m)]))
    }

    /// The same line, driven forwards from its other end.
    pub fn reversed(&self) -> Self {
        Self::new(self.poses.iter().rev().copied().map(about_face))
    }

    /// A closed path, begun at another place.
    pub fn begun_at(&self, along_m: f64) -> Self {
        let mut path = self.slice(along_m, self.length_m());
        path.extend(self.slice(0.0, along_m).poses);
        path
    }
}

/// A pose shifted without turning.
pub fn moved(pose: Pose, ahead_m: f64, left_m: f64) -> Pose {
    Pose { at: pose.offset(ahead_m, left_m), ..pose }
}

/// The same place, facing the other way.
pub fn about_face(pose: Pose) -> Pose {
    Pose { yaw_rad: wrap_rad(pose.yaw_rad + PI), ..pose }
}

/// The pose a share of the way from one to another.
pub fn between(from: Pose, to: Pose, share: f64) -> Pose {
    Pose {
        at: from.at + (to.at - from.at) * share,
        yaw_rad: from.yaw_rad + wrap_rad(to.yaw_rad - from.yaw_rad) * share,
    }
}

/// The direction from one point to another.
pub fn yaw_rad(from: Coord, to: Coord) -> f64 {
    (to.y - from.y).atan2(to.x - from.x)
}

/// A point as seen from an origin: `x` along a unit vector, and `y` to the left of it.
pub fn seen_from(origin: Coord, forward: Coord, point: Coord) -> Coord {
    let Coord { x, y } = point - origin;
    Coord { x: x * forward.x + y * forward.y, y: y * forward.x - x * forward.y }
}
