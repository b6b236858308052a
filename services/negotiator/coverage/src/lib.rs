//! Paths that photograph a region.
//!
//! [`plan`] turns a [`Job`] into sorties, by one of two [`Planner`]s. [`Flyer::estimate_s`] guesses
//! their flying time from the region's shape alone.

mod job;
mod lanes;
mod sortie;
mod track;

pub use job::{CoverageError, Flyer, Job, Planner};
pub use sortie::{Cells, Coverage, Sortie};
pub use track::turns;

/// Plans the flights that photograph a job's region. The same job always gives the same flights.
pub fn plan(job: &Job<'_>) -> Result<Coverage, CoverageError> {
    job.check()?;
    let track = lanes::track(job);
    Ok(Coverage { sorties: sortie::split(job, &track)?, cells: None })
}
