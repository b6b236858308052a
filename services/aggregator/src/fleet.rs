//! The top level: every unit's alarms, the end of the mission, and the health of the services.

use headland_fleet::{AlarmBook, Fleet, Level, News};
use headland_protocol::{Filter, Id, Message, Phase, VehicleId};
use headland_service::{Boot, Input, Instant, Outbox, Service};

use crate::completion::{Standing, verdict};
use crate::relay::Relay;
use crate::services::Services;

pub struct FleetAggregator {
    fleet: Fleet,
    relay: Relay,
    services: Services,
    /// One for each member.
    standings: Vec<Standing>,
    /// By code.
    verdicts: AlarmBook<String>,
}

impl FleetAggregator {
    pub fn new(boot: &mut Boot) -> Self {
        Self {
            fleet: Fleet::without_routes(),
            relay: Relay::new(boot.id.clone(), |id| Level::Fleet(format!("vehicle/{id}"))),
            services: Services::new(boot),
            standings: Vec::new(),
            verdicts: AlarmBook::new(boot),
        }
    }

    fn hear(&mut self, now: Instant, message: &Message, out: &mut Outbox) {
        let has_changed = match message {
            Message::Progress(id, it) => self.note(id, &it.route, |one| one.note_progress(it)),
            Message::Clearance(id, it) => self.note(id, &it.route, |one| one.note_clearance(it)),
            Message::Health(service, health) => {
                self.services.hear(now, service, health, out);
                false
            }
            _ => false,
        };
        if has_changed {
            self.conclude(now, out);
        }
        for vehicle in self.relay.hear(message, out) {
            self.relay.pass_on(&vehicle, |_| None, out);
        }
    }

    /// Says whether that may change the verdict, which is seldom: only then is the fleet walked.
    fn note(&mut self, vehicle: &VehicleId, route: &Id, note: impl FnOnce(&mut Standing)) -> bool {
        let Some(mission) = self.fleet.mission() else { return false };
        let is_its_route = |&it: &usize| mission.members[it].vehicle.route.as_ref() == Some(route);
        let Some(index) = mission.index_of(vehicle).filter(is_its_route) else { return false };
        let before = self.standings[index].outcome();
        note(&mut self.standings[index]);
        self.standings[index].outcome() != before
    }

    /// Once the mission is over, the verdict that ended it stands until the next.
    fn conclude(&mut self, now: Instant, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission().filter(|it| it.is_confirmed) else { return };
        if mission.status.phase != Phase::Running
            || mission.plan.revision < mission.status.plan_revision
        {
            return;
        }
        self.services.expect_the_essential(now);
        let verdict = verdict(mission, &self.standings);
        let holds = |code: &String| verdict.as_ref().is_some_and(|alarm| alarm.code == *code);
        self.verdicts.clear_where(now, |code| !holds(code), out);
        if let Some(alarm) = verdict {
            let level = Level::Fleet("mission".to_owned());
            self.verdicts.raise(now, alarm.code.clone(), level, alarm, out);
        }
    }
}

impl Service for FleetAggregator {
    fn subscriptions(&self) -> Vec<Filter> {
        use Filter::{Clearances, Health, Progress, UnitAlarms};
        self.fleet.subscriptions([UnitAlarms, Progress, Clearances, Health])
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        match (self.fleet.handle(now, input, out), input) {
            (Some(News::Mission), _) => {
                let count = self.fleet.mission().map_or(0, |mission| mission.members.len());
                self.standings = vec![Standing::default(); count];
                self.verdicts.clear_where(now, |_| true, out);
                self.services.forget_the_lost(now, out);
                self.conclude(now, out);
            }
            (Some(News::Revision), _) => {
                for &index in self.fleet.mission().iter().flat_map(|mission| &mission.rerouted) {
                    self.standings[index] = Standing::default();
                }
                self.conclude(now, out);
            }
            (Some(_), _) => self.conclude(now, out),
            (None, Input::Message(message)) => self.hear(now, message, out),
            (None, Input::Connected) => self.services.reconnected(now),
            (None, Input::Deadline) => {
                self.services.tick(now, out);
                self.verdicts.tick(now, out);
                self.relay.tick(now, out);
            }
            (None, _) => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let repeat = self.verdicts.next_deadline().min(self.relay.next_deadline());
        Some(repeat.min(self.services.next_deadline()).min(self.fleet.next_deadline()))
    }
}
