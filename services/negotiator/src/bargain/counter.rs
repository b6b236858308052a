//! One agent's counter-offers.

use geo::{Area, BooleanOps, Centroid, Distance, Euclidean, MultiPolygon, Point};
use headland_geometry::{Frame, distance_m};
use headland_protocol::survey::{Claim, Region, Stage, Terms};

use super::DISCOUNT;
use super::knife::Cut;
use super::reward::Worth;
use super::search::{Goal, Search, Trial};
use super::sketch::Sketch;
use crate::craft::Craft;
use crate::scene::axis_rad;

/// A finish this near the horizon, as a share of it, needs no better claim.
const NEAR: f64 = 0.03;

/// An agent stands by a claim that is this near its due, and takes about the right time.
const FIRM: f64 = 0.04;

/// What an agent will at first give up of its reward to meet the horizon, as a share of the area.
/// With more it would take ground beside another's pad, and their flights would cross.
const SACRIFICE: f64 = 0.1;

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
    /// What the others claimed in the round before, in speaking order.
    standing: Vec<Sketch>,
    /// What it has claimed, round by round.
    claims: Vec<Claim>,
    /// What was left to it in the last division, and what it made of that.
    last: Option<(MultiPolygon, Trial)>,
}

impl Bargainer {
    pub fn new(ground: &Region, frame: Frame, craft: &Craft, free_s: f64) -> Self {
        let ground = ground.to_local(&frame);
        let away_m = Euclidean.distance(&Point(craft.pad), &ground).min(1e6);
        let ready_s = free_s + 2.0 * (craft.flyer.climb_s() + away_m / craft.flyer.speed_mps);
        let (axis_rad, standing, claims) = (axis_rad(&ground), Vec::new(), Vec::new());
        Self { frame, ground, axis_rad, free_s, ready_s, standing, claims, last: None }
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
                let left = left.unwrap_or_else(|| self.ground.clone());
                let trial = self.divide(terms, place, &left, craft);
                self.last = Some((left, trial.clone()));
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
            self.goal(terms).resized_m2(last.area_m2, last.finish_s.unwrap_or(horizon_s))
        });
        let piece = match wanted_m2.filter(|&it| it < self.ground_m2()) {
            None => None,
            Some(area_m2) if area_m2 < 1.0 => Some(MultiPolygon::empty()),
            Some(area_m2) => self.search(&self.ground, &self.standing, craft).best_piece(area_m2),
        };
        let piece = piece.unwrap_or_else(|| self.ground.clone());
        let finish_s = Some(self.free_s + craft.flyer.estimate_s(&piece, craft.pad));
        Trial { cut: Cut { piece, rest: MultiPolygon::empty() }, finish_s }
    }

    /// A part of what the earlier speakers have left, timed by the path that it would fly.
    fn divide(&self, terms: &Terms, place: usize, left: &MultiPolygon, craft: &Craft) -> Trial {
        let judge = |cut: Cut| {
            // It will fly the piece as that comes back from the bus, to the last digit.
            let piece = Region::new(&cut.piece, &self.frame).to_local(&self.frame);
            Trial { finish_s: craft.time_s(&piece).map(|it| self.free_s + it), cut }
        };
        let own_m2 = terms.areas_m2.get(place).copied().unwrap_or(0.0);
        let later_m2: f64 = terms.areas_m2.iter().skip(place + 1).sum();
        let (due_m2, goal) =
            (left.unsigned_area() * own_m2 / (own_m2 + later_m2), self.goal(terms));
        let still_suits = |(offered, trial): &&(MultiPolygon, Trial)| {
            let is_due = (trial.cut.piece.unsigned_area() / due_m2 - 1.0).abs() <= FIRM;
            offered == left && is_due && goal.is_met_by(trial)
        };
        let trial = if own_m2 <= 0.0 || left.0.is_empty() {
            None
        } else if later_m2 <= 0.0 {
            Some(judge(Cut { piece: left.clone(), rest: MultiPolygon::empty() }))
        } else if let Some((_, trial)) = self.last.as_ref().filter(still_suits) {
            Some(trial.clone())
        } else {
            // The earlier speakers' old claims are void: they have just made new ones.
            let later = self.standing.get(place..).unwrap_or_default();
            self.search(left, later, craft).fit(due_m2, goal, judge)
        };
        trial.unwrap_or_else(|| bowing_out(left.clone()))
    }

    /// Repeats its best claim, and accepts unless the others' claims take from its reward.
    fn settle(&self, terms: &Terms, earlier: &[&Claim], craft: &Craft) -> Claim {
        let Some(best) = self.claims.iter().find(|it| Some(it.round) == terms.best_round) else {
            return self.claim(terms, bowing_out(MultiPolygon::empty()), craft);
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

    fn goal(&self, terms: &Terms) -> Goal {
        // The first division's horizon rests on estimates, and is not worth meeting.
        let near = if terms.divisions == 0 { 1.0 } else { NEAR };
        let sacrifice = SACRIFICE / DISCOUNT.powf(terms.divisions.into());
        Goal { ready_s: self.ready_s, horizon_s: terms.horizon_s.unwrap_or(0.0), near, sacrifice }
    }

    fn search<'a>(
        &self,
        ground: &'a MultiPolygon,
        standing: &'a [Sketch],
        craft: &'a Craft,
    ) -> Search<'a> {
        Search { ground, outline: sketch(ground, craft), axis_rad: self.axis_rad, standing, craft }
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

fn bowing_out(rest: MultiPolygon) -> Trial {
    Trial { cut: Cut { piece: MultiPolygon::empty(), rest }, finish_s: None }
}
