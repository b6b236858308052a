//! The forward curves between two poses that are made of tightest arcs and a straight.
//!
//! The shortest path is always one of them (Dubins, 1957). The others matter near a boundary,
//! where the shortest may not fit.

use std::f64::consts::{FRAC_PI_2, TAU};

use headland_geometry::{Pose, distance_m};

use crate::path::{Path, moved, yaw_rad};

/// The angle between the legs that draw an arc.
pub const ARC_STEP_RAD: f64 = 0.1;

const LEFT: f64 = 1.0;
const STRAIGHT: f64 = 0.0;
const RIGHT: f64 = -1.0;

/// Three parts, each with its steering and its length.
#[derive(Debug, Clone, Copy)]
pub struct Curve {
    start: Pose,
    radius_m: f64,
    parts: [(f64, f64); 3],
}

impl Curve {
    /// Every curve from one pose to another, shortest first; never none.
    pub fn between(start: Pose, end: Pose, radius_m: f64) -> Vec<Self> {
        let arc = |side: f64, from_rad: f64, to_rad: f64| {
            // Rounding must not make a full circle of no turn at all.
            let angle_rad = (side * (to_rad - from_rad) + 1e-6).rem_euclid(TAU) - 1e-6;
            (side, angle_rad.max(0.0) * radius_m)
        };
        let mut curves = Vec::with_capacity(8);
        for (first, last) in [(LEFT, LEFT), (RIGHT, RIGHT), (LEFT, RIGHT), (RIGHT, LEFT)] {
            let (a, b) = (start.offset(0.0, first * radius_m), end.offset(0.0, last * radius_m));
            let apart_m = distance_m(a, b);
            let bearing_rad = if apart_m < 1e-6 { start.yaw_rad } else { yaw_rad(a, b) };
            let mut add = |leave_rad, middle, join_rad| {
                let parts = [
                    arc(first, start.yaw_rad, leave_rad),
                    middle,
                    arc(last, join_rad, end.yaw_rad),
                ];
                curves.push(Self { start, radius_m, parts });
            };
            if first == last {
                add(bearing_rad, (STRAIGHT, apart_m), bearing_rad);
            } else if apart_m >= 2.0 * radius_m {
                let straight_m = (apart_m.powi(2) - 4.0 * radius_m.powi(2)).max(0.0).sqrt();
                let heading_rad = bearing_rad + first * (2.0 * radius_m).atan2(straight_m);
                add(heading_rad, (STRAIGHT, straight_m), heading_rad);
            }
            if first == last && apart_m < 4.0 * radius_m {
                let spread_rad = (apart_m / (4.0 * radius_m)).acos();
                for spread_rad in [spread_rad, -spread_rad] {
                    let leave_rad = bearing_rad + spread_rad + first * FRAC_PI_2;
                    let join_rad = bearing_rad - spread_rad - first * FRAC_PI_2;
                    add(leave_rad, arc(-first, leave_rad, join_rad), join_rad);
                }
            }
        }
        curves.sort_by(|a, b| a.length_m().total_cmp(&b.length_m()));
        curves
    }

    /// One arc, or a straight: `side` is 1 for left, -1 for right, or 0.
    pub fn steady(start: Pose, side: f64, length_m: f64, radius_m: f64) -> Self {
        Self { start, radius_m, parts: [(side, length_m), (STRAIGHT, 0.0), (STRAIGHT, 0.0)] }
    }

    pub fn length_m(&self) -> f64 {
        self.parts.iter().map(|(_, length_m)| length_m).sum()
    }

    /// The length of its arcs alone.
    pub fn turning_m(&self) -> f64 {
        self.parts.iter().map(|(side, length_m)| side.abs() * length_m).sum()
    }

    pub fn pose_at(&self, mut along_m: f64) -> Pose {
        let mut pose = self.start;
        for (side, length_m) in self.parts {
            pose = self.advance(pose, side, along_m.min(length_m));
            along_m -= length_m;
            if along_m <= 0.0 {
                break;
            }
        }
        pose
    }

    pub fn path(&self) -> Path {
        let mut path = Path::new([self.start]);
        let mut from = self.start;
        for (side, length_m) in self.parts {
            let steps = (side.abs() * length_m / self.radius_m / ARC_STEP_RAD).ceil().max(1.0);
            let pose = |step| self.advance(from, side, length_m * f64::from(step) / steps);
            path.extend((1..=steps as u32).map(pose));
            from = self.advance(from, side, length_m);
        }
        path
    }

    fn advance(&self, pose: Pose, side: f64, length_m: f64) -> Pose {
        if side == STRAIGHT {
            return moved(pose, length_m, 0.0);
        }
        let angle_rad = length_m / self.radius_m;
        let (sin, cos) = angle_rad.sin_cos();
        Pose {
            at: pose.offset(self.radius_m * sin, side * self.radius_m * (1.0 - cos)),
            yaw_rad: pose.yaw_rad + side * angle_rad,
        }
    }
}

#[cfg(test)]
mod tests {
    use headland_geometry::wrap_rad;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_pose_straight_ahead_is_reached_without_turning() {
        let start = Pose::new(1.0, 2.0, 0.7);
        let shortest = Curve::between(start, moved(start, 5.0, 0.0), 3.0)[0];
        assert!((shortest.length_m() - 5.0).abs() < 1e-6);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_curve_ends_on_its_goal(
            (x, y, from_rad, to_rad) in (-15.0..15.0, -15.0..15.0, -4.0..4.0, -4.0..4.0),
        ) {
            let goal = Pose::new(x, y, to_rad);
            for curve in Curve::between(Pose::new(0.0, 0.0, from_rad), goal, 3.0) {
                let end = curve.pose_at(curve.length_m());
                prop_assert!(distance_m(end.at, goal.at) < 1e-4);
                prop_assert!(wrap_rad(end.yaw_rad - goal.yaw_rad).abs() < 1e-4);
            }
        }
    }
}
