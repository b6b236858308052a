//! A route as it can be flown: straights, with arcs in the corners.

use headland_geometry::{Coord, Pose, Route, wrap_rad};

/// An arc passes this near its corner.
const CUT_M: f64 = 0.25;

/// At a sharper corner, the drone halts.
const SHARPEST_RAD: f64 = 2.1;

/// The height of a leg that names none.
const DEFAULT_ALT_M: f64 = 10.0;

/// A straight or an arc. Its ends are distances along the route, corners and all.
#[derive(Debug, Clone)]
pub struct Piece {
    from_m: f64,
    pub to_m: f64,
    start: Pose,
    pub curvature_per_m: f64,
    /// Metres of route for each metre flown; above 1 where it cuts a corner.
    pub stretch: f64,
    pub alt_m: f64,
    pub speed_mps: f64,
    /// The most at its end from which all that follows can be flown.
    pub exit_mps: f64,
}

impl Piece {
    pub fn pose_at(&self, along_m: f64) -> Pose {
        let flown_m = (along_m - self.from_m) / self.stretch;
        let turn_rad = self.curvature_per_m * flown_m;
        let at = match self.curvature_per_m {
            0.0 => self.start.offset(flown_m, 0.0),
            k => self.start.offset(turn_rad.sin() / k, (1.0 - turn_rad.cos()) / k),
        };
        Pose { at, yaw_rad: self.start.yaw_rad + turn_rad }
    }
}

/// At least one piece.
#[derive(Debug)]
pub struct Path(Vec<Piece>);

impl Path {
    /// `grip_mps2` bounds both braking and turning.
    pub fn new(route: &Route, grip_mps2: f64) -> Self {
        let (points, along_m) = (route.points(), route.along_m());
        let alt_m = |leg: usize| points[leg].alt_m.unwrap_or(DEFAULT_ALT_M).max(1.0);
        let (mut pieces, mut from_m) = (Vec::new(), 0.0);
        for leg in 0..points.len() - 1 {
            let (start, corner_m) = (route.pose_at(from_m), along_m[leg + 1]);
            let turn_rad = wrap_rad(route.pose_at(corner_m).yaw_rad - start.yaw_rad);
            let next_m = along_m.get(leg + 2).filter(|_| alt_m(leg + 1) == alt_m(leg));
            let next_m = next_m.filter(|_| turn_rad.abs() < SHARPEST_RAD);
            let cut_m = next_m.filter(|_| turn_rad.abs() > 1e-6).map_or(0.0, |next_m| {
                let room_m = (corner_m - along_m[leg]).min(next_m - corner_m) / 2.0;
                room_m.min(CUT_M / (turn_rad.abs() / 4.0).tan())
            });
            let straight = Piece {
                from_m,
                to_m: corner_m - cut_m,
                start,
                curvature_per_m: 0.0,
                stretch: 1.0,
                alt_m: alt_m(leg),
                speed_mps: points[leg].speed_mps,
                exit_mps: if next_m.is_some() { f64::INFINITY } else { 0.0 },
            };
            let arc = (cut_m > 0.0).then(|| arc(&straight, cut_m, turn_rad, grip_mps2));
            pieces.extend([straight].into_iter().chain(arc));
            from_m = corner_m + cut_m;
        }
        let mut entry_mps = 0.0;
        for piece in pieces.iter_mut().rev() {
            piece.exit_mps = piece.exit_mps.min(entry_mps);
            let flown_m = (piece.to_m - piece.from_m).max(0.0) / piece.stretch;
            entry_mps = braking_mps(piece.exit_mps, flown_m, grip_mps2).min(piece.speed_mps);
        }
        Self(pieces)
    }

    /// A level way through some points, if they are not all one.
    pub fn through(way: &[Coord], alt_m: f64, speed_mps: f64, grip_mps2: f64) -> Option<Self> {
        let mut path = Self::new(&Route::through(way.iter().copied(), speed_mps).ok()?, grip_mps2);
        path.0.iter_mut().for_each(|piece| piece.alt_m = alt_m);
        Some(path)
    }

    pub fn length_m(&self) -> f64 {
        self.0[self.0.len() - 1].to_m
    }

    /// Where two pieces meet, the later one.
    pub fn piece_at(&self, along_m: f64) -> &Piece {
        &self.0[self.0.partition_point(|piece| piece.to_m <= along_m).min(self.0.len() - 1)]
    }
}

/// The arc that follows a straight which ends `cut_m` before a corner.
fn arc(straight: &Piece, cut_m: f64, turn_rad: f64, grip_mps2: f64) -> Piece {
    let radius_m = cut_m / (turn_rad.abs() / 2.0).tan();
    Piece {
        from_m: straight.to_m,
        to_m: straight.to_m + 2.0 * cut_m,
        start: straight.pose_at(straight.to_m),
        curvature_per_m: turn_rad.signum() / radius_m,
        stretch: 2.0 * cut_m / (radius_m * turn_rad.abs()),
        speed_mps: straight.speed_mps.min((grip_mps2 * radius_m).sqrt()),
        ..straight.clone()
    }
}

/// The speed from which `end_mps` is reached within a distance.
pub fn braking_mps(end_mps: f64, within_m: f64, brake_mps2: f64) -> f64 {
    (end_mps * end_mps + 2.0 * brake_mps2 * within_m.max(0.0)).sqrt()
}
