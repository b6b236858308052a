//! How the drones' talks stand. What is agreed is taken from the plan, and from no agent's word.

use std::collections::BTreeMap;

use headland_fleet::Mission;
use headland_protocol::survey::{self, Claim, Ending, Said, Session, Stage, Survey, Terms};
use headland_protocol::{Filter, VehicleId};
use headland_service::Instant;
use serde::Serialize;

use super::rounded;
use super::scene::{Rings, Scene};

pub(super) const FILTERS: [Filter; 4] = [
    Filter::Channel(survey::PRESENCE),
    Filter::Channel(survey::CALL),
    Filter::Channel(survey::TERMS),
    Filter::Channel(survey::CLAIM),
];

/// Open talks are repeated several times in this.
const LAPSED_S: f64 = 5.0;

/// Claims go with every frame, so one with more points is not drawn.
const MAX_CLAIM_POINTS: usize = 500;

#[derive(Default)]
pub(super) struct Talks {
    sitting: Option<Sitting>,
    /// Why a drone can take on no ground, by its agent's last word.
    unfit: BTreeMap<VehicleId, String>,
}

/// The newest session.
struct Sitting {
    session: Session,
    heard: Instant,
    /// One for each round that was heard, after whose it is.
    offers: Vec<(VehicleId, Terms)>,
    claims: BTreeMap<VehicleId, Claim>,
}

#[derive(Serialize)]
pub(super) struct TalksFrame<'a> {
    /// Talks that have led to no agreement so far.
    open: Option<SittingFrame<'a>>,
    /// Of the newest talks, which are often over before anybody has looked: the round, whose offer
    /// it was, its stage, and the time by which all were to finish.
    offers: Vec<(u32, &'a VehicleId, Stage, Option<f32>)>,
    agreements: usize,
    /// Of the newest agreement.
    rounds: Option<u32>,
    ending: Option<&'a Ending>,
    parties: Vec<PartyFrame<'a>>,
}

#[derive(Serialize)]
struct SittingFrame<'a> {
    attempt: u32,
    /// 0 while the call is open.
    round: u32,
    stage: Option<Stage>,
    /// Who has made the offer, or else the call.
    speaker: &'a VehicleId,
    horizon_s: Option<f32>,
    age_s: f32,
    has_lapsed: bool,
}

/// What a drone claims while talks go on, and otherwise what it holds.
#[derive(Serialize)]
struct PartyFrame<'a> {
    drone: &'a VehicleId,
    area_m2: Option<f32>,
    finish_s: Option<f32>,
    claim: Vec<Rings>,
    unfit: Option<&'a str>,
}

impl Talks {
    pub fn hear(&mut self, now: Instant, drone: &VehicleId, said: &Said, mission: &Mission) {
        let session = match said {
            Said::Call(call) => &call.session,
            Said::Terms(terms) => &terms.session,
            Said::Claim(claim) => &claim.session,
            Said::Presence(presence) if presence.mission == mission.plan.mission => {
                self.unfit.remove(drone);
                return self.unfit.extend(presence.unfit.clone().map(|it| (drone.clone(), it)));
            }
            _ => return,
        };
        let rank = |it: &Session| (it.agreement, it.attempt);
        let prevails = |old: &Sitting| {
            let is_later = rank(session) > rank(&old.session);
            old.session != *session && (is_later || now.since_s(old.heard) > LAPSED_S)
                // Of two rival calls, the one that comes to an offer has won.
                || rank(session) == rank(&old.session)
                    && old.offers.is_empty()
                    && matches!(said, Said::Terms(_))
        };
        if session.mission == mission.plan.mission && self.sitting.as_ref().is_none_or(prevails) {
            let (offers, claims) = Default::default();
            self.sitting = Some(Sitting { session: session.clone(), heard: now, offers, claims });
        }
        if let Some(sitting) = self.sitting.as_mut().filter(|it| it.session == *session) {
            sitting.hear(now, drone, said);
        }
    }

    pub fn frame<'a>(&'a self, now: Instant, mission: &'a Mission) -> Option<TalksFrame<'a>> {
        let survey = mission.plan.survey.as_ref().filter(|it| !it.layers.is_empty())?;
        let is_over = survey.ending.is_some() || mission.status.phase.is_over();
        let is_open = |it: &&Sitting| it.session.agreement >= survey.agreements.len() && !is_over;
        let open = self.sitting.as_ref().filter(is_open);
        let going_on = open.filter(|it| now.since_s(it.heard) <= LAPSED_S);
        let party = |drone| {
            let party = match going_on {
                Some(sitting) => claimed(drone, sitting.claims.get(drone), mission),
                None => held(drone, survey),
            };
            PartyFrame { unfit: self.unfit.get(drone).map(String::as_str), ..party }
        };
        let offers = self.sitting.iter().flat_map(|sitting| &sitting.offers);
        let offers = offers.map(|(by, it)| (it.round, by, it.stage, it.horizon_s.map(rounded)));
        Some(TalksFrame {
            offers: offers.collect(),
            open: open.map(|sitting| sitting.frame(now)),
            agreements: survey.agreements.len(),
            rounds: survey.agreements.last().map(|agreement| agreement.rounds),
            ending: survey.ending.as_ref(),
            parties: survey.layers.iter().map(|layer| party(&layer.drone)).collect(),
        })
    }
}

impl Sitting {
    fn hear(&mut self, now: Instant, drone: &VehicleId, said: &Said) {
        self.heard = now;
        match said {
            Said::Terms(new) if self.offers.last().is_none_or(|it| new.round > it.1.round) => {
                self.offers.push((drone.clone(), new.clone()));
            }
            Said::Claim(new) if self.claims.get(drone).is_none_or(|it| new.round > it.round) => {
                self.claims.insert(drone.clone(), new.clone());
            }
            _ => {}
        }
    }

    fn frame(&self, now: Instant) -> SittingFrame<'_> {
        let terms = self.offers.last().map(|(_, terms)| terms);
        SittingFrame {
            attempt: self.session.attempt,
            round: terms.map_or(0, |it| it.round),
            stage: terms.map(|it| it.stage),
            speaker: self.offers.last().map_or(&self.session.caller.drone, |(drone, _)| drone),
            horizon_s: terms.and_then(|it| it.horizon_s).map(rounded),
            age_s: rounded(now.since_s(self.heard)),
            has_lapsed: now.since_s(self.heard) > LAPSED_S,
        }
    }
}

fn claimed<'a>(drone: &'a VehicleId, claim: Option<&Claim>, mission: &Mission) -> PartyFrame<'a> {
    let is_small = |it: &&Claim| it.region.0.iter().flatten().flatten().count() <= MAX_CLAIM_POINTS;
    let drawn = claim.filter(is_small).map(|it| Scene::polygons(&mission.frame, &it.region));
    PartyFrame {
        drone,
        area_m2: claim.map(|it| rounded(it.area_m2)),
        finish_s: claim.and_then(|it| it.finish_s).map(rounded),
        claim: drawn.unwrap_or_default(),
        unfit: None,
    }
}

fn held<'a>(drone: &'a VehicleId, survey: &Survey) -> PartyFrame<'a> {
    let areas_m2 = survey.portions(drone).into_iter().map(|(_, portion)| portion.area_m2);
    let area_m2 = areas_m2.reduce(|sum_m2, one_m2| sum_m2 + one_m2).map(rounded);
    PartyFrame { drone, area_m2, finish_s: None, claim: Vec::new(), unfit: None }
}
