//! Works the throttle, the brake and the steering, to follow a route.

use headland_geometry::{Coord, Route, distance_m};

use super::Chassis;
use super::guide::Guide;
use super::pace::Pace;
use super::steering::{self, Line};
use crate::faults::Handicap;

/// Planned slowing uses this share of the brake, and keeps the rest for corrections.
const BRAKE_SHARE: f64 = 0.9;

/// It aims this far short of `until_m`, so that not even a noisy report lies beyond it.
const SHORT_OF_AUTHORITY_M: f64 = 0.04;

/// It aims this far short of the end, and of a change of gear.
const SHORT_OF_HALT_M: f64 = 0.01;

/// It does not set off for less.
const WORTH_MOVING_M: f64 = 0.02;

/// It corrects its steering this often, in turning radii.
const CORRECTION_RADII: f64 = 1.0 / 30.0;

/// A curve wider than so many turning radii is no turn.
const WIDEST_TURN_RADII: f64 = 20.0;

/// How far and how fast a vehicle may drive.
#[derive(Debug, Clone, Copy)]
pub struct Leave {
    pub until_m: f64,
    pub max_speed_mps: f64,
}

impl Leave {
    pub const UNBOUNDED: Self = Self { until_m: f64::INFINITY, max_speed_mps: f64::INFINITY };
}

/// What the autopilot means to do in one step.
#[derive(Debug, Clone, Copy)]
pub struct Intent {
    pub speed_mps: f64,
    /// To where it has to stand.
    pub room_m: f64,
}

/// Its place on the route only moves from one piece to the next, so a crossing cannot confuse it.
#[derive(Debug)]
pub struct Autopilot {
    guide: Guide,
    pace: Pace,
    piece: usize,
    guide_m: f64,
    /// The last `until_m`, and where that has the vehicle stand on the guide.
    authority: (f64, f64),
    /// The `along_m` that it is heading straight for, and where that is.
    shortcut: Option<(f64, Coord)>,
}

impl Autopilot {
    /// At the start of a route.
    pub fn new(route: Route, chassis: &Chassis) -> Self {
        Self {
            guide: Guide::new(&route, chassis.turn_radius_m),
            pace: Pace::new(route, BRAKE_SHARE * chassis.brake_mps2),
            piece: 0,
            guide_m: 0.0,
            authority: (f64::INFINITY, f64::INFINITY),
            shortcut: None,
        }
    }

    pub fn along_m(&self) -> f64 {
        self.guide.to_along_m(self.piece, self.guide_m)
    }

    /// Takes up the route at another place.
    pub fn resume_at(&mut self, along_m: f64) {
        self.guide_m = self.guide.to_guide_m(along_m);
        self.piece = self.guide.index_at(self.guide_m);
        self.pace.move_to(along_m);
    }

    /// Leaves the route for a later point of it.
    pub fn cut_to(&mut self, along_m: f64) {
        self.shortcut = Some((along_m, self.pace.route().pose_at(along_m).at));
    }

    pub fn shortcut_to_m(&self) -> Option<f64> {
        self.shortcut.map(|(along_m, _)| along_m)
    }

    pub fn is_at_end(&self) -> bool {
        self.guide.piece(self.piece).halt_m == self.guide.length_m() && self.is_at_halt()
    }

    /// What to do next; `None` to stand.
    pub fn plan(
        &mut self,
        chassis: &mut Chassis,
        leave: Leave,
        handicap: &Handicap,
        step_s: f64,
    ) -> Option<Intent> {
        let limit_m = self.limit_m(leave.until_m);
        let halt_m = self.guide.piece(self.piece).halt_m;
        if chassis.is_standing()
            && self.is_at_halt()
            && limit_m > halt_m
            && let Some(next) = self.guide.after_halt(self.piece)
        {
            self.piece = next;
            self.locate(chassis);
        }
        let piece = self.guide.piece(self.piece);
        let room_m = match self.shortcut {
            Some((_, target)) => distance_m(chassis.pose.at, target),
            None => limit_m.min(piece.halt_m - SHORT_OF_HALT_M) - self.guide_m,
        };
        if !chassis.engage(piece.reverse) || (chassis.is_standing() && room_m <= WORTH_MOVING_M) {
            return None;
        }
        let curvature_per_m = self.line(chassis, 0.0).curvature_per_m;
        if chassis.is_standing() && !chassis.set_wheels(curvature_per_m, step_s) {
            return Some(Intent { speed_mps: 0.0, room_m: 0.0 });
        }
        let reach_m = self.guide_m + chassis.speed_mps() * step_s;
        let mut cruise_mps = self.pace.speed_mps(self.guide.to_along_m(self.piece, reach_m));
        if curvature_per_m.abs() * chassis.turn_radius_m * WIDEST_TURN_RADII > 1.0 {
            cruise_mps *= handicap.turn_factor;
        }
        cruise_mps = cruise_mps.min(leave.max_speed_mps);
        let speed_mps =
            (cruise_mps + handicap.extra_mps).min(stoppable_mps(chassis, room_m, step_s));
        (cruise_mps > 0.0 && speed_mps > 0.0).then_some(Intent { speed_mps, room_m })
    }

