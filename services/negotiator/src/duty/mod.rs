//! Flying what was agreed: one sortie after another, and again whatever a sortie has missed.

mod launch;
mod timing;

use std::collections::VecDeque;

use geo::{Area, BooleanOps, MultiPolygon};
use headland_fleet::Mission;
use headland_protocol::survey::{Region, Share, Survey};
use headland_protocol::{Id, RoutePlan};
use headland_service::{Boot, Random};
pub use launch::Launch;
use serde::{Deserialize, Serialize};

use crate::craft::Craft;
use crate::watch::{Posture, Watch};

/// What an agent says of its drone once it has given up on it.
pub const RESIGNED: &str = "its routes are refused, or bring no photographs";

/// It gives up after so many setbacks with no good sortie between them.
const MAX_SETBACKS: u8 = 3;

/// What an agent knows as it flies.
pub struct Post<'a> {
    pub seat: usize,
    pub craft: &'a Craft,
    pub watch: &'a Watch,
    pub mission: &'a Mission,
    pub survey: &'a Survey,
    pub random: &'a mut Random,
}

/// One planned sortie.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Trip {
    route: RoutePlan,
    turns: usize,
    time_s: f64,
}

/// All that an agent keeps across restarts.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Duty {
    /// How many of the survey's agreements it has taken up.
    pub agreements: usize,
    /// Those that the plan has named.
    given: Vec<Trip>,
    ahead: VecDeque<Trip>,
    /// The drone's route, as the plan last named it.
    route: Option<Id>,
    /// Whether that route is still to be flown under an agreement.
    is_flying: bool,
    /// Whether `ahead` no longer covers what is left, and is to be planned again on the ground.
    is_stale: bool,
    /// What was left of its portions in the first so many agreements, when that was last certain.
    known: Option<(usize, Region)>,
    setbacks: u8,
}

impl Post<'_> {
    fn posture(&self) -> Posture {
        let berth = &self.watch.scene.berths[self.seat];
        Posture::of(&self.mission.members[berth.member])
    }

    fn route(&self) -> Option<&Id> {
        self.mission.members[self.watch.scene.berths[self.seat].member].vehicle.route.as_ref()
    }
}

impl Duty {
    /// For an agent with nothing on its disk. It may follow one that had begun.
    pub fn inherited(post: &Post) -> Self {
        let Some(route) = post.route() else { return Self::default() };
        let share = post.watch.conditions[post.seat].share.as_ref();
        let holds_ground = !post.survey.portions(post.watch.scene.drone(post.seat)).is_empty();
        Self {
            agreements: post.survey.agreements.len(),
            route: Some(route.clone()),
            is_stale: holds_ground,
            known: share.map(|share| (share.agreements, share.left.clone())),
            ..Self::default()
        }
    }

    /// Whether it has ground left to photograph.
    pub fn owes(&self) -> bool {
        self.is_flying || self.is_stale || !self.ahead.is_empty()
    }

    pub fn has_resigned(&self) -> bool {
        self.setbacks >= MAX_SETBACKS
    }

    /// For how long the drone has work, and then needs a fresh battery.
    pub fn busy_s(&self, post: &Post) -> f64 {
        let (swap_s, member) = (post.craft.flyer.swap_s, post.watch.scene.berths[post.seat].member);
        let seen = post.mission.members[member].seen.as_ref();
        let flown_m = seen.and_then(|seen| seen.track).map_or(0.0, |track| track.along_m);
        let rest_s = |trip: &Trip| trip.time_s * (1.0 - flown_m / trip.route.length_m()).max(0.0);
        let present = self.given.last().filter(|_| self.is_flying);
        let times_s = present.map(rest_s).into_iter().chain(self.ahead.iter().map(|it| it.time_s));
        times_s.map(|time_s| time_s + swap_s).sum::<f64>().max(0.0)
    }

    /// Follows the plan and the drone. Says whether anything has changed.
    pub fn follow(&mut self, post: &mut Post) -> bool {
        let mark = |it: &Self| (it.agreements, it.route.clone(), it.is_flying, it.is_stale);
        let before = mark(self);
        self.take_route(post);
        self.take_agreements(post);
        let drone = post.watch.scene.drone(post.seat);
        match post.posture() {
            Posture::Done(_) if self.is_flying => {
                let is_blind = post.watch.logbook.blind_m(drone) > post.craft.flyer.swath_m / 2.0;
                self.setbacks = if is_blind { self.setbacks.saturating_add(1) } else { 0 };
                (self.is_flying, self.is_stale) = (false, self.is_stale || is_blind);
            }
            Posture::CutShort(_) if self.is_flying => {
                (self.is_flying, self.is_stale) = (false, true)
            }
            Posture::Done(_) | Posture::CutShort(_) if self.is_stale && !self.has_resigned() => {
                self.plan_again(100.0, post);
            }
            _ => {}
        }
        if !self.owes() {
            self.known = Some((self.agreements, Region::default()));
        }
        mark(self) != before
    }

