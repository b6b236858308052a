//! One agent's counter-offers.

use geo::{Area, BooleanOps, Centroid, Distance, Euclidean, MultiPolygon, Point};
use headland_geometry::{Frame, distance_m};
use headland_protocol::survey::{Claim, Region, Stage, Terms};

use super::knife::{Cut, Knife};
use super::reward::Worth;
use super::sketch::Sketch;
use crate::craft::Craft;
use crate::scene::axis_rad;

/// A finish this near the horizon, as a share of it, needs no better claim.
const NEAR: f64 = 0.025;

/// The most paths that are planned for one claim, and the most with one knife.
const TRIALS: (usize, usize) = (6, 2);

/// A cut this near the area that was aimed at has done its job.
const AIM: f64 = 0.03;

/// The ground that a metre of outline costs in turns and overlap, in swaths.
const OUTLINE: f64 = 0.65;

/// An agent accepts a division that costs it no more than this share of its reward's area.
const FLAW: f64 = 1e-3;

/// An agent's side of one session.
#[derive(Debug)]
pub struct Bargainer {
    frame: Frame,
    ground: MultiPolygon,
    axis_rad: f64,
    /// When its drone is free to take off, counted from the call.
    free_s: f64,
    /// The same, plus the time that a sortie takes without any work.
    ready_s: f64,
    /// What the others claimed in the round before.
    standing: Vec<Sketch>,
    /// What it has claimed, round by round.
    claims: Vec<Claim>,
}

/// A claim in the making.
struct Trial {
    cut: Cut,
    finish_s: Option<f64>,
}

impl Bargainer {
    pub fn new(ground: &Region, frame: Frame, craft: &Craft, free_s: f64) -> Self {
        let ground = ground.to_local(&frame);
        let away_m = Euclidean.distance(&Point(craft.pad), &ground).min(1e6);
        let ready_s = free_s + 2.0 * (craft.flyer.climb_s() + away_m / craft.flyer.speed_mps);
        let (axis_rad, standing, claims) = (axis_rad(&ground), Vec::new(), Vec::new());
        Self { frame, ground, axis_rad, free_s, ready_s, standing, claims }
    }

    pub fn ground_m2(&self) -> f64 {
        self.ground.unsigned_area()
    }