    /// The sections that the route has some way ahead; none just before a stand, or off the route.
    pub fn sections(&self, intent: Intent, ahead_m: f64) -> &[u8] {
        if intent.room_m <= WORTH_MOVING_M || self.shortcut.is_some() {
            return &[];
        }
        let there_m = self.guide_m + ahead_m.min(intent.room_m);
        self.pace.sections(self.guide.to_along_m(self.piece, there_m))
    }

    /// Moves the chassis for one step.
    pub fn drive(&mut self, chassis: &mut Chassis, speed_mps: f64, right_m: f64, step_s: f64) {
        let distance_m = chassis.change_speed(speed_mps, step_s);
        if distance_m == 0.0 {
            return;
        }
        let parts = (distance_m / (CORRECTION_RADII * chassis.turn_radius_m)).ceil();
        let mut left_m = self.locate(chassis);
        for _ in 0..parts as usize {
            let curvature_per_m = match self.shortcut {
                Some((_, target)) => steering::towards(chassis, target),
                None => self.line(chassis, distance_m / parts).follow(chassis, left_m + right_m),
            };
            chassis.roll(distance_m / parts, step_s / parts, curvature_per_m);
            left_m = self.locate(chassis);
        }
        self.pace.move_to(self.along_m());
    }

    fn is_at_halt(&self) -> bool {
        let left_m = self.guide.piece(self.piece).halt_m - SHORT_OF_HALT_M - self.guide_m;
        self.shortcut.is_none() && left_m <= WORTH_MOVING_M
    }

    fn line(&self, chassis: &Chassis, stride_m: f64) -> Line {
        Line::of(&self.guide, self.piece, self.guide_m, stride_m, chassis.turn_radius_m)
    }

    fn limit_m(&mut self, until_m: f64) -> f64 {
        if self.authority.0 != until_m {
            let limit_m = match until_m > self.pace.route().length_m() - SHORT_OF_HALT_M / 2.0 {
                true => f64::INFINITY,
                false => self.guide.to_guide_m(until_m) - SHORT_OF_AUTHORITY_M,
            };
            self.authority = (until_m, limit_m);
        }
        self.authority.1
    }

    /// Updates its place on the guide, and returns how far to the left of it the vehicle is.
    fn locate(&mut self, chassis: &Chassis) -> f64 {
        if let Some((along_m, target)) = self.shortcut {
            // It can come no nearer than this to a point inside its turning circle.
            if distance_m(chassis.pose.at, target) > 1.1 * chassis.turn_radius_m {
                return 0.0;
            }
            self.shortcut = None;
            self.resume_at(along_m);
        }
        loop {
            let piece = self.guide.piece(self.piece);
            let abeam = piece.abeam(chassis.pose.at);
            if abeam.into_m < piece.length_m || self.guide.onward(self.piece).is_none() {
                self.guide_m = piece.from_m + abeam.into_m;
                return abeam.left_m;
            }
            self.piece += 1;
        }
    }
}

/// The highest speed at the end of a step from which it still stands within the room.
fn stoppable_mps(chassis: &Chassis, room_m: f64, step_s: f64) -> f64 {
    let slowing_mps2 = BRAKE_SHARE * chassis.brake_mps2;
    let half_step_mps = slowing_mps2 * step_s / 2.0;
    let left_m = room_m - chassis.speed_mps() * step_s / 2.0;
    // Without a least distance it would close in on its mark for ever.
    if left_m < 1e-4 {
        return 0.0;
    }
    (half_step_mps * half_step_mps + 2.0 * slowing_mps2 * left_m).sqrt() - half_step_mps
}
