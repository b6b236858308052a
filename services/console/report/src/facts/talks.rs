//! The drones' negotiations, as an onlooker heard them. The plan says what came of them.

use std::collections::{BTreeMap, BTreeSet};

use headland_protocol::survey::{MAX_AGREEMENTS, Said, Session, Stage, Survey};
use headland_protocol::{Plan, VehicleId};
use headland_service::Instant;

/// Of further attempts, the earliest that came to nothing give way.
const MAX_ATTEMPTS: usize = 2 * MAX_AGREEMENTS;

#[derive(Default)]
pub struct Round {
    pub stage: Option<Stage>,
    pub claims_m2: BTreeMap<VehicleId, f64>,
}

/// One attempt at one agreement.
pub struct Attempt {
    pub session: Session,
    pub rounds: BTreeMap<u32, Round>,
    last_heard: Instant,
}

#[derive(Default)]
pub struct Talks {
    attempts: Vec<Attempt>,
    /// By the place of an agreement: when it was first called for.
    pub called: BTreeMap<usize, Instant>,
    /// The same: when it came into force, if the recording shows that.
    pub agreed: BTreeMap<usize, Instant>,
    /// Those in force, as the plan last had them.
    in_force: Option<usize>,
    /// The bends of each drone's sorties, as its agent last planned them.
    pub turns: BTreeMap<VehicleId, usize>,
}

impl Talks {
    pub fn hear(&mut self, now: Instant, drone: &VehicleId, said: &Said, plan: &Plan) {
        if plan.survey.as_ref().and_then(|survey| survey.layer(drone)).is_none() {
            return;
        }
        match said {
            Said::Call(call) => _ = self.attempt(now, &call.session, plan),
            Said::Terms(terms) => {
                if let Some(attempt) = self.attempt(now, &terms.session, plan) {
                    attempt.rounds.entry(terms.round).or_default().stage = Some(terms.stage);
                }
            }
            Said::Claim(claim) => {
                if let Some(attempt) = self.attempt(now, &claim.session, plan) {
                    let round = attempt.rounds.entry(claim.round).or_default();
                    round.claims_m2.insert(drone.clone(), claim.area_m2);
                }
            }
            Said::Share(share) if share.mission == plan.mission => {
                self.turns.insert(drone.clone(), share.turns);
            }
            _ => {}
        }
    }

    pub fn follow_plan(&mut self, now: Instant, plan: &Plan) {
        let count = plan.survey.as_ref().map_or(0, |survey| survey.agreements.len());
        let before = self.in_force.replace(count).unwrap_or(count);
        self.agreed.extend((before..count).map(|place| (place, now)));
    }

    /// The attempt that reached the agreement at a place. Rivals may share its number, and then
    /// it is the one that spoke last.
    pub fn reaching(&self, survey: &Survey, place: usize) -> Option<&Attempt> {
        let number = survey.agreements.get(place)?.attempt;
        let is_it = |it: &&Attempt| (it.session.agreement, it.session.attempt) == (place, number);
        self.attempts.iter().filter(is_it).max_by_key(|it| (it.rounds.len(), it.last_heard))
    }

    /// Where talks were called that never agreed: when, and the number of their last attempt.
    pub fn unsettled(&self, survey: &Survey) -> Option<(Instant, u32)> {
        let place = survey.agreements.len();
        let these = self.attempts.iter().filter(|it| it.session.agreement == place);
        Some((*self.called.get(&place)?, these.map(|it| it.session.attempt).max()?))
    }

    fn attempt(&mut self, now: Instant, session: &Session, plan: &Plan) -> Option<&mut Attempt> {
        if session.mission != plan.mission || session.agreement > MAX_AGREEMENTS {
            return None;
        }
        self.called.entry(session.agreement).or_insert(now);
        if !self.attempts.iter().any(|it| it.session == *session) {
            if self.attempts.len() >= MAX_ATTEMPTS {
                let agreements = &plan.survey.as_ref()?.agreements;
                let is_vain = |Attempt { session, .. }: &Attempt| {
                    agreements.get(session.agreement).is_none_or(|it| it.attempt != session.attempt)
                };
                self.attempts.remove(self.attempts.iter().position(is_vain)?);
            }
            let (session, rounds) = (session.clone(), BTreeMap::new());
            self.attempts.push(Attempt { session, rounds, last_heard: now });
        }
        let attempt = self.attempts.iter_mut().find(|it| it.session == *session)?;
        attempt.last_heard = now;
        Some(attempt)
    }
}

/// The drones that were relieved of their ground, and took on none afterwards.
pub fn dropped_out(survey: &Survey) -> BTreeSet<&VehicleId> {
    let relieved = survey.agreements.iter().flat_map(|it| &it.relieves).map(|it| &it.drone);
    relieved.filter(|drone| survey.portions(drone).is_empty()).collect()
}