    /// The mission service will not have a route.
    pub fn note_refusal(&mut self, route: &str) -> bool {
        let is_ours = self.ahead.front().is_some_and(|trip| trip.route.id.as_str() == route);
        if is_ours {
            self.ahead.clear();
            (self.is_stale, self.setbacks) = (true, self.setbacks.saturating_add(1));
        }
        is_ours
    }

    pub fn share(&self, post: &Post) -> Share {
        let scene = &post.watch.scene;
        let portions = post.survey.portions(scene.drone(post.seat)).into_iter();
        let held = portions.map(|(_, portion)| portion.region.to_local(&scene.frame));
        let held = held.reduce(|all, one| all.union(&one)).unwrap_or_else(MultiPolygon::empty);
        let has_begun = !self.given.is_empty() || self.is_stale;
        let left = if has_begun { self.left(post) } else { held.clone() };
        let trips = || self.given.iter().chain(&self.ahead);
        let swaps_s = post.craft.flyer.swap_s * trips().skip(1).count() as f64;
        Share {
            mission: post.mission.plan.mission.clone(),
            agreements: self.agreements,
            region: Region::new(&held, &scene.frame),
            area_m2: held.unsigned_area(),
            left: Region::new(&left, &scene.frame),
            alt_m: post.craft.flyer.alt_m,
            swath_m: post.craft.flyer.swath_m,
            sorties: trips().map(|trip| trip.route.clone()).collect(),
            turns: trips().map(|trip| trip.turns).sum(),
            length_m: trips().fold(0.0, |sum_m, trip| sum_m + trip.route.length_m()),
            time_s: trips().fold(swaps_s, |sum_s, trip| sum_s + trip.time_s),
        }
    }

    fn take_route(&mut self, post: &Post) {
        if self.route.as_ref() == post.route() {
            return;
        }
        self.route = post.route().cloned();
        let given = self.ahead.pop_front_if(|trip| Some(&trip.route.id) == post.route());
        // Any other was proposed in a life that did not get to save it.
        (self.is_flying, self.is_stale) = (true, self.is_stale || given.is_none());
        self.given.extend(given);
    }

    fn take_agreements(&mut self, post: &mut Post) {
        let (survey, scene) = (post.survey, &post.watch.scene);
        let drone = scene.drone(post.seat);
        for agreement in survey.agreements.iter().skip(self.agreements) {
            if agreement.relieves.iter().any(|relief| relief.drone == *drone) {
                self.ahead.clear();
                (self.is_flying, self.is_stale) = (false, false);
            }
            for portion in agreement.portions.iter().filter(|portion| portion.drone == *drone) {
                self.add(&portion.region.to_local(&scene.frame), 100.0, post);
            }
        }
        self.agreements = self.agreements.max(survey.agreements.len());
    }

    fn plan_again(&mut self, battery_pct: f64, post: &mut Post) {
        self.ahead.clear();
        self.is_stale = false;
        self.add(&self.left(post), battery_pct, post);
    }

    fn add(&mut self, region: &MultiPolygon, battery_pct: f64, post: &mut Post) {
        let berth = &post.watch.scene.berths[post.seat];
        let sorties = match post.craft.plan(region, battery_pct) {
            _ if region.0.is_empty() => Vec::new(),
            Ok(coverage) => coverage.sorties,
            Err(cause) => {
                tracing::warn!("{} cannot fly what it has left: {cause}", berth.layer.drone);
                (self.is_stale, self.setbacks) = (true, MAX_SETBACKS);
                Vec::new()
            }
        };
        for sortie in sorties {
            let id = Boot::new_id(post.random);
            let route = RoutePlan::new(id, &sortie.route, &post.watch.scene.frame);
            let route = RoutePlan { photo_every_m: Some(berth.layer.photo_every_m), ..route };
            self.ahead.push_back(Trip { route, turns: sortie.turns, time_s: sortie.time_s });
        }
    }

    fn left(&self, post: &Post) -> MultiPolygon {
        let known = self.known.as_ref().map(|(agreements, left)| (*agreements, left));
        post.watch.left(post.seat, post.survey, known)
    }
}
