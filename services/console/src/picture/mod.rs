//! All that the page shows, pieced together from the bus. It does no I/O.

mod frame;
mod ground;
mod headway;
mod history;
mod kinds;
mod layout;
mod notices;
mod obedience;
mod requests;
mod scene;
mod services;
mod talks;
#[cfg(test)]
mod tests;
mod trail;

use ground::Ground;
pub(crate) use ground::Quad;
use headland_fleet::{Fleet, Mission, News};
use headland_geometry::Coord;
use headland_protocol::{Alarm, Filter, Id, Message, Phase, Request, VehicleId, code, survey};
use headland_service::{Input, Instant, Outbox};
pub(crate) use history::Sample;
pub(crate) use layout::Layout;
use layout::Layouts;
use notices::Notices;
use requests::Requests;
pub(crate) use requests::is_halt;
pub(crate) use scene::Scene;
use services::Services;
use talks::Talks;
use trail::Trail;

/// What is repeated each second is old after this. With a frame's delay, that is within 2 s.
const OLD_S: f64 = 1.7;

pub(crate) struct Picture {
    fleet: Fleet,
    now: Instant,
    /// When anything last arrived. The console hears its own heartbeat, so a bus is never silent.
    heard: Option<Instant>,
    run: Run,
    notices: Notices,
    services: Services,
    refusal: Option<Alarm>,
}

/// What begins anew with each mission.
#[derive(Default)]
struct Run {
    /// Unknown, if the mission was under way when it was first heard of.
    began: Option<Instant>,
    ended: Option<Instant>,
    is_joined_late: bool,
    /// In the plan's order.
    trails: Vec<Trail>,
    ground: Ground,
    requests: Requests,
    layouts: Layouts,
    talks: Talks,
}

impl Default for Picture {
    fn default() -> Self {
        let (now, heard, run, notices, services, refusal) = Default::default();
        Self { fleet: Fleet::with_routes(), now, heard, run, notices, services, refusal }
    }
}

impl Picture {
    pub fn subscriptions(&self) -> Vec<Filter> {
        use Filter::*;
        let vehicles = [Telemetry, Units, Progress, Clearances, Readiness];
        let station = [Notifications, Board, Health, Requests, FleetAlarms];
        let kinds = kinds::FILTERS.into_iter().chain(talks::FILTERS);
        self.fleet.subscriptions(vehicles.into_iter().chain(station).chain(kinds))
    }

