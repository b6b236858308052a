//! All that is heard of the vehicles during a check.

use std::collections::BTreeMap;

use headland_fleet::{Fleet, Mission, News};
use headland_geometry::distance_m;
use headland_mission::Planned;
use headland_protocol::{Filter, Message, Packet, Readiness, Site, Telemetry, Vehicle};
use headland_service::{Input, Instant, Outbox};

use super::judge::{self, Case};
use super::sheet::{Entry, Sheet};

/// The most faults that are kept for one vehicle.
const MAX_FAULTS: usize = 16;

/// Another machine may plan a route a rounding error away.
const SAME_PLACE_M: f64 = 0.01;

/// What one vehicle and its bridge have said.
#[derive(Debug, Default)]
pub struct Notes {
    /// When it first reported.
    pub since: Option<Instant>,
    /// Even if the services would refuse it.
    pub report: Option<Telemetry>,
    pub readiness: Option<(Instant, Readiness)>,
    /// The text of each that stands, by its code.
    pub faults: BTreeMap<String, String>,
}

#[derive(Debug)]
pub struct Survey {
    fleet: Fleet,
    /// In the plan's order.
    notes: Vec<Notes>,
    has_begun: bool,
    has_heard_a_service: bool,
}

impl Default for Survey {
    fn default() -> Self {
        Self::new(false)
    }
}

impl Survey {
    /// `has_begun` if the vehicles have set off, whatever the status on the bus says.
    pub fn new(has_begun: bool) -> Self {
        let fleet = Fleet::with_routes();
        Self { fleet, notes: Vec::new(), has_begun, has_heard_a_service: false }
    }

    pub fn filters(site: &Site) -> Vec<String> {
        let more = [Filter::Telemetry, Filter::Faults, Filter::Readiness, Filter::Health];
        Fleet::with_routes().subscriptions(more).into_iter().map(|it| site.path(it)).collect()
    }

    pub fn has_heard_a_service(&self) -> bool {
        self.has_heard_a_service
    }

    /// Not one that a broker has merely kept.
    pub fn mission(&self) -> Option<&Mission> {
        self.fleet.mission().filter(|mission| mission.is_confirmed)
    }

    /// Says whether the mission is a new one.
    pub fn hear(&mut self, now: Instant, site: &Site, packet: &Packet) -> bool {
        let Some(Ok(message)) = packet.open(site) else { return false };
        let input =
            if packet.retained { Input::Retained(&message) } else { Input::Message(&message) };
        let is_new = self.fleet.handle(now, input, &mut Outbox::default()) == Some(News::Mission);
        if let Some(mission) = self.fleet.mission().filter(|_| is_new) {
            self.notes = mission.members.iter().map(|_| Notes::default()).collect();
        }
        if !packet.retained {
            self.note(now, message);
        }
        is_new
    }

    fn note(&mut self, now: Instant, message: Message) {
        self.has_heard_a_service |= matches!(&message, Message::Health(_, health) if health.up);
        let topic = message.topic();
        let index = self.fleet.mission().zip(topic.vehicle()).and_then(|(it, id)| it.index_of(id));
        let Some(notes) = index.map(|index| &mut self.notes[index]) else { return };
        match message {
            Message::Telemetry(_, report) => {
                (notes.since, notes.report) = (notes.since.or(Some(now)), Some(report));
            }
            Message::Readiness(_, readiness) => notes.readiness = Some((now, readiness)),
            Message::Fault(_, fault) if !fault.active => _ = notes.faults.remove(&fault.code),
            Message::Fault(_, fault) if notes.faults.len() < MAX_FAULTS => {
                notes.faults.insert(fault.code.clone(), fault.text.unwrap_or(fault.code));
            }
            _ => {}
        }
    }

    pub fn sheet(&self, now: Instant, mission: &Mission) -> Sheet {
        let present = (0..self.notes.len()).filter(|&index| !mission.is_retired(index));
        let entries = present.map(|index| {
            let (member, notes) = (&mission.members[index], &self.notes[index]);
            let has_begun = self.has_begun || mission.is_under_way(index);
            let findings = judge::findings(&Case { now, mission, member, notes, has_begun });
            let garbage = notes.readiness.as_ref().map_or(0, |(_, readiness)| readiness.garbage);
            Entry::new(&member.vehicle, findings, garbage)
        });
        Sheet::new(mission.plan.name.clone(), entries.collect())
    }
}

/// In what a file's mission differs from the one on the bus. Ids are new at each planning.
pub fn difference(mission: &Mission, planned: &Planned) -> Option<String> {
    let (theirs, ours) = (&mission.plan, &planned.plan);
    if theirs.name != ours.name {
        return Some("its name".into());
    }
    if (theirs.limits, theirs.policy) != (ours.limits, ours.policy) {
        return Some("its limits or its policy".into());
    }
    if theirs.vehicles.len() != ours.vehicles.len() {
        return Some("the number of its vehicles".into());
    }
    mission.members.iter().zip(&ours.vehicles).find_map(|(member, own)| {
        let unplaced = |vehicle: &Vehicle| Vehicle { route: None, start: None, ..vehicle.clone() };
        if unplaced(&member.vehicle) != unplaced(own) {
            return Some(format!("the vehicle {}", own.id));
        }
        let route = planned.routes.get(&own.id).and_then(|it| it.to_route(&mission.frame).ok());
        let theirs = member.course.as_ref().map_or(&[][..], |course| course.route.points());
        let ours = route.as_ref().map_or(&[][..], |route| route.points());
        let mut pairs = theirs.iter().zip(ours);
        let is_same = theirs.len() == ours.len()
            && pairs
                .all(|(a, b)| distance_m(a.at, b.at) < SAME_PLACE_M && a.sections == b.sections);
        (!is_same).then(|| format!("the route of {}", own.id))
    })
}
