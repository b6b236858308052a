//! Makes a service of a [`Property`].

use headland_fleet::{AlarmBook, Fleet, Member, Mission, News};
use headland_protocol::{Filter, Message, Name, Progress, ServiceId, VehicleId};
use headland_service::{Blueprint, Input, Instant, Outbox, Service, Share, Sharing};

use crate::property::{Case, Docket, Property};
use crate::timers::Timers;

pub fn blueprint<P: Property>() -> Blueprint {
    Blueprint::new(ServiceId::part("supervisor", P::NAME), |boot| {
        let needs_routes = P::NEEDS.contains(&Filter::Routes);
        Ok(Supervisor::<P> {
            fleet: if needs_routes { Fleet::with_routes() } else { Fleet::without_routes() },
            properties: Vec::new(),
            timers: Timers::default(),
            docket: Docket {
                property: Name::fixed(P::NAME),
                code: P::CODE,
                book: AlarmBook::new(boot),
                standing: Vec::new(),
            },
            share: Share::default(),
        })
    })
    .shared(Sharing::ByVehicle { inherits: false })
}

struct Supervisor<P> {
    fleet: Fleet,
    /// One for each member.
    properties: Vec<P>,
    timers: Timers,
    docket: Docket,
    share: Share,
}

impl<P: Property> Service for Supervisor<P> {
    fn subscriptions(&self) -> Vec<Filter> {
        let hints = P::NEEDS.contains(&Filter::Routes).then_some(Filter::Progress);
        let needs = P::NEEDS.iter().copied().filter(|&filter| filter != Filter::Routes);
        self.fleet.subscriptions(needs.chain(hints).chain([Filter::Telemetry]))
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        match (self.fleet.handle(now, input, out), input) {
            (Some(News::Sighting(index)), _) => self.observe(now, index, out),
            (Some(News::Mission), _) => self.begin(now, out),
            (Some(News::Revision), _) => self.follow_routes(now, out),
            (Some(News::Status), _) => self.wake_all(now, out),
            (None, Input::Message(Message::Command(vehicle, command))) => {
                if let Some(index) = self.fleet.mission().and_then(|it| it.index_of(vehicle)) {
                    self.properties[index].command(now, command);
                }
            }
            (None, Input::Message(Message::Progress(vehicle, progress))) => {
                self.hint(vehicle, progress);
            }
            (None, Input::Share(share)) => {
                self.share = share.clone();
                forget_the_others(&mut self.fleet, share);
                self.wake_all(now, out);
            }
            (None, Input::Deadline) => {
                while let Some(index) = self.pop_timer(now) {
                    self.judge(now, index, out, P::wake);
                }
                self.docket.book.tick(now, out);
            }
            (None, _) => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let beat = self.fleet.next_deadline().min(self.docket.book.next_deadline());
        Some(self.timers.next().map_or(beat, |timer| timer.min(beat)))
    }

    fn is_ready(&self) -> bool {
        self.fleet.mission().is_some()
    }
}

impl<P: Property> Supervisor<P> {
    fn begin(&mut self, now: Instant, out: &mut Outbox) {
        let count = self.fleet.mission().map_or(0, |mission| mission.members.len());
        self.docket.book.clear_where(now, |_| true, out);
        self.docket.standing = vec![Vec::new(); count];
        self.properties = std::iter::repeat_with(P::default).take(count).collect();
        self.timers = Timers::new(count);
        self.wake_all(now, out);
    }

    fn follow_routes(&mut self, now: Instant, out: &mut Outbox) {
        let mission = self.fleet.mission().filter(|_| P::NEEDS.contains(&Filter::Routes));
        for index in mission.map(|mission| mission.rerouted.clone()).unwrap_or_default() {
            self.judge(now, index, out, P::reroute);
        }
    }

    fn wake_all(&mut self, now: Instant, out: &mut Outbox) {
        (0..self.properties.len()).for_each(|index| self.judge(now, index, out, P::wake));
    }

    fn observe(&mut self, now: Instant, index: usize, out: &mut Outbox) {
        self.judge(now, index, out, |property, case| match &case.member.seen {
            Some(seen) if seen.twin.is_none() || P::JUDGES_TWINS => property.observe(seen, case),
            _ => property.dismiss(case),
        });
    }

    fn judge(
        &mut self,
        now: Instant,
        index: usize,
        out: &mut Outbox,
        verdict: impl FnOnce(&mut P, &mut Case<'_>),
    ) {
        let Some(mission) = self.fleet.mission() else { return };
        let (member, property) = (&mission.members[index], &mut self.properties[index]);
        let mut case = Case { now, mission, member, index, docket: &mut self.docket, out };
        if is_supervised(mission, index) && self.share.watches(member.vehicle.id.as_str()) {
            verdict(property, &mut case);
            self.timers.ensure(index, property.due(member, mission.limits()));
        } else {
            property.dismiss(&mut case);
        }
    }

    fn pop_timer(&mut self, now: Instant) -> Option<usize> {
        let mission = self.fleet.mission()?;
        self.timers
            .pop(now, |index| self.properties[index].due(&mission.members[index], mission.limits()))
    }

    fn hint(&mut self, vehicle: &VehicleId, progress: &Progress) {
        if let Some(mission) = self.fleet.mission_mut()
            && let Some(index) = mission.index_of(vehicle)
            && mission.members[index].vehicle.route.as_ref() == Some(&progress.route)
        {
            mission.members[index].hint(progress.along_m);
        }
    }
}

/// Their reports no longer come here, so what was last heard would only go stale.
pub fn forget_the_others(fleet: &mut Fleet, share: &Share) {
    let members = fleet.mission_mut().into_iter().flat_map(|mission| &mut mission.members);
    members.filter(|it| !share.watches(it.vehicle.id.as_str())).for_each(Member::forget);
}

fn is_supervised(mission: &Mission, index: usize) -> bool {
    !mission.status.phase.is_over() && !mission.is_retired(index)
}
