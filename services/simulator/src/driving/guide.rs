//! The line that a vehicle steers for: its route, with every corner rounded.
//!
//! The roundings of a curve that was sampled as short legs join up, and give the curve back. A
//! sharp corner gets the tightest arc that the vehicle can drive, as far as its legs leave room.

use std::f64::consts::PI;

use headland_geometry::{Pose, Route, distance_m, wrap_rad};

use super::piece::{Piece, swept};

/// A point this near the line of a leg only changes the speed or the sections.
const IN_LINE_M: f64 = 0.002;

/// How far a rounding cuts a corner that it need not cut.
const GENTLE_CUT_M: f64 = 0.02;

/// A corner that would be cut by more than this is turned late, by up to as much.
const DEEP_CUT_M: f64 = 0.85;

/// Roundings are this much wider than full lock, which leaves some steering for corrections.
const STEERING_RESERVE: f64 = 1.08;

/// A turn begins at most so many turning radii early. Else a hairpin would lose most of its legs.
const EARLIEST_TURN_RADII: f64 = 1.5;

/// A larger change of heading at a change of gear is not part of a sampled curve.
const GENTLE_RAD: f64 = 0.3;

/// Pieces in driving order; never none.
#[derive(Debug)]
pub struct Guide {
    pieces: Vec<Piece>,
}

/// One or more legs of the route in a straight line.
struct Leg {
    start: Pose,
    length_m: f64,
    along_m: f64,
    reverse: bool,
}

/// Half of a rounding lies beside each of the corner's legs.
#[derive(Clone, Copy, Default)]
struct Corner {
    turn_rad: f64,
    /// From the corner to either end of the rounding.
    tangent_m: f64,
}

impl Guide {
    pub fn new(route: &Route, turn_radius_m: f64) -> Self {
        let legs = legs(route);
        let corners = corners(&legs, turn_radius_m);
        let beside = |(leg, ends): (&Leg, &[Corner])| leg.pieces(ends[0], ends[1]);
        let mut pieces: Vec<_> = legs.iter().zip(corners.windows(2)).flat_map(beside).collect();
        let mut end_m = 0.0;
        for piece in &mut pieces {
            piece.from_m = end_m;
            end_m += piece.length_m;
        }
        for run in pieces.chunk_by_mut(|one, next| one.reverse == next.reverse) {
            let halt_m = run.last().map_or(0.0, |last| last.from_m + last.length_m);
            run.iter_mut().for_each(|piece| piece.halt_m = halt_m);
        }
        Self { pieces }
    }

    pub fn piece(&self, index: usize) -> &Piece {
        &self.pieces[index]
    }

    pub fn length_m(&self) -> f64 {
        self.pieces.last().map_or(0.0, |last| last.halt_m)
    }

    /// The piece at a distance along the guide.
    pub fn index_at(&self, guide_m: f64) -> usize {
        self.pieces.partition_point(|piece| piece.from_m <= guide_m).saturating_sub(1)
    }

    /// The last place on the guide that is not beyond an `along_m` of the route.
    pub fn to_guide_m(&self, along_m: f64) -> f64 {
        let index = self.pieces.partition_point(|piece| piece.along_m <= along_m);
        let piece = &self.pieces[index.saturating_sub(1)];
        // One that turns late is outside the rounding, and so further along its leg.
        piece.from_m + piece.to_into_m(along_m) * (1.0 - piece.late_m / piece.length_m).max(0.0)
    }

    /// The direction of travel at a place near a piece, in that piece's gear.
    pub fn direction_rad(&self, near: usize, guide_m: f64) -> f64 {
        let piece = self.walk(near, guide_m);
        piece.direction_rad(guide_m - piece.from_m)
    }

    /// The route's `along_m` at a place near a piece.
    pub fn to_along_m(&self, near: usize, guide_m: f64) -> f64 {
        let piece = self.walk(near, guide_m);
        piece.to_along_m(guide_m - piece.from_m)
    }

    /// The piece after one, unless the vehicle must halt first.
    pub fn onward(&self, index: usize) -> Option<&Piece> {
        self.pieces.get(index + 1).filter(|next| next.reverse == self.pieces[index].reverse)
    }

    /// The piece after the next change of gear.
    pub fn after_halt(&self, index: usize) -> Option<usize> {
        let reverse = self.pieces[index].reverse;
        (index..self.pieces.len()).find(|&later| self.pieces[later].reverse != reverse)
    }

    /// Unlike a search, a walk takes no longer on a longer route.
    fn walk(&self, mut index: usize, guide_m: f64) -> &Piece {
        while self.onward(index).is_some_and(|next| next.from_m <= guide_m) {
            index += 1;
        }
        while index > 0 && self.pieces[index].from_m > guide_m && self.onward(index - 1).is_some() {
            index -= 1;
        }
        &self.pieces[index]
    }
}

