//! Longer drives, which keep to the wheel tracks of the passes where they can.
//!
//! Every pass is a lane in both directions, with a stop every few metres. A search steps along
//! lanes, and hops between them on single curves. Most steps that it considers are never taken,
//! so each is checked against the ground only when its turn comes.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use headland_geometry::{Outline, Pose, distance_m};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::crew::Crew;
use crate::dubins::Curve;
use crate::pass::{Pass, Role};
use crate::path::Path;
use crate::rig::Rig;

/// How many of the nearest stops are tried for joining and leaving the lanes.
const RAMPS: usize = 40;

/// Overrating the distance left makes the search much quicker, and its result a little longer.
const HASTE: f64 = 1.25;

/// What a drive off the lanes counts as. Beyond the length of a turn it crushes crop.
pub fn off_lane_cost_m(length_m: f64, rig: &Rig) -> f64 {
    let turn_m = 8.0 * rig.radius_m + rig.swath_m;
    rig.radius_m + 1.4 * length_m + 1.6 * (length_m - turn_m).max(0.0)
}

/// The lanes of one crew.
pub struct Roadmap<'a> {
    crew: &'a Crew,
    lanes: Vec<Path>,
    stops: Vec<Stop>,
    index: RTree<GeomWithData<[f64; 2], usize>>,
}

/// The stops of a lane are consecutive.
struct Stop {
    pose: Pose,
    lane: usize,
    along_m: f64,
    /// Lanes are changed on the headland, not in the middle of a swath.
    is_junction: bool,
    /// Whether the lane fits the rig as far as the next stop.
    leads_on: OnceCell<bool>,
    hops: OnceCell<Vec<Hop>>,
}

impl Stop {
    /// How many times its length a curve costs that joins or leaves the lane here.
    fn toll(&self) -> f64 {
        if self.is_junction { 1.0 } else { 2.5 }
    }
}

/// A single curve to a stop on another lane.
struct Hop {
    to: usize,
    curve: Curve,
    fits: OnceCell<bool>,
}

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

enum Goal<'a> {
    Pose(Pose),
    Stop(&'a dyn Fn(Pose) -> bool),
}

impl<'a> Roadmap<'a> {
    pub fn new<'p>(crew: &'a Crew, passes: impl Iterator<Item = &'p Pass>) -> Self {
        let (mut lanes, mut stops) = (Vec::new(), Vec::new());
        for pass in passes {
            for path in [pass.path.clone(), pass.path.reversed()] {
                for (along_m, pose) in path.samples(Self::spacing_m(&crew.rig)) {
                    let from_end_m = along_m.min(path.length_m() - along_m);
                    let is_junction =
                        pass.role != Role::Swath || from_end_m <= Self::spacing_m(&crew.rig);
                    let (lane, leads_on, hops) = (lanes.len(), OnceCell::new(), OnceCell::new());
                    stops.push(Stop { pose, lane, along_m, is_junction, leads_on, hops });
                }
                lanes.push(path);
            }
        }
        let entry = |(number, stop): (usize, &Stop)| GeomWithData::new(stop.pose.at.into(), number);
        let index = RTree::bulk_load(stops.iter().enumerate().map(entry).collect());
        Self { crew, lanes, stops, index }
    }

    pub fn crew(&self) -> &'a Crew {
        self.crew
    }

    /// The cheapest way to a pose from any of some poses, if one costs less than a limit.
    pub fn between(
        &self,
        from: &[Pose],
        to: Pose,
        past: &[Bystander],
        limit_m: f64,
    ) -> Option<Path> {
        self.search(from, &Goal::Pose(to), past, limit_m)
    }

    /// The cheapest way to any stop that suits, if one costs less than a limit.
    pub fn to_any(
        &self,
        from: &[Pose],
        suits: &dyn Fn(Pose) -> bool,
        limit_m: f64,
    ) -> Option<Path> {
        self.search(from, &Goal::Stop(suits), &[], limit_m)
    }

    fn spacing_m(rig: &Rig) -> f64 {
        (2.5 * rig.radius_m).max(rig.swath_m / 2.0).max(4.0)
    }

    /// A* over the stops.
    fn search(&self, from: &[Pose], goal: &Goal, past: &[Bystander], limit_m: f64) -> Option<Path> {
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

    fn nearest(&self, pose: Pose) -> impl Iterator<Item = usize> {
        self.index.nearest_neighbor_iter(pose.at.into()).take(RAMPS).map(|entry| entry.data)
    }

    /// The shortest curve to each junction nearby, unless it is a full circle.
    fn hops<'s>(&self, stop: &'s Stop) -> &'s [Hop] {
        let rig = &self.crew.rig;
        let within_m = 2.0 * Self::spacing_m(rig) + rig.swath_m / 2.0;
        let hop = |to: usize| {
            let other = Some(&self.stops[to]).filter(|other| other.is_junction)?;
            let curve = *Curve::between(stop.pose, other.pose, rig.radius_m).first()?;
            (curve.turning_m() < 6.0 * rig.radius_m).then(|| Hop {
                to,
                curve,
                fits: OnceCell::new(),
            })
        };
        stop.hops.get_or_init(|| {
            let near = self.index.locate_within_distance(stop.pose.at.into(), within_m.powi(2));
            near.take_while(|_| stop.is_junction).filter_map(|entry| hop(entry.data)).collect()
        })
    }

    fn is_open(&self, step: &Step, past: &[Bystander]) -> bool {
        let Crew { ground, rig, .. } = self.crew;
        let fits = || {
            step.curve.map_or_else(|| ground.admits_path(&self.path(step)), |it| ground.admits(&it))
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
