//! Whole plans without their sections, of which the best that the right of way accepts is kept.

use std::sync::Arc;

use headland_geometry::{Route, Waypoint};
use headland_traffic::{Mover, Schedule};

use crate::Job;
use crate::brief::Brief;
use crate::layout::Layout;
use crate::link::Thrift;
use crate::parking::park;
use crate::roadmap::Roadmap;
use crate::share::share;
use crate::starts::room_m;
use crate::stint::Stint;
use crate::style::Style;
use crate::tour::Tour;

/// Styles are tried this many at a time, until one gives little waiting.
const BATCH: usize = 4;

/// Waiting for this share of the mission is not worth another batch. It grows with each.
const LITTLE_WAITING: f64 = 0.02;

/// Scheduling is the slowest step, and is not done for a smaller gain than this.
const LITTLE_GAIN: f64 = 0.01;

/// Beyond the second batch, none is begun once routes of this length have been scheduled.
const PATIENCE_M: f64 = 20_000.0;

/// The finished routes differ from a draft's by rounding, which must not add a conflict.
const MARGIN_RESERVE_M: f64 = 0.05;

/// A stint for each machine that has work, in one style.
pub struct Draft {
    pub stints: Vec<Stint>,
    /// Above 1 by the price of what it leaves untreated, so that shirking makes no draft the best.
    handicap: f64,
    /// For each stint; all 0 until the draft is scheduled.
    waits_s: Vec<f64>,
}

fn roadmaps(layout: &Layout) -> Vec<Roadmap<'_>> {
    layout.crews.iter().map(|crew| Roadmap::new(crew, layout.lanes())).collect()
}

impl Draft {
    /// The best draft, or else some machines that were in each other's way.
    pub fn best(brief: &Brief, layout: &Layout) -> Result<Self, Vec<usize>> {
        let roadmaps = roadmaps(layout);
        let (mut best, mut culprits, mut scheduled_m) = (None::<Self>, Vec::new(), 0.0);
        for batch in 1..=Style::COUNT / BATCH {
            let styles = ((batch - 1) * BATCH..batch * BATCH).map(Style::numbered);
            let mut drafts: Vec<_> = styles.map(|it| Self::new(brief, &roadmaps, it)).collect();
            drafts.sort_by(|a, b| a.cost_s().total_cmp(&b.cost_s()));
            for mut draft in drafts {
                let best_s = best.as_ref().map_or(f64::INFINITY, Self::cost_s);
                if best.is_some() && draft.cost_s() >= (1.0 - LITTLE_GAIN) * best_s {
                    break;
                }
                scheduled_m += draft.stints.iter().map(Stint::length_m).sum::<f64>();
                match draft.schedule(brief.job) {
                    Ok(()) if best.is_none() || draft.cost_s() < best_s => best = Some(draft),
                    Ok(()) => {}
                    Err(machines) => culprits = machines,
                }
            }
            let is_good = |best: &Self| best.waiting() <= LITTLE_WAITING * batch as f64;
            if best.as_ref().is_some_and(is_good) || (batch >= 2 && scheduled_m > PATIENCE_M) {
                break;
            }
        }
        best.ok_or(culprits)
    }

    /// A draft that shows how long a layout takes. It is not scheduled.
    pub fn any(brief: &Brief, layout: &Layout) -> Self {
        Self::new(brief, &roadmaps(layout), Style::numbered(0))
    }

    fn new(brief: &Brief, roadmaps: &[Roadmap], style: Style) -> Self {
        let Brief { job, standing, target } = brief;
        let thrift = if job.treat.is_some() { Thrift::Weeds(target) } else { Thrift::Blanket };
        let (mut stints, mut owners) = (Vec::new(), Vec::new());
        for roadmap in roadmaps {
            let tours = Tour::all(roadmap, style, thrift);
            let shares = share(&tours, roadmap, standing, &stints, room_m(job));
            owners.extend(shares.iter().map(|_| roadmap));
            stints.extend(shares);
        }
        for (which, roadmap) in owners.into_iter().enumerate() {
            park(&mut stints, which, roadmap, room_m(job));
        }
        Self { handicap: brief.handicap(&stints), waits_s: vec![0.0; stints.len()], stints }
    }

    /// When the last machine is done.
    pub fn duration_s(&self) -> f64 {
        let ends_s = self.stints.iter().zip(&self.waits_s).map(|(it, s)| it.duration_s() + s);
        ends_s.fold(0.0, f64::max)
    }

    /// The mean share of the mission that a machine waits.
    pub fn waiting(&self) -> f64 {
        let fleet_s = self.waits_s.len() as f64 * self.duration_s();
        self.waits_s.iter().sum::<f64>() / fleet_s.max(f64::MIN_POSITIVE)
    }

    /// The share of the mission after which the first machine is done.
    pub fn evenness(&self) -> f64 {
        let first_s = self.stints.iter().map(Stint::duration_s).fold(f64::INFINITY, f64::min);
        first_s / self.duration_s()
    }

    /// Waiting counts again beside the delay that it causes: real machines take time to stop and
    /// to get going.
    pub fn cost_s(&self) -> f64 {
        match self.stints.is_empty() {
            true => f64::INFINITY,
            false => self.duration_s() * (1.0 + 2.0 * self.waiting()) * self.handicap,
        }
    }

    fn schedule(&mut self, job: &Job) -> Result<(), Vec<usize>> {
        if self.stints.len() < 2 {
            return Ok(());
        }
        let movers = self.stints.iter().map(|stint| mover(job, stint).ok_or(vec![stint.index]));
        let schedule = Schedule::find(&movers.collect::<Result<Vec<_>, _>>()?);
        let index = |stint: usize| self.stints[stint].index;
        let schedule =
            schedule.map_err(|it| it.vehicles.into_iter().map(index).collect::<Vec<_>>());
        self.waits_s = schedule?.expected_waits_s();
        Ok(())
    }
}

fn mover(job: &Job, stint: &Stint) -> Option<Mover> {
    let machine = &stint.machine;
    let mut waypoints = Vec::new();
    for pass in &stint.passes {
        let legs = pass.path.poses().iter().zip(pass.speeds_mps(machine));
        waypoints.extend(legs.map(|(pose, speed_mps)| Waypoint::new(pose.at, speed_mps)));
    }
    waypoints.push(Waypoint::new(stint.end().at, machine.slow_mps()));
    Some(Mover {
        route: Arc::new(Route::new(waypoints).ok()?),
        footprint: machine.footprint,
        turn_radius_m: machine.turn_radius_m,
        margin_m: job.clearance_m + MARGIN_RESERVE_M,
        stop_band_m: machine.stop_band_m,
    })
}
