//! Whole plans without their sections, of which the best that the right of way accepts is kept.

use std::sync::Arc;

use headland_geometry::{Route, Waypoint};
use headland_traffic::{Mover, Schedule};

use crate::Job;
use crate::crew::Crew;
use crate::layout::Layout;
use crate::link::Thrift;
use crate::parking::park;
use crate::rig::Rig;
use crate::roadmap::{Bystander, Roadmap};
use crate::share::{Stint, share};
use crate::site::Site;
use crate::starts::room_m;
use crate::tour::{Style, Tour};

/// Styles are tried this many at a time, until one gives little waiting.
const BATCH: usize = 4;

/// Waiting for this share of the mission is not worth another batch. It doubles with each.
const LITTLE_WAITING: f64 = 0.02;

/// Scheduling is the slowest step, and is not done for a smaller gain than this.
const LITTLE_GAIN: f64 = 0.01;

/// The finished routes differ from a draft's by rounding, which must not add a conflict.
const MARGIN_RESERVE_M: f64 = 0.05;

/// Crews finish together when the first takes this share of the time of the last.
const TOGETHER: f64 = 0.95;
const BALANCING_ROUNDS: u32 = 3;

/// A stint for each machine that has work, in one style.
pub struct Draft {
    pub stints: Vec<Stint>,
    /// Work that nobody does counts as this much time, so that shirking makes no draft the best.
    penalty_s: f64,
    /// For each stint; all 0 until the draft is scheduled.
    waits_s: Vec<f64>,
}

/// The layout for some of a job's machines. Unlike machines cannot take over each other's passes,
/// so it is laid out again, allowing for what each crew overran, until they finish together.
pub fn balanced(
    job: &Job,
    site: &Site,
    machines: &[usize],
    standing: &[(usize, Bystander)],
) -> Layout {
    let mut layout = Layout::new(site, Crew::muster(job, machines, site), job.swath_yaw_rad);
    if layout.crews.len() == 1 {
        return layout;
    }
    let mut best: Option<(f64, Layout)> = None;
    for round in 1.. {
        let trial = Draft::new(job, &roadmaps(&layout), Style::numbered(0), standing);
        let mut crews = Crew::muster(job, machines, site);
        let mut first_s = f64::INFINITY;
        for (next, crew) in crews.iter_mut().zip(&layout.crews) {
            let own = trial.stints.iter().filter(|it| Rig::of(&it.machine) == crew.rig);
            let end_s = own.map(Stint::duration_s).fold(0.0, f64::max);
            next.overrun_s = crew.overrun_s + end_s - crew.foreseen_s;
            first_s = first_s.min(end_s);
        }
        let yaw_rad = layout.yaw_rad;
        let kept = best.filter(|(cost_s, _)| *cost_s <= trial.cost_s());
        let kept = kept.unwrap_or((trial.cost_s(), layout));
        if round == BALANCING_ROUNDS || first_s >= TOGETHER * trial.duration_s() {
            return kept.1;
        }
        (best, layout) = (Some(kept), Layout::new(site, crews, Some(yaw_rad)));
    }
    layout
}

fn roadmaps(layout: &Layout) -> Vec<Roadmap<'_>> {
    layout.crews.iter().map(|crew| Roadmap::new(crew, layout.lanes())).collect()
}

/// The best draft, or else the machines that were in each other's way, by their index in the job.
pub fn best(
    job: &Job,
    layout: &Layout,
    standing: &[(usize, Bystander)],
) -> Result<Draft, Vec<usize>> {
    let roadmaps = roadmaps(layout);
    let (mut best, mut culprits) = (None::<Draft>, Vec::new());
    let mut tolerated = LITTLE_WAITING;
    for first in (0..Style::COUNT).step_by(BATCH) {
        let styles = (first..first + BATCH).map(Style::numbered);
        let mut drafts: Vec<_> =
            styles.map(|it| Draft::new(job, &roadmaps, it, standing)).collect();
        drafts.sort_by(|a, b| a.cost_s().total_cmp(&b.cost_s()));
        for mut draft in drafts {
            let best_s = best.as_ref().map_or(f64::INFINITY, Draft::cost_s);
            if draft.cost_s() >= (1.0 - LITTLE_GAIN) * best_s {
                break;
            }
            match draft.schedule(job) {
                Ok(()) if draft.cost_s() < best_s => best = Some(draft),
                Ok(()) => {}
                Err(machines) => culprits = machines,
            }
        }
        if best.as_ref().is_some_and(|it| it.waiting_s() <= tolerated * it.duration_s()) {
            break;
        }
        tolerated *= 2.0;
    }
    best.ok_or(culprits)
}

impl Draft {
    fn new(job: &Job, roadmaps: &[Roadmap], style: Style, standing: &[(usize, Bystander)]) -> Self {
        let thrift = if job.treat.is_some() { Thrift::WEEDS } else { Thrift::BLANKET };
        let (mut stints, mut owners) = (Vec::new(), Vec::new());
        let (mut undone_m2, mut pace_m2ps) = (0.0, 0.0);
        for roadmap in roadmaps {
            let crew = roadmap.crew();
            let tours = Tour::all(roadmap, style, thrift);
            let shares = share(&tours, roadmap, standing, &stints, room_m(job));
            let done_m: f64 = shares.iter().map(Stint::work_m).sum();
            undone_m2 += (crew.work_m() - done_m) * crew.rig.swath_m;
            pace_m2ps += crew.speed_mps() * crew.rig.swath_m;
            owners.extend(shares.iter().map(|_| roadmap));
            stints.extend(shares);
        }
        for (which, roadmap) in owners.into_iter().enumerate() {
            park(&mut stints, which, roadmap, room_m(job));
        }
        let waits_s = vec![0.0; stints.len()];
        Self { stints, penalty_s: thrift.0 * undone_m2 / pace_m2ps, waits_s }
    }

    /// When the last machine is done.
    fn duration_s(&self) -> f64 {
        let ends_s = self.stints.iter().zip(&self.waits_s).map(|(it, s)| it.duration_s() + s);
        ends_s.fold(0.0, f64::max)
    }

    fn waiting_s(&self) -> f64 {
        self.waits_s.iter().sum::<f64>() / self.waits_s.len().max(1) as f64
    }

    /// Waiting counts again beside the delay that it causes: real machines take time to stop and
    /// to get going.
    pub fn cost_s(&self) -> f64 {
        self.duration_s() + 2.0 * self.waiting_s() + self.penalty_s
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
    waypoints.push(Waypoint::new(stint.end().at, machine.turn_speed_mps));
    Some(Mover {
        route: Arc::new(Route::new(waypoints).ok()?),
        footprint: machine.footprint,
        turn_radius_m: machine.turn_radius_m,
        margin_m: job.clearance_m + MARGIN_RESERVE_M,
        stop_band_m: machine.stop_band_m,
    })
}