fn legs(route: &Route) -> Vec<Leg> {
    let mut legs: Vec<Leg> = Vec::new();
    for (ends, &along_m) in route.points().windows(2).zip(route.along_m()) {
        let (from, to, reverse) = (ends[0].at, ends[1].at, ends[0].reverse);
        let length_m = distance_m(from, to);
        let mut yaw_rad = (to.y - from.y).atan2(to.x - from.x);
        if let Some(last) = legs.last_mut() {
            let in_line = last.start.offset(last.length_m + length_m, 0.0);
            if last.reverse == reverse && distance_m(in_line, to) < IN_LINE_M {
                last.length_m += length_m;
                continue;
            }
            yaw_rad = last.start.yaw_rad + wrap_rad(yaw_rad - last.start.yaw_rad);
        }
        legs.push(Leg { start: Pose { at: from, yaw_rad }, length_m, along_m, reverse });
    }
    legs
}

/// One for each end of each leg, so the first and the last do not turn.
fn corners(legs: &[Leg], turn_radius_m: f64) -> Vec<Corner> {
    let between = legs.windows(2).map(|pair| Corner::wanted(&pair[0], &pair[1], turn_radius_m));
    let mut corners = vec![Corner::default()];
    corners.extend(between.chain([Corner::default()]));
    let share = |(leg, ends): (&Leg, &[Corner])| {
        (leg.length_m / (ends[0].tangent_m + ends[1].tangent_m)).min(1.0)
    };
    let shares: Vec<f64> = legs.iter().zip(corners.windows(2)).map(share).collect();
    for (corner, shares) in corners[1..].iter_mut().zip(shares.windows(2)) {
        corner.tangent_m *= shares[0].min(shares[1]);
    }
    corners
}

impl Corner {
    fn wanted(before: &Leg, after: &Leg, turn_radius_m: f64) -> Self {
        let mut turn_rad = after.start.yaw_rad - before.start.yaw_rad;
        let changes_gear = before.reverse != after.reverse;
        if changes_gear {
            turn_rad = wrap_rad(turn_rad + PI);
        }
        if turn_rad.abs() < 1e-6 || (changes_gear && turn_rad.abs() > GENTLE_RAD) {
            return Self::default();
        }
        let radii =
            (STEERING_RESERVE * (turn_rad.abs() / 2.0).tan().abs()).min(EARLIEST_TURN_RADII);
        // A rounding cuts its corner by its tangent times a quarter of the turn.
        let gentle_m = 4.0 * GENTLE_CUT_M / turn_rad.abs();
        let smooth_m = gentle_m.min(before.length_m / 2.0).min(after.length_m / 2.0);
        Self { turn_rad, tangent_m: smooth_m.max(radii * turn_radius_m) }
    }

    /// Turning late trades some of a deep cut for an overshoot, so that neither is as large.
    fn late_m(self) -> f64 {
        let cut_m = self.tangent_m * (self.turn_rad.abs() / 4.0).tan();
        (2.0 * (cut_m - DEEP_CUT_M)).clamp(0.0, DEEP_CUT_M)
    }

    /// The curvature and the length of half of the rounding.
    fn half(self) -> (f64, f64) {
        if self.tangent_m == 0.0 {
            return (0.0, 0.0);
        }
        let half_rad = self.turn_rad.abs() / 2.0;
        let radius_m = (self.tangent_m / half_rad.tan()).max(1e-4);
        (self.turn_rad.signum() / radius_m, radius_m * half_rad)
    }
}

impl Leg {
    /// Out of one corner, along the leg, and into the next corner.
    fn pieces(&self, from: Corner, to: Corner) -> impl Iterator<Item = Piece> + use<> {
        let straight = |into_m: f64, length_m: f64| Piece {
            start: swept(self.start, into_m, 0.0),
            curvature_per_m: 0.0,
            length_m,
            reverse: self.reverse,
            skew_rad: 0.0,
            late_m: 0.0,
            along_m: self.along_m + into_m,
            from_m: 0.0,
            halt_m: 0.0,
        };
        let line = straight(from.tangent_m, self.length_m - from.tangent_m - to.tangent_m);

        let (curvature_per_m, length_m) = from.half();
        let skew_rad = -from.turn_rad / 2.0;
        let start = swept(line.start, -length_m, skew_rad);
        let along_m = line.along_m + line.abeam(start.at).into_m;
        let leaving = Piece { start, curvature_per_m, length_m, skew_rad, along_m, ..line };

        let (curvature_per_m, length_m) = to.half();
        let entering = Piece {
            curvature_per_m,
            late_m: to.late_m(),
            ..straight(self.length_m - to.tangent_m, length_m)
        };
        [leaving, line, entering].into_iter().filter(|piece| piece.length_m > 1e-9)
    }
}
