//! A machine's geometry, as far as it shapes a route.

use geo::Coord;
use headland_geometry::{Footprint, Pose, Size};

use crate::Machine;

/// The gap kept between a footprint and forbidden ground, for the error of the steering.
pub const STEERING_GAP_M: f64 = 0.1;

/// Curves are wider than the turning radius, so that the steering has something in reserve.
const STEERING_RESERVE: f64 = 1.1;

/// Even a machine that turns on the spot is given curves: a route has no way to say "spin".
const LEAST_RADIUS_M: f64 = 1.0;

/// The furthest that a corner moves between two checks of a path. No rectangle is checked as
/// shorter than this, so that a post cannot slip between two of them.
const CORNER_STEP_M: f64 = 0.6;

/// Machines with equal rigs can drive each other's passes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rig {
    /// The true footprint.
    pub footprint: Footprint,
    /// The width that one pass treats.
    pub swath_m: f64,
    /// The radius of every planned turn.
    pub radius_m: f64,
}

/// A rectangle fixed to the machine, and symmetrical about its centre line.
#[derive(Debug, Clone, Copy)]
pub struct Part {
    /// From the machine's centre to the part's.
    pub ahead_m: f64,
    /// Half its length as `x`, and half its width as `y`.
    pub half: Coord,
}

impl Rig {
    pub fn of(machine: &Machine) -> Self {
        Self {
            footprint: machine.footprint,
            swath_m: machine.swath_m(),
            radius_m: (STEERING_RESERVE * machine.turn_radius_m).max(LEAST_RADIUS_M),
        }
    }

    /// How far the line that does the work trails the machine's centre.
    pub fn behind_m(&self) -> f64 {
        self.footprint.implement.map_or(0.0, |_| self.footprint.implement_behind_m())
    }

    /// The body and the implement, each grown by a gap.
    pub fn parts(&self, gap_m: f64) -> Vec<Part> {
        let part = |behind_m: f64, size: Size| {
            let length_m = (size.length_m + 2.0 * gap_m).max(CORNER_STEP_M);
            let rear_m = behind_m + size.length_m / 2.0 + gap_m;
            let half = Coord { x: length_m / 2.0, y: size.width_m / 2.0 + gap_m };
            Part { ahead_m: half.x - rear_m, half }
        };
        let implement = self.footprint.implement.map(|size| part(self.behind_m(), size));
        std::iter::once(part(0.0, self.footprint.body)).chain(implement).collect()
    }

    /// The furthest that any corner lies from a point abeam of the centre, gap included.
    pub fn reach_from_m(&self, abeam_m: f64) -> f64 {
        let reach_m = |part: &Part| (part.ahead_m.abs() + part.half.x).hypot(part.half.y + abeam_m);
        self.parts(STEERING_GAP_M).iter().map(reach_m).fold(0.0, f64::max)
    }

    /// The radius of the ground that a full turn sweeps.
    pub fn circle_m(&self) -> f64 {
        self.reach_from_m(self.radius_m)
    }

    /// From the centre line to the side of the widest part, gap included.
    pub fn half_width_m(&self) -> f64 {
        self.swath_m.max(self.footprint.body.width_m) / 2.0 + STEERING_GAP_M
    }

    /// How far the tail swings out at the start of a turn.
    pub fn swing_m(&self) -> f64 {
        self.circle_m() - self.radius_m - self.half_width_m()
    }

    /// The room needed beyond the end of a swath: to draw the implement clear, then to turn.
    pub fn headland_m(&self) -> f64 {
        self.behind_m() + self.circle_m()
    }

    /// The distance between checks along a curve.
    pub fn step_m(&self) -> f64 {
        CORNER_STEP_M * self.radius_m / self.circle_m()
    }

    /// The ground that passes under a part of the working line between two poses. `left_m` is
    /// measured from the centre line to each end of that part.
    pub fn strip(&self, from: Pose, to: Pose, left_m: [f64; 2]) -> [Coord; 4] {
        let ahead_m = -self.behind_m();
        [(from, left_m[0]), (from, left_m[1]), (to, left_m[1]), (to, left_m[0])]
            .map(|(pose, left_m)| pose.offset(ahead_m, left_m))
    }

    /// The ground that passes under the whole working line between two poses.
    pub fn swath(&self, from: Pose, to: Pose) -> [Coord; 4] {
        self.strip(from, to, [self.swath_m / 2.0, -self.swath_m / 2.0])
    }
}
