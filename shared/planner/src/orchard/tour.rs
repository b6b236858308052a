//! The order of one tractor's alleys, and the turns between them.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use headland_geometry::{Footprint, Pose, distance_m};

use super::alley::Alley;
use super::spray::{Piece, Spray};
use super::{Chart, LEAST_GAP_M, OrchardError, Steering, TURN_GAP_M, Tractor};
use crate::dubins::Curve;
use crate::path::{Path, moved, seen_from, yaw_rad};

/// The lengths of straight that are tried before and after a turn.
const RUN_OUTS_M: [f64; 6] = [0.0, 0.5, 1.0, 2.0, 3.5, 6.0];

/// It is straight for this far before its nose is among the trees, to settle on the line.
const LEAD_IN_M: f64 = 0.5;

/// A plain half turn steers through no more than this; a loop does.
const PLAIN_RAD: f64 = PI + 0.6;

/// Bounds the search for a way across open ground.
const WAY_STEPS: usize = 60_000;

/// Bounds the search for an order, for each alley.
const TRIES: usize = 200;

/// An alley, and whether it is driven against its line.
type Pass = (usize, bool);

type Room<'a> = Box<dyn Fn(Pose) -> bool + 'a>;

pub(super) struct Tour<'a> {
    alleys: &'a [Alley],
    tractor: &'a Tractor<'a>,
    index: usize,
    footprint: Footprint,
    steering: Steering<Room<'a>>,
    /// Each turn that has been looked for, with the angle that it steers through.
    turns: BTreeMap<(Pass, usize), Option<(Path, f64)>>,
}

impl<'a> Tour<'a> {
    /// Refuses alleys that the tractor cannot drive through and out of.
    pub fn new(
        chart: &'a Chart,
        alleys: &'a [Alley],
        tractor: &'a Tractor<'a>,
        index: usize,
    ) -> Result<Self, OrchardError> {
        let footprint = tractor.vehicle.footprint();
        let width_m = footprint.body.width_m.max(footprint.implement.map_or(0.0, |it| it.width_m));
        let mut gap_m = TURN_GAP_M;
        for alley in alleys {
            let spare_m = (alley.width_m - chart.canopy_m() - width_m) / 2.0;
            gap_m = gap_m.min(spare_m - 0.1);
            let fits = |(_, pose)| chart.has_room(&footprint, pose, LEAST_GAP_M - 0.1);
            let inside =
                alley.line.slice(footprint.reach_m(), alley.line.length_m() - footprint.reach_m());
            if spare_m < LEAST_GAP_M - 0.005 || !inside.samples(1.0).all(fits) {
                let needs_m = width_m + 2.0 * LEAST_GAP_M;
                return Err(OrchardError::NarrowAlley {
                    tractor: index,
                    rows: alley.rows,
                    needs_m,
                });
            }
        }
        let has_room: Room = Box::new(move |pose| chart.has_room(&footprint, pose, gap_m));
        let steering = Steering::new(tractor.vehicle, has_room);
        let tour = Self { alleys, tractor, index, footprint, steering, turns: BTreeMap::new() };
        let is_shut = |alley: &usize| {
            let ends = [false, true].map(|is_back| tour.ends((*alley, is_back))[1]);
            !ends.into_iter().all(|end| tour.steering.fits(&Path::straight(end, -1.0, 0.0)))
        };
        match (0..alleys.len()).find(is_shut) {
            Some(alley) => Err(tour.too_narrow(alley)),
            None => Ok(tour),
        }
    }

    /// The whole way, from the start to where the sprayer has left the last alley.
    pub fn pieces(mut self) -> Result<Vec<Piece>, OrchardError> {
        let (mut pieces, mut first) = (Vec::<Piece>::new(), 0);
        for block in self.alleys.chunk_by(|a, b| a.block == b.block) {
            let mut alleys = Vec::from_iter(first..first + block.len());
            first += block.len();
            let from = pieces.last().map(|piece| piece.path.end());
            let at = from.map(|it| it.at).or(self.tractor.start.map(|(at, _)| at));
            let away_m = |pass: &Pass| at.map_or(0.0, |at| distance_m(at, self.ends(*pass)[0].at));
            let corners = [alleys[0], first - 1].map(|it| [(it, false), (it, true)]).concat();
            let entry = corners.into_iter().min_by(|a, b| away_m(a).total_cmp(&away_m(b)));
            let entry = entry.unwrap_or_default();
            if entry.0 != alleys[0] {
                alleys.reverse();
            }
            let passes = self.order(entry, &alleys[1..])?;
            let way = self.approach(from, entry)?;
            pieces.extend(way.map(|path| Piece { path, spray: Spray::Nowhere }));
            for (place, &pass) in passes.iter().enumerate() {
                pieces.push(Piece { path: self.through(pass), spray: Spray::BesideTrees });
                let turn = passes.get(place + 1).and_then(|next| self.turn(pass, next.0).cloned());
                pieces.extend(turn.map(|(path, _)| Piece { path, spray: Spray::Nowhere }));
            }
        }
        Ok(pieces)
    }

