//! The steering law. Its lengths are in turning radii, so it suits any vehicle at any speed.

use headland_geometry::{Coord, wrap_rad};

use super::Chassis;
use super::guide::Guide;

/// The guide is averaged over this much either side, so that the wheels turn in good time.
const PREVIEW_RADII: f64 = 0.08;

/// The distances in which errors decay. About four to one damps them critically.
const OFFSET_DECAY_RADII: f64 = 0.3;
const HEADING_DECAY_RADII: f64 = 0.08;

/// The steepest course against the piece beside it. Below a right angle every course gains ground,
/// so that no tangle of corners can send a vehicle away for good.
const STEEPEST_RAD: f64 = 1.0;

/// The guide, as the steering sees it from one place.
pub struct Line {
    piece_rad: f64,
    direction_rad: f64,
    /// Over the next stride, and no more than full lock.
    pub curvature_per_m: f64,
}

impl Line {
    pub fn of(guide: &Guide, index: usize, guide_m: f64, stride_m: f64, radius_m: f64) -> Self {
        let piece = guide.piece(index);
        let into_m = (guide_m - piece.from_m).clamp(0.0, piece.length_m);
        if into_m < piece.late_m {
            let direction_rad = piece.start.yaw_rad;
            return Self { piece_rad: direction_rad, direction_rad, curvature_per_m: 0.0 };
        }
        let (midway_m, reach_m) =
            (piece.from_m + into_m + stride_m / 2.0, PREVIEW_RADII * radius_m);
        let [behind, midway, ahead] =
            [-reach_m, 0.0, reach_m].map(|by_m| guide.direction_rad(index, midway_m + by_m));
        let lock_per_m = 1.0 / radius_m;
        let curvature_per_m = ((ahead - behind) / (2.0 * reach_m)).clamp(-lock_per_m, lock_per_m);
        Self {
            piece_rad: piece.direction_rad(into_m),
            direction_rad: (behind + 2.0 * midway + ahead) / 4.0 - curvature_per_m * stride_m / 2.0,
            curvature_per_m,
        }
    }

    /// The line's own curvature, plus what brings back a vehicle that is so far to its left.
    pub fn follow(&self, chassis: &Chassis, left_m: f64) -> f64 {
        let radii = left_m.abs() / chassis.turn_radius_m;
        // From the angle of the square root, half lock straightens it just as it arrives.
        let approach_rad = (radii / OFFSET_DECAY_RADII).min(radii.sqrt()).copysign(left_m);
        let course_rad = (self.direction_rad - approach_rad)
            .clamp(self.piece_rad - STEEPEST_RAD, self.piece_rad + STEEPEST_RAD);
        self.curvature_per_m + onto(chassis, course_rad)
    }
}

/// The curvature that heads a vehicle for a point.
pub fn towards(chassis: &Chassis, target: Coord) -> f64 {
    let way = target - chassis.pose.at;
    onto(chassis, way.y.atan2(way.x))
}

fn onto(chassis: &Chassis, course_rad: f64) -> f64 {
    wrap_rad(course_rad - chassis.course_rad()) / (HEADING_DECAY_RADII * chassis.turn_radius_m)
}
