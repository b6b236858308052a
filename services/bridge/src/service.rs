//! The bridge on the bus.

use std::collections::BTreeMap;

use headland_fleet::{Mission, News};
use headland_geometry::LatLon;
use headland_link::{Address, Endpoint};
use headland_protocol::{
    self as protocol, Filter, Id, Limits, Message, ServiceId, Topic, VehicleId,
};
use headland_service::{Blueprint, Every, Input, Instant, Outbox, Service, Sharing};

use crate::claim::BRIDGE;
use crate::link::{Desk, Link};
use crate::seat::Seat;
use crate::{Event, Opener, TICK_MS};

/// The robots on one broker get a connection each, up to so many, for replicas to divide them by.
const LANES: usize = 32;

/// An endpoint, and which of the connections to it.
type Lane = (Endpoint, usize);

/// What a bridge is there for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// To run a mission.
    Command,
    /// To listen and to upload routes, and never to move or stop anything.
    Check,
}

/// The bridge. Each of its lives gets an opener of its own.
pub fn blueprint<O: Opener + 'static>(
    role: Role,
    opener: impl Fn() -> O + Send + Sync + 'static,
) -> Blueprint {
    Blueprint::new(ServiceId::only(BRIDGE), move |boot| {
        Ok(Bridge {
            links: BTreeMap::new(),
            desk: Desk::new(boot, role, Box::new(opener())),
            places: BTreeMap::new(),
            setting: None,
            tick: Every::millis(TICK_MS),
            review: Every::millis(1000),
        })
    })
    .shared(Sharing::ByChoice)
}

struct Bridge {
    /// Before the desk, so that wires are dropped before their opener.
    links: BTreeMap<Lane, Link>,
    desk: Desk,
    /// Each bridged vehicle's link and seat.
    places: BTreeMap<VehicleId, (Lane, usize)>,
    /// All that a link depends on beside its own vehicles.
    setting: Option<(Id, LatLon, Limits)>,
    tick: Every,
    review: Every,
}

impl Service for Bridge {
    fn subscriptions(&self) -> Vec<Filter> {
        use Filter::{Commands, Health, Progress, Readiness, Units};
        self.desk.fleet.subscriptions([Commands, Units, Progress, Readiness, Health])
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        if let Some(News::Mission | News::Revision) = self.desk.fleet.handle(now, input, out) {
            self.take_up_mission(now, out);
        }
        match input {
            Input::Message(message) => self.hear(now, message, out),
            Input::Rung => {
                self.links.values_mut().for_each(|link| link.listen(now, &mut self.desk, out));
            }
            Input::Deadline => self.keep_time(now, out),
            Input::Share(share) => {
                self.desk.share = share.clone();
                self.settle(now, out);
            }
            Input::Shutdown => {
                self.links.values_mut().for_each(|link| link.close(now, &mut self.desk, out));
                self.links.clear();
            }
            _ => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let soonest = self.desk.fleet.next_deadline().min(self.desk.book.next_deadline());
        Some(if self.links.is_empty() { soonest } else { soonest.min(self.tick.next()) })
    }
}

impl Bridge {
    /// A link stays open if it can follow what has changed.
    fn take_up_mission(&mut self, now: Instant, out: &mut Outbox) {
        let Some(mission) = self.desk.fleet.mission() else { return };
        let (plan, mut links) = (&mission.plan, links_of(mission, out));
        let setting = Some((plan.mission.clone(), plan.origin, plan.limits));
        let is_same_setting = std::mem::replace(&mut self.setting, setting.clone()) == setting;
        for (lane, mut old) in std::mem::take(&mut self.links) {
            match links.get_mut(&lane) {
                Some(new) if is_same_setting && old.can_follow(new) => {
                    for (seat, revised) in old.seats.iter_mut().zip(&new.seats) {
                        seat.vehicle.clone_from(&revised.vehicle);
                    }
                    *new = old;
                }
                _ => old.abandon(now, &mut self.desk, out),
            }
        }
        self.places.clear();
        for (lane, link) in &links {
            let ids = link.seats.iter().map(|seat| seat.vehicle.id.clone());
            self.places.extend(ids.zip((0..).map(|seat| (lane.clone(), seat))));
        }
        self.links = links;
        self.settle(now, out);
    }

    fn settle(&mut self, now: Instant, out: &mut Outbox) {
        self.links.values_mut().for_each(|link| link.settle(now, &mut self.desk, out));
    }

    fn hear(&mut self, now: Instant, message: &Message, out: &mut Outbox) {
        self.desk.company.hear(now, message);
        let topic = message.topic();
        let Some((lane, index)) = topic.vehicle().and_then(|id| self.places.get(id)) else {
            return;
        };
        let Some(link) = self.links.get_mut(lane) else { return };
        let seat = &mut link.seats[*index];
        match message {
            Message::Command(_, command) => {
                seat.orders.hear(now, command);
                link.tell(now, Event::Order(*index), &mut self.desk, out);
            }
            Message::Unit(_, unit) => seat.orders.hear_unit(unit),
            Message::Readiness(_, readiness) => {
                link.has_news |= seat.rivals.hear(now, readiness, &self.desk.company);
            }
            Message::Progress(_, progress)
                if seat.vehicle.route.as_ref() == Some(&progress.route) =>
            {
                if let Some(mission) = self.desk.fleet.mission_mut() {
                    mission.members[seat.member].hint(progress.along_m);
                }
            }
            _ => {}
        }
    }

    fn keep_time(&mut self, now: Instant, out: &mut Outbox) {
        self.desk.book.tick(now, out);
        if !self.tick.is_due(now) {
            return;
        }
        let is_review_due = self.review.is_due(now);
        for link in self.links.values_mut() {
            link.settle(now, &mut self.desk, out);
            link.listen(now, &mut self.desk, out);
            link.tell(now, Event::Tick, &mut self.desk, out);
            if is_review_due || link.has_news {
                link.review(now, &mut self.desk, out);
            }
        }
    }
}

/// The mission file refuses bad addresses, but a plan may come from any program.
fn links_of(mission: &Mission, out: &mut Outbox) -> BTreeMap<Lane, Link> {
    let mut links = BTreeMap::new();
    let mut taken: Vec<Address> = Vec::new();
    for (member, vehicle) in mission.plan.vehicles.iter().enumerate() {
        let protocol::Link::Bridge(text) = &vehicle.link else { continue };
        let address = text.parse::<Address>().map_err(|cause| cause.to_string()).and_then(|it| {
            taken.iter().find_map(|other| it.clash(other)).map_or(Ok(it), |why| Err(why.into()))
        });
        match address {
            Ok(address) => {
                let Address { endpoint, protocol } = address.clone();
                let lane =
                    if matches!(endpoint, Endpoint::Broker(..)) { member % LANES } else { 0 };
                let link = links.entry((endpoint.clone(), lane));
                let link = link.or_insert_with(|| Link::new(endpoint, lane));
                link.add(Seat::new(vehicle.clone(), member), protocol);
                taken.push(address);
            }
            Err(cause) => out.drop_message(Topic::Plan, format!("{}'s link: {cause}", vehicle.id)),
        }
    }
    links
}
