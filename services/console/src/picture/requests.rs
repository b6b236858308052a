//! The latest requests, whoever made them, and what has come of each.

use std::collections::VecDeque;

use headland_fleet::Mission;
use headland_protocol::{Id, Request, RequestAction, VehicleId};
use headland_service::Instant;
use serde::Serialize;

use super::obedience::{Answer, Case, is_at_rest};
use super::trail::Trail;
use super::{OLD_S, rounded};

const MAX_FOLLOWED: usize = 30;
const MAX_NAMED: usize = 6;

/// A vehicle that has not obeyed by then needs the operator's attention.
const OVERDUE_S: f64 = 6.0;

/// The same, for a drone to come down.
const FLIGHT_S: f64 = 180.0;

/// A stop or pause that the bus did not take is sent again, if the bus is back within this time.
const RETRY_S: f64 = 60.0;

/// The newest first.
#[derive(Default)]
pub(super) struct Requests(VecDeque<Followed>);

struct Followed {
    request: Request,
    asked: Instant,
    is_delivered: bool,
    concerned: usize,
    /// Indices of members.
    awaited: Vec<usize>,
    unable: Vec<(VehicleId, String)>,
    is_overtaken: bool,
    settled: Option<Instant>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Outcome {
    Sending,
    /// It has not come back from the bus.
    Undelivered,
    Awaited,
    Overdue,
    /// Every vehicle has obeyed, but for those that are unable to.
    Obeyed,
    /// A later request came before they all had.
    Overtaken,
    /// It is on the bus, and asks nothing of a vehicle.
    Delivered,
}

#[derive(Debug, Serialize)]
pub(super) struct RequestFrame<'a> {
    id: &'a Id,
    action: RequestAction,
    vehicle: Option<&'a VehicleId>,
    by: Option<&'a str>,
    age_s: f32,
    outcome: Outcome,
    took_s: Option<f32>,
    concerned: usize,
    awaited: usize,
    awaited_names: Vec<&'a VehicleId>,
    unable: usize,
    reasons: &'a [(VehicleId, String)],
}

impl Requests {
    pub fn sent(&mut self, now: Instant, request: &Request, mission: Option<&Mission>) {
        let awaited = mission.map(|mission| concerned(request, mission)).unwrap_or_default();
        if !awaited.is_empty() {
            self.0.iter_mut().for_each(|earlier| earlier.give_way_to(request, &awaited));
        }
        // Acknowledgements must not crowd out a stop that has not been obeyed.
        if self.0.len() >= MAX_FOLLOWED {
            let settled = self.0.iter().rposition(|it| it.awaited.is_empty());
            self.0.remove(settled.unwrap_or(MAX_FOLLOWED - 1));
        }
        self.0.push_front(Followed {
            request: Request { lifts: None, ..request.clone() },
            asked: now,
            is_delivered: false,
            concerned: awaited.len(),
            awaited,
            unable: Vec::new(),
            is_overtaken: false,
            settled: None,
        });
    }

    pub fn heard(&mut self, now: Instant, request: &Request, mission: Option<&Mission>) {
        if self.0.iter().all(|it| it.request.id != request.id) {
            self.sent(now, request, mission);
        }
        for followed in self.0.iter_mut().filter(|it| it.request.id == request.id) {
            followed.is_delivered = true;
        }
    }

    pub fn undelivered_halts(&self, now: Instant) -> impl Iterator<Item = &Request> {
        let lost =
            self.0.iter().filter(move |it| !it.is_delivered && now.since_s(it.asked) < RETRY_S);
        lost.map(|it| &it.request).filter(|request| is_halt(request))
    }

    pub fn judge(&mut self, now: Instant, mission: &Mission, trails: &[Trail]) {
        for followed in self.0.iter_mut().filter(|it| it.is_delivered && it.settled.is_none()) {
            let Followed { request, asked, awaited, unable, settled, .. } = followed;
            awaited.retain(|&index| {
                let case =
                    Case { request, asked: *asked, now, mission, index, trail: &trails[index] };
                match case.answer() {
                    Answer::Awaited => return true,
                    Answer::Obeyed => {}
                    Answer::Unable(why) => unable.push((mission.id(index).clone(), why)),
                }
                false
            });
            *settled = awaited.is_empty().then_some(now);
        }
    }

    pub fn frame<'a>(
        &'a self,
        now: Instant,
        mission: Option<&'a Mission>,
    ) -> Vec<RequestFrame<'a>> {
        self.0.iter().map(|followed| followed.frame(now, mission)).collect()
    }
}

impl Followed {
    /// Only what undoes or replaces a stop ends the wait for one.
    fn give_way_to(&mut self, later: &Request, concerned: &[usize]) {
        use RequestAction::{Land, Resume, Return, Stop};
        if self.request.action != Stop || matches!(later.action, Resume | Stop | Return | Land) {
            let before = self.awaited.len();
            self.awaited.retain(|index| concerned.binary_search(index).is_err());
            self.is_overtaken |= self.awaited.len() < before;
        }
    }

    fn frame<'a>(&'a self, now: Instant, mission: Option<&'a Mission>) -> RequestFrame<'a> {
        let age_s = now.since_s(self.asked);
        let is_flight = matches!(self.request.action, RequestAction::Return | RequestAction::Land);
        let outcome = match self.awaited.is_empty() {
            true if self.is_overtaken => Outcome::Overtaken,
            _ if !self.is_delivered && age_s > OLD_S => Outcome::Undelivered,
            _ if !self.is_delivered => Outcome::Sending,
            true if self.concerned == 0 => Outcome::Delivered,
            true => Outcome::Obeyed,
            false if age_s > if is_flight { FLIGHT_S } else { OVERDUE_S } => Outcome::Overdue,
            false => Outcome::Awaited,
        };
        let named = self.awaited.iter().take(MAX_NAMED);
        RequestFrame {
            id: &self.request.id,
            action: self.request.action,
            vehicle: self.request.vehicle.as_ref(),
            by: self.request.by.as_deref(),
            age_s: rounded(age_s),
            outcome,
            took_s: self.settled.map(|settled| rounded(settled.since_s(self.asked))),
            concerned: self.concerned,
            awaited: self.awaited.len(),
            awaited_names: named.filter_map(|&index| Some(mission?.id(index))).collect(),
            unable: self.unable.len(),
            reasons: &self.unable[..self.unable.len().min(MAX_NAMED)],
        }
    }
}

pub(crate) fn is_halt(request: &Request) -> bool {
    matches!(request.action, RequestAction::Stop | RequestAction::Pause)
}

/// In ascending order. A request to all passes over those that are retired or have no part in it.
fn concerned(request: &Request, mission: &Mission) -> Vec<usize> {
    use RequestAction::{Acknowledge, SetPolicy, Shelve, Unshelve};
    let takes_part = |&index: &usize| {
        let vehicle = &mission.members[index].vehicle;
        let has_work = vehicle.is_commanded() && (vehicle.route.is_some() || vehicle.has_more);
        !mission.is_retired(index) && (has_work || is_halt(request) && is_moving(mission, index))
    };
    match &request.vehicle {
        _ if matches!(request.action, Acknowledge | Shelve | Unshelve | SetPolicy) => Vec::new(),
        Some(id) => mission.index_of(id).into_iter().collect(),
        None => (0..mission.members.len()).filter(takes_part).collect(),
    }
}

fn is_moving(mission: &Mission, index: usize) -> bool {
    let member = &mission.members[index];
    member.seen.as_ref().is_some_and(|seen| !is_at_rest(member, seen))
}
