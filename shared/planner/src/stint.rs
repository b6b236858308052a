//! One machine's part of a tour.

use headland_geometry::Pose;

use crate::Machine;
use crate::pass::Pass;

/// What one machine drives.
#[derive(Debug, Clone)]
pub struct Stint {
    /// Its index in the job.
    pub index: usize,
    pub machine: Machine,
    /// Never empty.
    pub passes: Vec<Pass>,
}

impl Stint {
    pub fn duration_s(&self) -> f64 {
        self.passes.iter().map(|pass| pass.duration_s(&self.machine)).sum()
    }

    pub fn length_m(&self) -> f64 {
        self.passes.iter().map(|pass| pass.path.length_m()).sum()
    }

    pub fn start(&self) -> Pose {
        self.passes.first().map(|pass| pass.path.start()).unwrap_or_default()
    }

    pub fn end(&self) -> Pose {
        self.passes.last().map(|pass| pass.path.end()).unwrap_or_default()
    }
}
