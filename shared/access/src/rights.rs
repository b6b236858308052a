//! A role's table, made ready to be asked about each message.

use std::collections::BTreeSet;

use headland_protocol::{Filter, Sender, Site, Topic};

use crate::role::SERVICES;
use crate::{Role, robot};

/// Where `{id}` stands in `headland/v1/{site}/vehicle/{id}/...`.
const VEHICLE_LEVEL: usize = 4;

/// What one user may do on the bus. All topics and filters here are whole, site included.
#[derive(Debug, Clone)]
pub struct Rights {
    reads: Vec<String>,
    writes: Vec<String>,
    /// If there are some, the only ones that a `+` in those filters stands for.
    vehicles: Option<BTreeSet<String>>,
}

impl Rights {
    /// Those of a role at a site.
    pub fn new(site: &Site, role: &Role) -> Self {
        let whole = |filters: Vec<String>| Vec::from_iter(filters.iter().map(|it| site.path(it)));
        let vehicles = match role {
            Role::Vehicles(ids) => Some(ids.iter().map(ToString::to_string).collect()),
            _ => None,
        };
        let (reads, writes) = robot::filters(site, role);
        let (reads, writes) = ([whole(role.reads()), reads], [whole(role.writes()), writes]);
        Self { reads: reads.concat(), writes: writes.concat(), vehicles }
    }

    /// Whether it may publish on a topic, by a last will too.
    pub fn may_publish(&self, topic: &str) -> bool {
        self.reaches(&self.writes, topic)
    }

    /// Whether it may publish, and have the broker keep the message for later subscribers.
    pub fn may_retain(&self, topic: &str) -> bool {
        let is_retained = parse(topic).map_or(robot::is_retained(topic), |it| it.is_retained());
        self.may_publish(topic) && is_retained
    }

    /// Whether it may read a topic; or, given a filter, any of the topics that match.
    pub fn may_read(&self, topic_or_filter: &str) -> bool {
        self.reaches(&self.reads, topic_or_filter)
    }

    /// Whether there is no topic that it may publish on.
    pub fn only_reads(&self) -> bool {
        self.writes.is_empty()
    }

    fn reaches(&self, allowed: &[String], asked: &str) -> bool {
        let is_own = |allowed: &str| match &self.vehicles {
            Some(own) if allowed.contains('+') => {
                let id = asked.split('/').nth(VEHICLE_LEVEL);
                id.is_none_or(|id| matches!(id, "+" | "#") || own.contains(id))
            }
            _ => true,
        };
        allowed.iter().any(|allowed| overlap(allowed, asked) && is_own(allowed))
    }

    /// The same rights as plain filters, each with `read` or `write`.
    pub(crate) fn spelled_out(&self) -> Vec<(&'static str, String)> {
        let for_each_vehicle = |filter: &String| match &self.vehicles {
            Some(own) if filter.contains('+') => {
                own.iter().map(|id| filter.replace('+', id)).collect()
            }
            _ => vec![filter.clone()],
        };
        let reads = self.reads.iter().flat_map(for_each_vehicle).map(|it| ("read", it));
        let writes = self.writes.iter().flat_map(for_each_vehicle).map(|it| ("write", it));
        reads.chain(writes).collect()
    }
}

/// Whether a message on this topic, of any site, asks for something to be done now. Such a message
/// must never be kept for a later subscriber.
pub fn is_an_order(topic: &str) -> bool {
    matches!(parse(topic), Some(Topic::Command(_) | Topic::Request | Topic::Offer))
}

/// Whether services publish on this topic, of any site, and neither vehicles nor people do.
pub fn is_for_services_alone(topic: &str) -> bool {
    use Filter::{Faults, Handovers, Health, Offers, Requests, Telemetry};
    parse(topic).map(|topic| topic.filter()).is_some_and(|filter| match filter {
        Telemetry | Faults | Requests | Offers => false,
        Health | Handovers => true,
        Filter::Channel(channel) => channel.from != Sender::Vehicle,
        _ => SERVICES.iter().any(|(_, writes)| writes.contains(&filter)),
    })
}

fn parse(topic: &str) -> Option<Topic> {
    Topic::parse(Site::of(topic)?.within(topic)?)
}

/// Whether some topic matches both filters. A topic is a filter that only it matches.
fn overlap(one: &str, other: &str) -> bool {
    let (mut one, mut other) = (one.split('/'), other.split('/'));
    loop {
        match (one.next(), other.next()) {
            (Some("#"), _) | (_, Some("#")) | (None, None) => return true,
            (Some(a), Some(b)) if a == b || a == "+" || b == "+" => {}
            _ => return false,
        }
    }
}
