//! The job as the drafts see it, and the price of what they leave undone.

use crate::bystander::Bystander;
use crate::raster::Raster;
use crate::rig::Rig;
use crate::site::Site;
use crate::stint::Stint;
use crate::{Job, Machine};

/// Treating 1 % more of a field, or of a weed map, is worth this many per cent more time.
const FIELD_PRICE: f64 = 10.0;
const WEEDS_PRICE: f64 = 25.0;

/// Rows that ran along the swaths could step over a narrow gap between two.
const SKEW_RAD: f64 = 0.618;

/// What all the drafts of a job have in common.
pub struct Brief<'a> {
    pub job: &'a Job,
    /// The machines that have a start, each with its index in the job.
    pub standing: Vec<(usize, Bystander)>,
    pub target: Raster,
}

impl<'a> Brief<'a> {
    pub fn new(job: &'a Job, site: &Site, standing: Vec<(usize, Bystander)>) -> Self {
        let narrowest_m = job.machines.iter().map(Machine::swath_m).fold(6.0, f64::min);
        let rows = if job.treat.is_some() { 24.0 } else { 4.0 };
        let target = Raster::new(site.target(), SKEW_RAD, (narrowest_m / rows).max(0.1));
        Self { job, standing, target }
    }

    /// The factor on the time of some stints for the part of the target that they miss.
    pub fn handicap(&self, stints: &[Stint]) -> f64 {
        let mut left = self.target.clone();
        for stint in stints {
            let rig = Rig::of(&stint.machine);
            for (from, to) in stint.passes.iter().flat_map(|pass| pass.path.legs()) {
                left.remove(rig.swath(from, to));
            }
        }
        let price = if self.job.treat.is_some() { WEEDS_PRICE } else { FIELD_PRICE };
        (price * left.area_m2() / self.target.area_m2().max(f64::MIN_POSITIVE)).exp()
    }
}