    /// The way to a block's first alley, from the last block or from the start, if there is either.
    fn approach(&self, from: Option<Pose>, entry: Pass) -> Result<Option<Path>, OrchardError> {
        let goal = self.ends(entry)[0];
        let start = self.tractor.start.map(|(at, yaw)| {
            let is_there = distance_m(at, goal.at) < 1.0;
            Pose {
                at,
                yaw_rad: yaw.unwrap_or(if is_there { goal.yaw_rad } else { yaw_rad(at, goal.at) }),
            }
        });
        let Some(start) = from.or(start) else { return Ok(None) };
        match (self.steering.way(start, goal, WAY_STEPS), from) {
            (Some(way), _) => Ok(Some(Path::new(way))),
            (None, Some(_)) => Err(self.too_narrow(entry.0)),
            (None, None) => Err(OrchardError::BoxedIn { tractor: self.index }),
        }
    }

    fn too_narrow(&self, alley: usize) -> OrchardError {
        let (radius_m, body) = (self.steering.radius_m(), self.footprint.body);
        let swept_m = (radius_m + body.width_m / 2.0).hypot(self.footprint.reach_m());
        let needs_m = self.footprint.implement_behind_m() + swept_m + 1.0;
        OrchardError::NarrowHeadland { tractor: self.index, rows: self.alleys[alley].rows, needs_m }
    }

    fn line(&self, (alley, is_back): Pass) -> Path {
        let line = &self.alleys[alley].line;
        if is_back { line.reversed() } else { line.clone() }
    }

    /// Where the nose is about to enter, and where the sprayer has left.
    fn ends(&self, pass: Pass) -> [Pose; 2] {
        let (line, ahead_m) = (self.line(pass), self.footprint.body.length_m / 2.0 + LEAD_IN_M);
        let along = |from: Pose, to: Pose| yaw_rad(from.at, to.at);
        let (poses, last) = (line.poses(), line.poses().len() - 1);
        let start = Pose { yaw_rad: along(poses[0], poses[1]), ..poses[0] };
        let end = Pose { yaw_rad: along(poses[last - 1], poses[last]), ..poses[last] };
        [moved(start, -ahead_m, 0.0), moved(end, self.footprint.implement_behind_m(), 0.0)]
    }

    fn through(&self, pass: Pass) -> Path {
        let ([start, end], line) = (self.ends(pass), self.line(pass));
        Path::new([start].into_iter().chain(line.poses().iter().copied()).chain([end]))
    }

    /// An order of plain half turns, which skip alleys; failing that, one with loops.
    fn order(&mut self, entry: Pass, rest: &[usize]) -> Result<Vec<Pass>, OrchardError> {
        let width_m = self.alleys[entry.0].width_m;
        let skip = (2.0 * self.steering.radius_m() / width_m).ceil() as usize;
        let mut stuck = entry.0;
        for allows_loops in [false, true] {
            let (mut passes, mut rest) = (vec![entry], rest.to_vec());
            // The place in `rest` that each pass was taken from.
            let (mut taken, mut next) = (Vec::new(), 0);
            for _ in 0..TRIES * (rest.len() + 1) {
                let Some(&last) = passes.last().filter(|_| !rest.is_empty()) else { break };
                let window = rest.len().min(2 * skip + 2);
                let mut options = Vec::from_iter((0..window).filter_map(|place| {
                    let is_loop = self.turn(last, rest[place])?.1 > PLAIN_RAD;
                    (allows_loops || !is_loop).then_some((is_loop, place))
                }));
                options.sort_unstable();
                if let Some(&(_, place)) = options.get(next) {
                    passes.push((rest.remove(place), !last.1));
                    taken.push((place, std::mem::take(&mut next)));
                } else if let Some((place, option)) = taken.pop() {
                    stuck = last.0;
                    passes.pop();
                    rest.insert(place, last.0);
                    next = option + 1;
                } else {
                    break;
                }
            }
            if rest.is_empty() {
                return Ok(passes);
            }
        }
        Err(self.too_narrow(stuck))
    }

    /// The shortest turn that fits, from the end of a pass into another alley.
    fn turn(&mut self, from: Pass, to: usize) -> Option<&(Path, f64)> {
        if !self.turns.contains_key(&(from, to)) {
            let found = self.find_turn(self.ends(from)[1], self.ends((to, !from.1))[0]);
            self.turns.insert((from, to), found);
        }
        self.turns.get(&(from, to))?.as_ref()
    }

    fn find_turn(&self, exit: Pose, entry: Pose) -> Option<(Path, f64)> {
        let radius_m = self.steering.radius_m();
        // On a slanted headland, one of the two alleys ends further out.
        let lead_m = seen_from(exit.at, exit.forward(), entry.at).x;
        let level = RUN_OUTS_M.map(|m| [m + lead_m.max(0.0), m - lead_m.min(0.0)]);
        let free = RUN_OUTS_M.into_iter().flat_map(|out_m| RUN_OUTS_M.map(|in_m| [out_m, in_m]));
        let mut options = Vec::from_iter(free.chain(level).flat_map(|[out_m, in_m]| {
            let curves =
                Curve::between(moved(exit, out_m, 0.0), moved(entry, -in_m, 0.0), radius_m);
            curves.into_iter().take(2).map(move |it| (out_m + it.length_m() + in_m, it))
        }));
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        options.into_iter().find_map(|(_, curve)| {
            let mut path = Path::new([exit]);
            path.extend(curve.path().poses().iter().copied().chain([entry]));
            self.steering.fits(&path).then(|| (path, curve.turning_m() / radius_m))
        })
    }
}
