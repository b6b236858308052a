//! Paths that photograph a region.
//!
//! [`plan`] turns a [`Job`] into sorties, by one of two [`Planner`]s. [`Flyer::estimate_s`] guesses
//! their flying time from the region's shape alone.

mod job;
mod lanes;
mod plane;
mod sortie;
mod split;
mod track;
mod wavefront;

pub use job::{CoverageError, Flyer, Job, Planner};
pub use sortie::{Cells, Coverage, Sortie};
pub use track::turns;

/// Plans the flights that photograph a job's region. The same job always gives the same flights.
///
/// Ground that no-fly zones cut off from the pad is left out, unless that is all of it.
pub fn plan(job: &Job<'_>) -> Result<Coverage, CoverageError> {
    job.check()?;
    let home = job.fence.homing(job.pad);
    let ground = job.ground(&home)?;
    let (legs, cells) = match job.planner {
        Planner::Lanes => (lanes::track(job, &home, &ground)?, None),
        Planner::Wavefront => {
            let (legs, cells) = wavefront::track(job, &ground)?;
            (legs, Some(cells))
        }
    };
    Ok(Coverage { sorties: split::into_sorties(job, &home, &legs)?, cells })
}
