//! Longer drives, which keep to the wheel tracks of the passes where they can.
//!
//! Every pass is a lane in both directions, with a stop every few metres. A search steps along
//! lanes, and hops between them on single curves.

mod search;

use std::cell::OnceCell;

use headland_geometry::Pose;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use self::search::Goal;
use crate::bystander::Bystander;
use crate::crew::Crew;
use crate::dubins::Curve;
use crate::pass::{Pass, Role};
use crate::path::Path;
use crate::rig::Rig;

/// How many of the nearest stops are tried for joining and leaving the lanes.
const RAMPS: usize = 40;

/// A narrow machine that turns widely has a great many lanes within reach. It tries a sample.
const MAX_HOPS: usize = 96;

/// What a drive off the lanes counts as. Beyond the length of a turn it crushes crop.
pub fn off_lane_cost_m(length_m: f64, rig: &Rig) -> f64 {
    let turn_m = 8.0 * rig.radius_m + rig.swath_m;
    rig.radius_m + 1.4 * length_m + 3.6 * (length_m - turn_m).max(0.0)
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

    fn nearest(&self, pose: Pose) -> impl Iterator<Item = usize> {
        self.index.nearest_neighbor_iter(pose.at.into()).take(RAMPS).map(|entry| entry.data)
    }

    /// The shortest curve to each junction nearby, unless it is a full circle.
    fn hops<'s>(&self, stop: &'s Stop) -> &'s [Hop] {
        let rig = &self.crew.rig;
        let within_m = 2.0 * Self::spacing_m(rig) + rig.swath_m / 2.0;
        let hop = |to: usize| {
            let curve = *Curve::between(stop.pose, self.stops[to].pose, rig.radius_m).first()?;
            let fits = OnceCell::new();
            (curve.turning_m() < 6.0 * rig.radius_m).then_some(Hop { to, curve, fits })
        };
        if !stop.is_junction {
            return &[];
        }
        stop.hops.get_or_init(|| {
            let near = self.index.locate_within_distance(stop.pose.at.into(), within_m.powi(2));
            let near: Vec<usize> =
                near.map(|entry| entry.data).filter(|&it| self.stops[it].is_junction).collect();
            let stride = near.len().div_ceil(MAX_HOPS).max(1);
            near.into_iter().step_by(stride).filter_map(hop).collect()
        })
    }
}
