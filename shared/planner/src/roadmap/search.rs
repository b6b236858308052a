//! A* over the stops of a roadmap.
//!
//! Most steps that it considers are never taken, so each is checked against the ground only when
//! its turn comes.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use headland_geometry::{Pose, distance_m};

use super::{Hop, Roadmap, off_lane_cost_m};
use crate::bystander::Bystander;
use crate::crew::Crew;
use crate::dubins::Curve;
use crate::path::Path;

/// Overrating the distance left makes the search much quicker, and its result a little longer.
const HASTE: f64 = 1.25;

/// One move of a search.
#[derive(Clone, Copy)]
struct Step<'a> {
    /// The step before, by its index in the search.
    after: Option<usize>,
    /// `None` for the goal.
    to: Option<usize>,
    /// `None` for a step along a lane.
    curve: Option<Curve>,
    /// Where the roadmap remembers whether this move fits.
    fits: Option<&'a OnceCell<bool>>,
    cost_m: f64,
}

pub enum Goal<'a> {
    Pose(Pose),
    Stop(&'a dyn Fn(Pose) -> bool),
}

impl Roadmap<'_> {
    pub(super) fn search(
        &self,
        from: &[Pose],
        goal: &Goal,
        past: &[Bystander],
        limit_m: f64,
    ) -> Option<Path> {
        let mut search =
            Search { roadmap: self, goal, limit_m, steps: vec![], open: BinaryHeap::new() };
        let mut off_ramps = Vec::new();
        for &pose in from {
            for stop in self.nearest(pose) {
                let toll = self.stops[stop].toll();
                search.offer_curves(None, pose, Some(stop), self.stops[stop].pose, toll);
            }
            if let Goal::Pose(to) = *goal {
                search.offer_curves(None, pose, None, to, 1.0);
                off_ramps = self.nearest(to).collect();
            }
        }
        let mut reached = vec![false; self.stops.len()];
        while let Some(Reverse((_, number))) = search.open.pop() {
            let step = search.steps[number];
            if step.to.is_some_and(|to| reached[to]) || !self.is_open(&step, past) {
                continue;
            }
            let Some(at) = step.to else { return Some(search.trace(number)) };
            reached[at] = true;
            let stop = &self.stops[at];
            match *goal {
                Goal::Stop(suits) if suits(stop.pose) => return Some(search.trace(number)),
                Goal::Pose(to) if off_ramps.contains(&at) => {
                    search.offer_curves(Some(number), stop.pose, None, to, stop.toll());
                }
                _ => {}
            }
            let after = Some(number);
            if let Some(next) = self.stops.get(at + 1).filter(|next| next.lane == stop.lane) {
                let (fits, cost_m) = (Some(&stop.leads_on), next.along_m - stop.along_m);
                search.offer(Step { after, to: Some(at + 1), curve: None, fits, cost_m });
            }
            for Hop { to, curve, fits } in self.hops(stop) {
                if !reached[*to] && fits.get() != Some(&false) {
                    let cost_m = off_lane_cost_m(curve.length_m(), &self.crew.rig);
                    let (to, curve, fits) = (Some(*to), Some(*curve), Some(fits));
                    search.offer(Step { after, to, curve, fits, cost_m });
                }
            }
        }
        None
    }

    fn is_open(&self, step: &Step, past: &[Bystander]) -> bool {
        let Crew { ground, rig, .. } = self.crew;
        let fits = || match step.curve {
            Some(curve) => ground.admits(&curve),
            // The lane may be that of a nimbler crew.
            None => {
                let path = self.path(step);
                path.suits_radius(rig.radius_m) && ground.admits_path(&path)
            }
        };
        step.fits.map_or_else(fits, |known| *known.get_or_init(fits))
            && past.iter().all(|other| other.lets_pass(&self.path(step), rig))
    }

    fn path(&self, step: &Step) -> Path {
        if let Some(curve) = step.curve {
            return curve.path();
        }
        let to = step.to.unwrap_or(1);
        let (from, to) = (&self.stops[to - 1], &self.stops[to]);
        self.lanes[to.lane].slice(from.along_m, to.along_m)
    }
}

/// The steps that one search has considered.
struct Search<'a> {
    roadmap: &'a Roadmap<'a>,
    goal: &'a Goal<'a>,
    limit_m: f64,
    steps: Vec<Step<'a>>,
    /// The indices of those still to try, by the expected cost in millimetres.
    open: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> Search<'a> {
    /// Takes a step with its own cost, and keeps it with the cost of the whole way.
    fn offer(&mut self, step: Step<'a>) {
        let cost_m = step.cost_m + step.after.map_or(0.0, |before| self.steps[before].cost_m);
        let left_m = match (self.goal, step.to) {
            (Goal::Pose(goal), Some(to)) => distance_m(self.roadmap.stops[to].pose.at, goal.at),
            _ => 0.0,
        };
        if cost_m + left_m < self.limit_m {
            self.open.push(Reverse((((cost_m + HASTE * left_m) * 1e3) as u64, self.steps.len())));
            self.steps.push(Step { cost_m, ..step });
        }
    }

    fn offer_curves(
        &mut self,
        after: Option<usize>,
        from: Pose,
        to: Option<usize>,
        pose: Pose,
        toll: f64,
    ) {
        let rig = &self.roadmap.crew.rig;
        for curve in Curve::between(from, pose, rig.radius_m) {
            let cost_m = toll * off_lane_cost_m(curve.length_m(), rig);
            self.offer(Step { after, to, curve: Some(curve), fits: None, cost_m });
        }
    }

    fn trace(&self, last: usize) -> Path {
        let steps = std::iter::successors(Some(last), |&step| self.steps[step].after);
        let paths: Vec<Path> = steps.map(|step| self.roadmap.path(&self.steps[step])).collect();
        Path::new(paths.iter().rev().flat_map(Path::poses).copied())
    }
}
