//! The pieces that a route is made of.

use headland_geometry::wrap_rad;

use crate::Machine;
use crate::path::Path;
use crate::rig::Rig;

/// A curve wider than this many turning radii is driven at working speed.
const GENTLE_RADII: f64 = 4.0;

/// A straight between two curves has to be this many turning radii long to speed up on.
const SPRINT_RADII: f64 = 2.5;

/// Why a stretch is driven. Ground that two roles pass over goes to the earlier in this list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// The outermost lap.
    Edge,
    /// Any other pass along a boundary.
    Headland,
    /// A straight pass.
    Swath,
    /// The way from one pass to the next.
    Link,
}

/// A path with a purpose.
#[derive(Debug, Clone)]
pub struct Pass {
    pub path: Path,
    pub role: Role,
}

impl Pass {
    pub fn link(path: Path) -> Self {
        Self { path, role: Role::Link }
    }

    pub fn slice(&self, from_m: f64, to_m: f64) -> Self {
        Self { path: self.path.slice(from_m, to_m), role: self.role }
    }

    /// The speed of each leg.
    pub fn speeds_mps(&self, machine: &Machine) -> Vec<f64> {
        let radius_m = Rig::of(machine).radius_m;
        let along_m = self.path.along_m();
        let is_turning = self.path.legs().zip(along_m.windows(2)).map(|((from, to), ends_m)| {
            let turned_rad = wrap_rad(to.yaw_rad - from.yaw_rad).abs();
            turned_rad * GENTLE_RADII * radius_m > ends_m[1] - ends_m[0]
        });
        let is_turning: Vec<bool> = is_turning.collect();
        let mut speeds_mps = Vec::with_capacity(is_turning.len());
        for run in is_turning.chunk_by(|a, b| a == b) {
            let (first, end) = (speeds_mps.len(), speeds_mps.len() + run.len());
            let is_between_turns = self.role == Role::Link || (first > 0 && end < is_turning.len());
            let is_short = along_m[end] - along_m[first] < SPRINT_RADII * radius_m;
            let speed_mps = match run[0] || (is_between_turns && is_short) {
                true => machine.slow_mps(),
                false => machine.work_speed_mps,
            };
            speeds_mps.resize(end, speed_mps);
        }
        speeds_mps
    }

    pub fn duration_s(&self, machine: &Machine) -> f64 {
        let legs = self.path.along_m().windows(2).zip(self.speeds_mps(machine));
        legs.map(|(ends_m, speed_mps)| (ends_m[1] - ends_m[0]) / speed_mps).sum()
    }
}
