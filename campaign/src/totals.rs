//! The sum of many runs.

use std::collections::BTreeMap;
use std::fmt;

use crate::Run;

/// What a campaign has put the services through. It displays as a table.
#[derive(Debug, Clone, Default)]
pub struct Totals {
    runs: u64,
    failed: u64,
    counts: BTreeMap<(&'static str, &'static str), u64>,
    largest_fleet: usize,
    duration_s: f64,
    /// With the seed.
    least_gap: Option<(f64, u64)>,
    least_separation: Option<(f64, u64)>,
}

impl Totals {
    /// Counts a run in.
    pub fn add(&mut self, run: &Run) {
        self.runs += 1;
        self.failed += u64::from(run.failure.is_some());
        self.largest_fleet = self.largest_fleet.max(run.vehicles);
        self.duration_s += run.duration_s;
        for (&name, count) in &run.counts {
            *self.counts.entry(name).or_default() += count;
        }
        let separation =
            run.least_separation_m.filter(|it| it.is_finite()).map(|it| (it, run.seed));
        if separation.is_some()
            && self.least_separation.is_none_or(|least| separation < Some(least))
        {
            self.least_separation = separation;
        }
        if self.least_gap.is_none_or(|least| (run.least_gap_m, run.seed) < least) {
            self.least_gap = Some((run.least_gap_m, run.seed));
        }
    }

    /// How many runs broke a promise.
    pub fn failed(&self) -> u64 {
        self.failed
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut heading = "";
        for (&(group, name), count) in &self.counts {
            if std::mem::replace(&mut heading, group) != group {
                writeln!(f, "{group}")?;
            }
            writeln!(f, "  {name:<30} {count:>10}")?;
        }
        if let Some((gap_m, seed)) = self.least_gap.filter(|(gap_m, _)| gap_m.is_finite()) {
            writeln!(f, "Least clearance between footprints: {gap_m:.2} m (seed {seed})")?;
        }
        if let Some((apart_m, seed)) = self.least_separation {
            writeln!(f, "Least separation between drones: {apart_m:.2} m (seed {seed})")?;
        }
        let Self { runs, failed, largest_fleet, .. } = self;
        let hours = self.duration_s / 3600.0;
        write!(f, "Runs: {runs}, of up to {largest_fleet} vehicles, {hours:.1} simulated hours. ")?;
        write!(f, "Failed: {failed}")
    }
}
