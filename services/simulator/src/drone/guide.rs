//! Moves the point that the controller chases, along a path and up and down.

use headland_geometry::{Coord, Pose};

use super::body::Vector;
use super::control::Reference;
use super::path::{Path, braking_mps};
use crate::driving::Leave;
use crate::faults::Handicap;

/// More braking than this would leave no tilt for the wind.
const MAX_BRAKE_MPS2: f64 = 4.0;

/// Planned slowing uses this share of the brake.
const GRIP_SHARE: f64 = 0.8;

const CLIMB_MPS2: f64 = 1.5;
const TOUCH_DOWN_MPS: f64 = 0.5;

/// It aims this far short of `until_m`, so that not even a gust carries it beyond.
const SHORT_OF_AUTHORITY_M: f64 = 0.5;

/// An `until_m` this near the end is the route's length.
const END_M: f64 = 0.02;

/// How fast it moves over to a line beside the present one.
const SIDLE_MPS: f64 = 1.0;

/// What the pilot wants of the guide.
#[derive(Debug, Clone, Copy)]
pub enum Intent {
    Hover,
    /// Climb to the path, fly it, and land at its end.
    Follow(Leave),
    /// Come to rest, then go straight down.
    Land,
}

#[derive(Debug)]
pub struct Guide {
    path: Option<Path>,
    pub along_m: f64,
    /// The place on the path.
    pose: Pose,
    /// From there to the point itself.
    offset: Coord,
    speed_mps: f64,
    pub alt_m: f64,
    climb_mps: f64,
    brake_mps2: f64,
    top_climb_mps: f64,
}

impl Guide {
    pub fn new(pose: Pose, brake_mps2: f64, top_climb_mps: f64) -> Self {
        Self {
            path: None,
            along_m: 0.0,
            pose,
            offset: Coord::zero(),
            speed_mps: 0.0,
            alt_m: 0.0,
            climb_mps: 0.0,
            brake_mps2: brake_mps2.min(MAX_BRAKE_MPS2),
            top_climb_mps,
        }
    }

    pub fn grip_mps2(&self) -> f64 {
        GRIP_SHARE * self.brake_mps2
    }

    /// Takes up a path, and makes for it from `at`.
    pub fn take_path(&mut self, path: Option<Path>, at: Coord) {
        (self.path, self.speed_mps) = (path, 0.0);
        self.place(0.0, at);
    }

    /// Goes to a place on the path, and makes for it from `at`.
    pub fn place(&mut self, along_m: f64, at: Coord) {
        self.along_m = along_m.clamp(0.0, self.path.as_ref().map_or(0.0, Path::length_m));
        let on_path = self.path.as_ref().map(|it| it.piece_at(self.along_m).pose_at(self.along_m));
        self.pose = on_path.unwrap_or(Pose { at, ..self.pose });
        self.offset = at - self.pose.at;
    }

    /// The drone is on the ground, whatever height was wanted.
    pub fn touch_down(&mut self, at: Coord) {
        (self.alt_m, self.climb_mps, self.speed_mps) = (0.0, 0.0, 0.0);
        self.offset = at - self.pose.at;
    }

    pub fn is_at_rest(&self) -> bool {
        self.speed_mps == 0.0 && self.climb_mps == 0.0
    }

    pub fn is_at_end(&self) -> bool {
        self.path.as_ref().is_some_and(|path| self.along_m >= path.length_m())
    }

    pub fn leg_alt_m(&self) -> f64 {
        self.path.as_ref().map_or(0.0, |path| path.piece_at(self.along_m).alt_m)
    }

    /// Whether it is at the height of its leg.
    pub fn is_level(&self) -> bool {
        self.leg_alt_m() == self.alt_m
    }

    /// Whether it would move under this leave.
    pub fn has_use_for(&self, leave: Leave) -> bool {
        match self.is_level() {
            _ if self.path.is_none() => false,
            _ if self.is_at_end() => self.goal_m(leave) >= self.along_m,
            true => self.goal_m(leave) > self.along_m,
            false => leave.until_m > self.along_m,
        }
    }

