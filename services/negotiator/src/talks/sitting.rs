//! The rounds of one session, as one party sees them.

use std::collections::BTreeMap;

use headland_protocol::VehicleId;
use headland_protocol::survey::{
    Agreement, Call, Claim, Motion, Party, Portion, Resolution, Said, Stage, Terms,
};
use headland_service::Instant;

use super::Setting;
use crate::bargain::{self, Bargainer, Next};

/// A share smaller than so many squares of the swath is not worth a take-off.
const LEAST_CELLS: f64 = 3.0;

#[derive(Debug)]
pub struct Sitting {
    own: Party,
    pub call: Call,
    pub since: Instant,
    /// When something new was last said.
    pub moved: Instant,
    /// Whether no division so far was one that every party could fly.
    pub is_hopeless: bool,
    /// Absent until the parties are known.
    bargainer: Option<Bargainer>,
    terms: Option<Terms>,
    /// Those of the present round, by the speaker's place among the parties.
    claims: BTreeMap<usize, Claim>,
    /// Its last, which the starter of the next round may still lack.
    own_claim: Option<Claim>,
    motion: Option<Motion>,
    is_over: bool,
}

impl Sitting {
    pub fn new(own: Party, call: Call, now: Instant) -> Self {
        Self {
            own,
            call,
            since: now,
            moved: now,
            is_hopeless: false,
            bargainer: None,
            terms: None,
            claims: BTreeMap::new(),
            own_claim: None,
            motion: None,
            is_over: false,
        }
    }

    /// Takes in a word of this session, and returns what to say at once.
    pub fn hear(&mut self, from: &VehicleId, said: &Said, setting: &Setting) -> Vec<Said> {
        let (round, speaker) = (self.round(), self.place_of(from));
        match (said, speaker) {
            (Said::Call(call), _) if self.bargainer.is_none() => {
                self.call.parties.clone_from(&call.parties);
                if !call.parties.is_empty() {
                    let Setting { scene, craft, busy_s, .. } = *setting;
                    self.bargainer = Some(Bargainer::new(&call.ground, scene.frame, craft, busy_s));
                }
            }
            (Said::Terms(terms), Some(place))
                if terms.round == round + 1 && place == self.starter(terms.round) =>
            {
                self.begin(terms.clone(), setting);
            }
            (Said::Claim(claim), Some(place))
                if claim.round == round && !self.claims.contains_key(&place) =>
            {
                self.claims.insert(place, claim.clone());
            }
            _ => return Vec::new(),
        }
        self.moved = setting.now;
        std::iter::from_fn(|| self.speak(setting)).collect()
    }

    pub fn repeats(&self) -> Vec<Said> {
        let is_caller = self.call.session.caller == self.own;
        let call = (is_caller && self.round() <= 1).then(|| self.call.clone());
        let is_own =
            |terms: &Terms| Some(self.starter(terms.round)) == self.place_of(&self.own.drone);
        let said = [
            call.map(Said::Call),
            self.terms.clone().filter(is_own).map(Said::Terms),
            self.own_claim.clone().filter(|it| it.round == self.round()).map(Said::Claim),
            self.motion.clone().map(Said::Motion),
        ];
        said.into_iter().flatten().collect()
    }

    /// The next thing that is this party's to say.
    fn speak(&mut self, setting: &Setting) -> Option<Said> {
        let place = self.place_of(&self.own.drone).filter(|_| !self.is_over)?;
        let is_whole = self.terms.is_none() || self.claims.len() == self.call.parties.len();
        match is_whole {
            true if place == self.starter(self.round() + 1) => self.start_round(setting),
            true => None,
            false => self.counter(place, setting),
        }
    }

    fn start_round(&mut self, setting: &Setting) -> Option<Said> {
        let least_m2 = |party: &Party| {
            let berth = setting.scene.seat_of(&party.drone).map(|it| &setting.scene.berths[it]);
            berth.map_or(1.0, |berth| LEAST_CELLS * berth.layer.swath_m.powi(2))
        };
        let least_m2 = Vec::from_iter(self.call.parties.iter().map(least_m2));
        let (claims, ground_m2) = (self.claims.values(), self.bargainer.as_ref()?.ground_m2());
        let next = match &self.terms {
            Some(last) => bargain::next(last, &Vec::from_iter(claims), &least_m2, ground_m2),
            None => Next::Round(bargain::opening(self.call.session.clone())),
        };
        self.is_over = !matches!(next, Next::Round(_));
        match next {
            Next::Round(terms) => {
                self.begin(terms.clone(), setting);
                Some(Said::Terms(terms))
            }
            Next::Agreed => Some(Said::Motion(self.motion.insert(self.agreement()).clone())),
            Next::Failed => None,
        }
    }

    /// The claims go round from the starter. Only a division goes along the field, from pad to pad,
    /// so that what is left stays in one piece.
    fn counter(&mut self, place: usize, setting: &Setting) -> Option<Said> {
        let terms = self.terms.as_ref().filter(|_| !self.claims.contains_key(&place))?;
        let first = if terms.stage == Stage::Divide { 0 } else { self.starter(terms.round) };
        let ring = (0..self.call.parties.len()).cycle().skip(first);
        let earlier = ring.take_while(|&it| it != place).map(|it| self.claims.get(&it));
        let earlier = earlier.collect::<Option<Vec<_>>>()?;
        let claim = self.bargainer.as_mut()?.answer(terms, place, &earlier, setting.craft);
        self.claims.insert(place, claim.clone());
        Some(Said::Claim(self.own_claim.insert(claim).clone()))
    }

    fn begin(&mut self, terms: Terms, setting: &Setting) {
        let (claims, own) = (std::mem::take(&mut self.claims), self.place_of(&self.own.drone));
        let others = claims.iter().filter(|(place, _)| Some(**place) != own).map(|(_, it)| it);
        if let Some(bargainer) = &mut self.bargainer {
            bargainer.recall(others, setting.craft);
        }
        self.is_hopeless = terms.divisions > 0 && terms.best_round.is_none();
        self.terms = Some(terms);
    }

    fn agreement(&self) -> Motion {
        let portion = |(&place, claim): (&usize, &Claim)| {
            Some(Portion {
                drone: self.call.parties[place].drone.clone(),
                region: claim.region.clone(),
                area_m2: claim.area_m2,
                finish_s: claim.finish_s?,
            })
        };
        let session = &self.call.session;
        let agreement = Agreement {
            portions: self.claims.iter().filter_map(portion).collect(),
            relieves: self.call.relieves.clone(),
            attempt: session.attempt,
            rounds: self.round(),
        };
        let (mission, after) = (session.mission.clone(), session.agreement);
        Motion { mission, after, resolution: Resolution::Agree(agreement) }
    }

    /// 0 before the first.
    fn round(&self) -> u32 {
        self.terms.as_ref().map_or(0, |terms| terms.round)
    }

    /// The place of a round's starter.
    fn starter(&self, round: u32) -> usize {
        round.saturating_sub(1) as usize % self.call.parties.len().max(1)
    }

    fn place_of(&self, drone: &VehicleId) -> Option<usize> {
        self.call.parties.iter().position(|party| party.drone == *drone)
    }
}
