//! A straight or an arc of the line that a vehicle steers for.

use headland_geometry::{Coord, Pose};

/// A stretch of constant curvature, beside one leg of the route.
#[derive(Debug, Clone, Copy)]
pub struct Piece {
    /// Its yaw is the direction of travel, and runs on from piece to piece without wrapping.
    pub start: Pose,
    /// Positive to the left of the direction of travel.
    pub curvature_per_m: f64,
    pub length_m: f64,
    pub reverse: bool,
    /// The angle between its start and its leg.
    pub skew_rad: f64,
    /// For so long into it, the vehicle holds its course instead of turning.
    pub late_m: f64,
    /// Where its start lies abeam of the route.
    pub along_m: f64,
    /// The length of all earlier pieces.
    pub from_m: f64,
    /// The same measure, at the next change of gear or the end.
    pub halt_m: f64,
}

/// A point as seen from a piece.
#[derive(Debug, Clone, Copy)]
pub struct Abeam {
    /// Negative before its start.
    pub into_m: f64,
    pub left_m: f64,
}

impl Piece {
    pub fn direction_rad(&self, into_m: f64) -> f64 {
        self.start.yaw_rad + self.curvature_per_m * into_m
    }

    pub fn abeam(&self, at: Coord) -> Abeam {
        let (forward, offset) = (self.start.forward(), at - self.start.at);
        let ahead_m = offset.x * forward.x + offset.y * forward.y;
        let left_m = offset.y * forward.x - offset.x * forward.y;
        if self.curvature_per_m == 0.0 || ahead_m <= 0.0 {
            return Abeam { into_m: ahead_m, left_m };
        }
        let (side, radius_m) = (self.curvature_per_m.signum(), 1.0 / self.curvature_per_m.abs());
        let from_centre_m = radius_m - side * left_m;
        Abeam {
            into_m: radius_m * ahead_m.atan2(from_centre_m),
            left_m: side * (radius_m - ahead_m.hypot(from_centre_m)),
        }
    }

    /// The `along_m` of the point on the leg that is abeam of a point on the piece.
    pub fn to_along_m(self, into_m: f64) -> f64 {
        if self.curvature_per_m == 0.0 {
            return self.along_m + into_m;
        }
        let on_m = into_m.clamp(0.0, self.length_m);
        let sine = (self.skew_rad + self.curvature_per_m * on_m).sin() - self.skew_rad.sin();
        self.along_m + sine / self.curvature_per_m + (into_m - on_m)
    }

    /// The inverse of [`Piece::to_along_m`], within the piece.
    pub fn to_into_m(self, along_m: f64) -> f64 {
        let beyond_m = along_m - self.along_m;
        if self.curvature_per_m == 0.0 {
            return beyond_m.clamp(0.0, self.length_m);
        }
        let sine = (self.skew_rad.sin() + self.curvature_per_m * beyond_m).clamp(-1.0, 1.0);
        ((sine.asin() - self.skew_rad) / self.curvature_per_m).clamp(0.0, self.length_m)
    }
}

/// The pose after a distance along a circle, or along a line where the turn is zero.
pub fn swept(from: Pose, distance_m: f64, turn_rad: f64) -> Pose {
    let half_rad = turn_rad / 2.0;
    let chord_m = distance_m * if half_rad == 0.0 { 1.0 } else { half_rad.sin() / half_rad };
    let midway = Pose { yaw_rad: from.yaw_rad + half_rad, ..from };
    Pose { at: midway.offset(chord_m, 0.0), yaw_rad: from.yaw_rad + turn_rad }
}
