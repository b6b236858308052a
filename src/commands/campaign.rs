//! `headland simulate --campaign`

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;
use std::thread;

use anyhow::{Context, Result};
use headland_campaign::Totals;
use headland_protocol::Site;

use super::{Outcome, note, say};
use crate::cli::Common;
use crate::{Station, Tables};

/// Progress is told after so many runs.
const PROGRESS_RUNS: u64 = 500;

pub fn run(runs: u64, first: u64, jobs: Option<NonZeroUsize>, common: &Common) -> Result<Outcome> {
    // Every fault would be logged, so the log stays off unless it is asked for.
    let settings = if common.asks_for_log() { common.begin(&()) } else { common.settings(&()) }?;
    first.checked_add(runs).context("--seed is too large for so many runs")?;
    let tables = Tables::load(settings.configs.as_deref())?;
    let services = |planned, simulator| {
        let station = Station::new(Site::default(), tables.clone(), Some(planned));
        Station { simulator: Some(simulator), ..station }.blueprints()
    };
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let jobs = jobs.map_or(cores, NonZeroUsize::get).min(4 * cores);

    let (begun, mut totals) = (AtomicU64::new(0), Totals::default());
    thread::scope(|scope| -> Result<()> {
        let (sender, finished) = mpsc::sync_channel(jobs);
        for _ in 0..jobs {
            let (sender, begun, services) = (sender.clone(), &begun, &services);
            let numbers = std::iter::repeat_with(|| begun.fetch_add(1, Ordering::Relaxed));
            let run = move |number| headland_campaign::run(first + number, services, runs == 1);
            let mut results = numbers.take_while(move |&number| number < runs).map(run);
            scope.spawn(move || results.all(|run| sender.send(run).is_ok()));
        }
        drop(sender);
        for (run, done) in finished.into_iter().zip(1..) {
            totals.add(&run);
            run.story.iter().try_for_each(say)?;
            if let Some(failure) = &run.failure {
                say(format_args!("seed {}: {failure}", run.seed))?;
                say(format_args!("  headland simulate --campaign 1 --seed {}", run.seed))?;
            }
            if done % PROGRESS_RUNS == 0 {
                note(format_args!("{done} of {runs} runs, {} failed", totals.failed()));
            }
        }
        Ok(())
    })?;
    say(&totals)?;
    Ok(match totals.failed() {
        0 => Outcome::Done,
        failed => Outcome::Incomplete(format!("{failed} of {runs} runs broke a promise")),
    })
}
