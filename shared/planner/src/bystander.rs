//! Machines that others have to drive around.

use headland_geometry::Outline;

use crate::path::Path;
use crate::rig::Rig;

/// A machine that stands still, and the room to give it.
#[derive(Debug, Clone, Copy)]
pub struct Bystander {
    pub outline: Outline,
    pub room_m: f64,
}

impl Bystander {
    pub fn lets_pass(&self, path: &Path, rig: &Rig) -> bool {
        let is_near =
            |pose, by_m| rig.footprint.at(pose).is_within(&self.outline, self.room_m + by_m);
        !is_near(path.start(), path.length_m() + 2.0 * rig.footprint.reach_m())
            || path.samples(rig.step_m()).all(|(_, pose)| !is_near(pose, 0.0))
    }
}
