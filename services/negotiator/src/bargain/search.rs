//! Looks for the cut that suits a drone best.

use geo::{Area, MultiPolygon};
use headland_geometry::distance_m;

use super::DISCOUNT;
use super::knife::{Cut, Knife};
use super::reward::Worth;
use super::sketch::Sketch;
use crate::craft::Craft;

/// The most paths that are planned for one claim, and the most with one knife.
const TRIALS: (usize, usize) = (5, 2);

/// A cut this near the area that was aimed at has done its job.
const AIM: f64 = 0.03;

/// The ground that a metre of outline costs in turns and overlap, in swaths.
const OUTLINE: f64 = 0.65;

/// A claim in the making.
#[derive(Debug, Clone)]
pub struct Trial {
    pub cut: Cut,
    /// Absent if the drone cannot fly the piece.
    pub finish_s: Option<f64>,
}

/// The time that a claim should take.
#[derive(Debug, Clone, Copy)]
pub struct Goal {
    /// When the drone would finish a piece of no area.
    pub ready_s: f64,
    pub horizon_s: f64,
    /// A finish this near the horizon, as a share of it, will do.
    pub near: f64,
    /// How much of its reward it will give up to get there, as a share of the area.
    pub sacrifice: f64,
}

impl Goal {
    /// The area that would take until the horizon, judging by one that takes until `finish_s`.
    pub fn resized_m2(self, area_m2: f64, finish_s: f64) -> f64 {
        area_m2 * (self.horizon_s - self.ready_s).max(0.0) / (finish_s - self.ready_s).max(1.0)
    }

    pub fn is_met_by(self, trial: &Trial) -> bool {
        self.miss(trial) <= self.near
    }

    fn miss(self, trial: &Trial) -> f64 {
        trial.finish_s.map_or(f64::MAX, |finish_s| (finish_s / self.horizon_s - 1.0).abs())
    }
}

/// Some ground to take a piece of.
pub struct Search<'a> {
    pub ground: &'a MultiPolygon,
    pub outline: Sketch,
    pub axis_rad: f64,
    /// What the others claim.
    pub standing: &'a [Sketch],
    pub craft: &'a Craft,
}

impl Search<'_> {
    /// The most rewarding piece of about this area.
    pub fn best_piece(&self, area_m2: f64) -> Option<MultiPolygon> {
        let pieces = self.knives(area_m2).into_iter().map(|(_, it)| self.cut(it, area_m2).piece);
        pieces.into_iter().find(|piece| !piece.0.is_empty())
    }

    /// The most rewarding piece that meets the goal, or else the nearest miss. It begins with its
    /// due, so that an error of the earlier speakers is spread over the later ones, and departs
    /// from that only as far as the goal demands.
    pub fn fit(&self, due_m2: f64, goal: Goal, judge: impl Fn(Cut) -> Trial) -> Option<Trial> {
        let most_m2 = due_m2 + due_m2.min(self.ground.unsigned_area() - due_m2).max(0.0) / 2.0;
        let (mut trials, mut askew, mut area_m2) = (Vec::new(), Vec::new(), due_m2);
        let mut least_merit_m2 = f64::MIN;
        'search: for (merit_m2, knife) in self.knives(due_m2) {
            if merit_m2 < least_merit_m2 {
                break;
            }
            for _ in 0..TRIALS.1 {
                let cut = self.cut(knife, area_m2);
                let cut_m2 = cut.piece.unsigned_area();
                if (cut_m2 / area_m2 - 1.0).abs() > AIM {
                    askew.push(cut);
                    break;
                }
                least_merit_m2 = least_merit_m2.max(merit_m2 - goal.sacrifice * due_m2);
                let trial = judge(cut);
                let next_m2 = trial.finish_s.map(|finish_s| goal.resized_m2(cut_m2, finish_s));
                area_m2 = next_m2.unwrap_or(DISCOUNT * cut_m2).max(due_m2 / 4.0).min(most_m2);
                let is_met = goal.is_met_by(&trial);
                trials.push(trial);
                if is_met || trials.len() == TRIALS.0 {
                    break 'search;
                }
            }
        }
        let off_m2 = |cut: &Cut| (cut.piece.unsigned_area() - due_m2).abs();
        let askew = askew.into_iter().filter(|cut| !cut.piece.0.is_empty());
        let best = trials.into_iter().min_by(|a, b| goal.miss(a).total_cmp(&goal.miss(b)));
        best.or_else(|| askew.min_by(|a, b| off_m2(a).total_cmp(&off_m2(b))).map(judge))
            .filter(|trial| trial.finish_s.is_some())
    }

    /// The ways to cut, each after its merit, the most rewarding first.
    fn knives(&self, area_m2: f64) -> Vec<(f64, Knife)> {
        let (pad, swath_m) = (self.craft.pad, self.craft.flyer.swath_m);
        let merit = |knife: Knife| {
            let sides = knife.aim(&self.outline, area_m2);
            let within =
                |whole: &Sketch| sides.iter().fold(whole.clone(), |it, &side| it.clipped(side));
            let piece = within(&self.outline);
            let worth = Worth {
                area_m2: piece.area_m2(),
                outside_m2: 0.0,
                overlap_m2: self.standing.iter().map(|claim| within(claim).area_m2()).sum(),
                distance_m: piece.centre().map_or(0.0, |centre| distance_m(pad, centre)),
            };
            (worth.reward_m2(swath_m) - OUTLINE * swath_m * piece.outline_m(), knife)
        };
        let knives = Knife::all(self.axis_rad, area_m2 / self.outline.area_m2());
        let mut knives: Vec<_> = knives.into_iter().map(merit).collect();
        knives.sort_by(|a, b| b.0.total_cmp(&a.0));
        knives
    }

    /// Aims again a few times, where mending has moved the area.
    fn cut(&self, knife: Knife, area_m2: f64) -> Cut {
        let mut aim_m2 = area_m2;
        let mut cut = Cut::along(self.ground, &knife.aim(&self.outline, aim_m2));
        for _ in 0..2 {
            let short_m2 = area_m2 - cut.piece.unsigned_area();
            aim_m2 += short_m2;
            if short_m2.abs() <= AIM / 3.0 * area_m2 || aim_m2 <= 0.0 {
                break;
            }
            cut = Cut::along(self.ground, &knife.aim(&self.outline, aim_m2));
        }
        cut
    }
}