    pub fn step(&mut self, intent: Intent, handicap: &Handicap, step_s: f64) -> Reference {
        let leave = match intent {
            Intent::Follow(leave) if self.has_use_for(leave) => Some(leave),
            _ => None,
        };
        let (was_mps, was_climb_mps) = (self.speed_mps, self.climb_mps);
        let height_m = match (intent, leave) {
            _ if self.speed_mps > 0.0 => None,
            (Intent::Land, ..) => Some(f64::NEG_INFINITY),
            (_, Some(_)) if self.is_at_end() => Some(f64::NEG_INFINITY),
            (_, Some(_)) => Some(self.leg_alt_m()),
            _ => None,
        };
        self.climb(height_m, step_s);
        let curvature_per_m = self.travel(leave, handicap.extra_mps, step_s);
        let beside = Pose { at: Coord::zero(), ..self.pose }.offset(0.0, -handicap.right_m);
        let gap = beside - self.offset;
        let share = SIDLE_MPS * step_s / gap.x.hypot(gap.y).max(SIDLE_MPS * step_s);
        self.offset = self.offset + gap * share;
        let at = self.pose.at + self.offset;
        let most_mps2 = self.brake_mps2;
        Reference {
            at: Vector::new(at.x, at.y, self.alt_m),
            course_rad: self.pose.yaw_rad,
            curvature_per_m,
            speed_mps: self.speed_mps,
            gain_mps2: ((self.speed_mps - was_mps) / step_s).clamp(-most_mps2, most_mps2),
            climb_mps: self.climb_mps,
            climb_mps2: ((self.climb_mps - was_climb_mps) / step_s).clamp(-CLIMB_MPS2, CLIMB_MPS2),
        }
    }

    fn goal_m(&self, leave: Leave) -> f64 {
        match self.path.as_ref().map_or(0.0, Path::length_m) {
            length_m if leave.until_m >= length_m - END_M => length_m,
            _ => leave.until_m - SHORT_OF_AUTHORITY_M,
        }
    }

    /// Makes for a height, for the ground if that is infinitely low, or else to rest.
    fn climb(&mut self, to_m: Option<f64>, step_s: f64) {
        let grip_mps2 = GRIP_SHARE * CLIMB_MPS2;
        let wanted_mps = match to_m.map(|to_m| to_m - self.alt_m) {
            None | Some(0.0) => 0.0,
            Some(f64::NEG_INFINITY) => -braking_mps(TOUCH_DOWN_MPS, self.alt_m - 0.5, grip_mps2),
            Some(rise_m) => braking_mps(0.0, rise_m.abs(), grip_mps2).copysign(rise_m),
        };
        let wanted_mps = wanted_mps.clamp(-self.top_climb_mps, self.top_climb_mps);
        self.climb_mps = approach(self.climb_mps, wanted_mps, CLIMB_MPS2 * step_s);
        let before_m = self.alt_m;
        self.alt_m += self.climb_mps * step_s;
        if let Some(to_m) = to_m.filter(|to_m| (before_m - to_m) * (self.alt_m - to_m) <= 0.0) {
            (self.alt_m, self.climb_mps) = (to_m, 0.0);
        }
    }

    /// Moves along the path, and returns its curvature there.
    fn travel(&mut self, leave: Option<Leave>, extra_mps: f64, step_s: f64) -> f64 {
        let Some(path) = &self.path else { return 0.0 };
        let (piece, grip_mps2) = (path.piece_at(self.along_m), self.grip_mps2());
        let leave = leave.filter(|_| self.is_level() && !self.is_at_end());
        let wanted_mps = leave.map_or(0.0, |leave| {
            let is_straight = piece.curvature_per_m == 0.0;
            let cruise_mps = piece.speed_mps.min(leave.max_speed_mps)
                + if is_straight { extra_mps } else { 0.0 };
            let for_end_mps = braking_mps(piece.exit_mps, piece.to_m - self.along_m, grip_mps2);
            let for_goal_mps = braking_mps(0.0, self.goal_m(leave) - self.along_m, grip_mps2);
            cruise_mps.min(for_end_mps).min(for_goal_mps).max(0.0)
        });
        let is_braking = wanted_mps < self.speed_mps;
        let change_mps = step_s * if is_braking { self.brake_mps2 } else { grip_mps2 };
        self.speed_mps = approach(self.speed_mps, wanted_mps, change_mps);
        self.along_m += self.speed_mps * step_s * piece.stretch;
        if piece.exit_mps == 0.0 && self.along_m >= piece.to_m {
            (self.along_m, self.speed_mps) = (piece.to_m, 0.0);
        }
        self.along_m = self.along_m.min(path.length_m());
        let piece = path.piece_at(self.along_m);
        self.pose = piece.pose_at(self.along_m);
        piece.curvature_per_m
    }
}

fn approach(value: f64, wanted: f64, most: f64) -> f64 {
    wanted.clamp(value - most, value + most)
}