    pub fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        self.now = now;
        let news = self.fleet.handle(now, input, out);
        if let Some((news, mission)) = news.zip(self.fleet.mission()) {
            self.run.follow(now, news, mission);
            if news == News::Mission {
                self.services.forget_the_gone(now);
            }
        }
        match input {
            Input::Message(message) => self.hear(message),
            Input::Retained(Message::Board(board)) => self.notices.replace(now, board),
            Input::Retained(share @ Message::Survey(_, survey::Said::Share(_))) => {
                self.hear_of_vehicle(share);
            }
            Input::Deadline => self.judge_requests(),
            _ => {}
        }
    }

    fn hear(&mut self, message: &Message) {
        let now = self.now;
        self.heard = Some(now);
        match message {
            Message::Board(board) => self.notices.replace(now, board),
            Message::Notification(notice) => self.notices.hear(now, notice),
            Message::Health(service, health) => self.services.hear(now, service, health),
            Message::Request(it) => self.run.requests.heard(now, it, self.fleet.mission()),
            Message::FleetAlarm(_, alarm) if alarm.code == code::OFFER_REFUSED => {
                self.refusal = Some(alarm.clone());
            }
            _ => self.hear_of_vehicle(message),
        }
    }

    fn hear_of_vehicle(&mut self, message: &Message) {
        let topic = message.topic();
        let Some(mission) = self.fleet.mission_mut() else { return };
        let Some(index) = topic.vehicle().and_then(|id| mission.index_of(id)) else { return };
        match message {
            Message::Survey(_, survey::Said::Share(it)) if it.mission != mission.plan.mission => {
                return;
            }
            Message::Survey(drone, said) => self.run.talks.hear(self.now, drone, said, mission),
            _ => {}
        }
        self.run.trails[index].hear(self.now, message, &mut mission.members[index]);
    }

    fn judge_requests(&mut self) {
        if let Some(mission) = self.fleet.mission() {
            self.run.requests.judge(self.now, mission, &self.run.trails);
        }
    }

    /// Follows a request of this console's own, from before it is on the bus.
    pub fn sent(&mut self, request: &Request) {
        self.run.requests.sent(self.now, request, self.fleet.mission());
    }

    /// The recent stops and pauses that a lost connection has swallowed.
    pub fn undelivered_halts(&self) -> impl Iterator<Item = &Request> {
        self.run.requests.undelivered_halts(self.now)
    }

    pub fn mission(&self) -> Option<&Mission> {
        self.fleet.mission()
    }

    /// The mission, if it was under way when it was first heard of.
    pub fn joined_late(&self) -> Option<&Id> {
        self.mission().filter(|_| self.run.is_joined_late).map(|it| &it.plan.mission)
    }

    /// Takes the ground, the plots and the time of the start from the mission's recording.
    pub fn recall(&mut self, past: Self) {
        let is_same = past.mission().is_some_and(|it| Some(&it.plan.mission) == self.joined_late());
        if is_same {
            let is_over = self.mission().is_some_and(|it| it.status.phase.is_over());
            self.run.recall(past.run, is_over.then_some(self.now));
        }
    }

    pub fn is_cut_off(&self) -> bool {
        self.heard.is_none_or(|heard| self.now.since_s(heard) > OLD_S)
    }

    /// Why the mission service has not taken up an offer, if it has said.
    pub fn refusal_of(&self, offer: &Id) -> Option<&str> {
        let alarm = self.refusal.as_ref()?;
        (alarm.subject.as_deref() == Some(offer.as_str())).then_some(&alarm.text)
    }

    pub fn scene(&self) -> Option<Scene> {
        Some(self.run.layouts.scene(self.mission()?))
    }

    /// What so many revisions of the plan have changed in the scene.
    pub fn layout(&self, revision: usize) -> Option<Layout> {
        self.run.layouts.after(self.mission()?, revision)
    }

    /// The next of the treated ground, for a page that holds `from` pieces of it.
    pub fn ground(&self, from: usize) -> Vec<Quad> {
        self.run.ground.page(from).to_vec()
    }

    pub fn history(&self, vehicle: &VehicleId, from_ms: i64, to_ms: i64) -> Vec<Sample> {
        let index = self.mission().and_then(|mission| mission.index_of(vehicle));
        index.map(|it| self.run.trails[it].history.between(from_ms, to_ms)).unwrap_or_default()
    }
}

impl Run {
    /// What both have seen is painted twice, which does not show.
    fn recall(&mut self, past: Self, over_by: Option<Instant>) {
        self.is_joined_late = past.is_joined_late;
        (self.began, self.ended) = (past.began, past.ended.or(over_by));
        self.ground.append(past.ground);
        for (trail, earlier) in self.trails.iter_mut().zip(past.trails) {
            trail.recall(earlier);
        }
    }

    fn follow(&mut self, now: Instant, news: News, mission: &Mission) {
        let phase = mission.status.phase;
        match news {
            News::Mission => {
                *self = Self {
                    trails: mission.members.iter().map(|it| Trail::of(it, mission)).collect(),
                    layouts: Layouts::new(mission),
                    is_joined_late: phase != Phase::Planned,
                    ..Self::default()
                };
            }
            News::Revision => {
                self.layouts.revise(mission);
                mission.rerouted.iter().for_each(|&index| self.trails[index].reroute());
            }
            News::Status if phase == Phase::Planned || self.is_joined_late => {}
            News::Status => {
                self.began.get_or_insert(now);
                self.ended = self.ended.or(phase.is_over().then_some(now));
            }
            News::Sighting(index) => {
                self.trails[index].see(&mission.members[index], &mut self.ground);
            }
        }
    }
}

/// To the hundredth, which keeps the JSON short.
fn rounded(value: f64) -> f32 {
    ((value * 100.0).round() / 100.0) as f32
}

/// Metres east and north of the mission's origin.
fn spot(at: Coord) -> [f32; 2] {
    [rounded(at.x), rounded(at.y)]
}