    /// Takes note of the others' claims in a round that is over.
    pub fn recall<'a>(&mut self, others: impl Iterator<Item = &'a Claim>, craft: &Craft) {
        self.standing = others.map(|it| sketch(&it.region.to_local(&self.frame), craft)).collect();
    }

    /// The claim of the party at `place`, after those that spoke before it in this round.
    pub fn answer(
        &mut self,
        terms: &Terms,
        place: usize,
        earlier: &[&Claim],
        craft: &Craft,
    ) -> Claim {
        let claim = match terms.stage {
            Stage::Concede => self.claim(terms, self.concede(terms, craft), craft),
            Stage::Divide => {
                let left = earlier.last().map(|claim| claim.rest.to_local(&self.frame));
                let trial = self.divide(terms, place, left.as_ref().unwrap_or(&self.ground), craft);
                self.claim(terms, trial, craft)
            }
            Stage::Settle => self.settle(terms, earlier, craft),
        };
        self.claims.push(Claim { rest: Region::default(), ..claim.clone() });
        claim
    }

    /// As much of the whole ground as it reckons to photograph by the horizon.
    fn concede(&self, terms: &Terms, craft: &Craft) -> Trial {
        let wanted_m2 = terms.horizon_s.zip(self.claims.last()).map(|(horizon_s, last)| {
            self.resized_m2(last.area_m2, last.finish_s.unwrap_or(horizon_s), horizon_s)
        });
        let piece = match wanted_m2.filter(|&it| it < self.ground_m2()) {
            None => self.ground.clone(),
            Some(area_m2) if area_m2 < 1.0 => MultiPolygon::empty(),
            Some(area_m2) => {
                let outline = sketch(&self.ground, craft);
                let knife = self.knives(&outline, area_m2, craft).into_iter().next();
                let cut = knife.map(|knife| cut(&self.ground, &outline, knife, area_m2).piece);
                cut.filter(|piece| !piece.0.is_empty()).unwrap_or_else(|| self.ground.clone())
            }
        };
        let finish_s = Some(self.free_s + craft.flyer.estimate_s(&piece, craft.pad));
        Trial { cut: Cut { piece, rest: MultiPolygon::empty() }, finish_s }
    }

    /// A part of what is left. It begins with its due, so that an error of the earlier speakers is
    /// spread over the later ones, and departs from that only as far as the horizon demands.
    fn divide(&self, terms: &Terms, place: usize, left: &MultiPolygon, craft: &Craft) -> Trial {
        let judge = |cut: Cut| {
            // It will fly the piece as that comes back from the bus, to the last digit.
            let piece = Region::new(&cut.piece, &self.frame).to_local(&self.frame);
            Trial { finish_s: craft.time_s(&piece).map(|it| self.free_s + it), cut }
        };
        let nothing = Cut { piece: MultiPolygon::empty(), rest: left.clone() };
        let own_m2 = terms.areas_m2.get(place).copied().unwrap_or(0.0);
        let later_m2: f64 = terms.areas_m2.iter().skip(place + 1).sum();
        let (left_m2, horizon_s) = (left.unsigned_area(), terms.horizon_s.unwrap_or(0.0));
        if own_m2 <= 0.0 || left_m2 <= 0.0 {
            return Trial { cut: nothing, finish_s: None };
        } else if later_m2 <= 0.0 {
            return judge(Cut { piece: left.clone(), rest: MultiPolygon::empty() });
        }
        let due_m2 = left_m2 * own_m2 / (own_m2 + later_m2);
        let most_m2 = due_m2 + (due_m2.min(left_m2 - due_m2)) / 2.0;
        let outline = sketch(left, craft);
        let miss = |it: &Trial| it.finish_s.map_or(f64::MAX, |it| (it / horizon_s - 1.0).abs());
        // The first horizon rests on estimates, and is not worth meeting.
        let near = if terms.divisions == 0 { 1.0 } else { NEAR };
        let (mut trials, mut askew, mut area_m2) = (Vec::<Trial>::new(), Vec::new(), due_m2);
        'search: for knife in self.knives(&outline, due_m2, craft) {
            for _ in 0..TRIALS.1 {
                let cut = cut(left, &outline, knife, area_m2);
                let cut_m2 = cut.piece.unsigned_area();
                if (cut_m2 / area_m2 - 1.0).abs() > AIM {
                    askew.push(cut);
                    break;
                }
                let trial = judge(cut);
                area_m2 = match trial.finish_s {
                    Some(finish_s) => self.resized_m2(cut_m2, finish_s, horizon_s),
                    None => super::DISCOUNT * cut_m2,
                }
                .clamp(due_m2 / 4.0, most_m2);
                let is_near = miss(&trial) <= near;
                trials.push(trial);
                if is_near || trials.len() == TRIALS.0 {
                    break 'search;
                }
            }
        }
        let off_m2 = |cut: &Cut| (cut.piece.unsigned_area() - due_m2).abs();
        let askew = askew.into_iter().filter(|cut| !cut.piece.0.is_empty());
        let best = trials.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
        best.or_else(|| askew.min_by(|a, b| off_m2(a).total_cmp(&off_m2(b))).map(judge))
            .filter(|trial| trial.finish_s.is_some())
            .unwrap_or(Trial { cut: nothing, finish_s: None })
    }

    /// Repeats its best claim, and accepts unless the others' claims take from its reward.
    fn settle(&self, terms: &Terms, earlier: &[&Claim], craft: &Craft) -> Claim {
        let Some(best) = self.claims.iter().find(|it| Some(it.round) == terms.best_round) else {
            let cut = Cut { piece: MultiPolygon::empty(), rest: MultiPolygon::empty() };
            return self.claim(terms, Trial { cut, finish_s: None }, craft);
        };
        let piece = best.region.to_local(&self.frame);
        let shared_m2 =
            |it: &&Claim| it.region.to_local(&self.frame).intersection(&piece).unsigned_area();
        let clean = worth(&piece, craft);
        let worth = Worth {
            outside_m2: piece.difference(&self.ground).unsigned_area(),
            overlap_m2: earlier.iter().map(shared_m2).sum(),
            ..clean
        };
        let [reward_m2, clean_m2] = [worth, clean].map(|it| it.reward_m2(craft.flyer.swath_m));
        let accepts = reward_m2 >= clean_m2 - FLAW * best.area_m2 - 1.0
            && (best.finish_s.is_some() || best.region.is_empty());
        Claim { round: terms.round, reward_m2, accepts, ..best.clone() }
    }

    /// The ways to cut, the most rewarding first.
    fn knives(&self, ground: &Sketch, area_m2: f64, craft: &Craft) -> Vec<Knife> {
        let swath_m = craft.flyer.swath_m;
        let merit = |knife: Knife| {
            let sides = knife.aim(ground, area_m2);
            let within =
                |whole: &Sketch| sides.iter().fold(whole.clone(), |it, &side| it.clipped(side));
            let piece = within(ground);
            let worth = Worth {
                area_m2: piece.area_m2(),
                outside_m2: 0.0,
                overlap_m2: self.standing.iter().map(|claim| within(claim).area_m2()).sum(),
                distance_m: piece.centre().map_or(0.0, |centre| distance_m(craft.pad, centre)),
            };
            (worth.reward_m2(swath_m) - OUTLINE * swath_m * piece.outline_m(), knife)
        };
        let knives = Knife::all(self.axis_rad, area_m2 / ground.area_m2());
        let mut knives: Vec<_> = knives.into_iter().map(merit).collect();
        knives.sort_by(|a, b| b.0.total_cmp(&a.0));
        knives.into_iter().map(|(_, knife)| knife).collect()
    }

    /// The area that would take until the horizon, judging by one that takes until `finish_s`.
    fn resized_m2(&self, area_m2: f64, finish_s: f64, horizon_s: f64) -> f64 {
        area_m2 * (horizon_s - self.ready_s).max(0.0) / (finish_s - self.ready_s).max(1.0)
    }

    fn claim(&self, terms: &Terms, Trial { cut, finish_s }: Trial, craft: &Craft) -> Claim {
        let worth = worth(&cut.piece, craft);
        // Before the division, claims overlap by as much as they add up to more than the ground.
        let claimed_m2 = worth.area_m2 + self.standing.iter().map(Sketch::area_m2).sum::<f64>();
        let excess_m2 = (claimed_m2 - self.ground_m2()).max(0.0);
        let is_contested = terms.stage == Stage::Concede && worth.area_m2 > 0.0;
        let overlap_m2 =
            if is_contested { excess_m2 * worth.area_m2 / self.ground_m2() } else { 0.0 };
        Claim {
            session: terms.session.clone(),
            round: terms.round,
            region: Region::new(&cut.piece, &self.frame),
            area_m2: worth.area_m2,
            rest: Region::new(&cut.rest, &self.frame),
            ready_s: self.ready_s,
            finish_s: finish_s.filter(|_| worth.area_m2 > 0.0),
            reward_m2: Worth { overlap_m2, ..worth }.reward_m2(craft.flyer.swath_m),
            accepts: false,
        }
    }
}

/// Of a piece that nobody else claims.
fn worth(piece: &MultiPolygon, craft: &Craft) -> Worth {
    let distance_m = piece.centroid().map_or(0.0, |centre| distance_m(craft.pad, centre.0));
    Worth { area_m2: piece.unsigned_area(), distance_m, ..Worth::default() }
}

fn sketch(ground: &MultiPolygon, craft: &Craft) -> Sketch {
    Sketch::of(ground, craft.flyer.swath_m.min(20.0) / 40.0)
}

/// Aims again a few times, where mending has moved the area.
fn cut(ground: &MultiPolygon, outline: &Sketch, knife: Knife, area_m2: f64) -> Cut {
    let mut aim_m2 = area_m2;
    let mut cut = Cut::along(ground, &knife.aim(outline, aim_m2));
    for _ in 0..2 {
        let short_m2 = area_m2 - cut.piece.unsigned_area();
        aim_m2 += short_m2;
        if short_m2.abs() <= AIM / 3.0 * area_m2 || aim_m2 <= 0.0 {
            break;
        }
        cut = Cut::along(ground, &knife.aim(outline, aim_m2));
    }
    cut
}
