//! The broker of virtual time: subscriptions, retained messages, and the network to each service.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use headland_protocol::{Filter, Message, Packet, ServiceId, Site, Topic, VehicleId};
use headland_service::{Duration, Instant};

use super::agenda::{Agenda, Event};
use crate::host::Host;

/// How long a message takes when nothing is wrong.
pub const LATENCY: Duration = Duration::from_millis(1);

/// Decides the fate of each message on its way to each subscriber.
///
/// It is not asked about the retained messages that come with a connection, nor about packets that
/// hold no message. Without one, everything arrives once, in order, after 1 ms.
pub trait Network: Send {
    /// Pushes a delay for each copy that arrives: none loses the message, and two duplicate it.
    /// `delays` starts empty, and `from` is `None` for an outside client.
    fn deliver(
        &mut self,
        now: Instant,
        from: Option<&ServiceId>,
        to: &ServiceId,
        message: &Message,
        delays: &mut Vec<Duration>,
    );
}

/// One publication, shared by all who receive it.
pub enum Letter {
    /// From a service: encoded only if somebody wants packets, and then once.
    Typed(Message, OnceCell<Packet>),
    /// From outside, with the message in it if there is one.
    Raw(Packet, Option<Message>),
}

impl Letter {
    pub fn new(message: Message) -> Rc<Self> {
        Rc::new(Self::Typed(message, OnceCell::new()))
    }

    pub fn message(&self) -> Option<&Message> {
        match self {
            Self::Typed(message, _) => Some(message),
            Self::Raw(_, message) => message.as_ref(),
        }
    }

    /// Hands it to a service, in the form that the service takes.
    pub fn give(&self, host: &mut Host, now: Instant, site: &Site, from_store: bool) {
        let retained = from_store || matches!(self, Self::Raw(packet, _) if packet.retained);
        match self.message() {
            Some(message) if !host.wants_packets() => host.message(now, message, retained),
            _ if from_store => host.packet(now, &Packet { retained, ..self.packet(site).clone() }),
            _ => host.packet(now, self.packet(site)),
        }
    }

    fn packet(&self, site: &Site) -> &Packet {
        match self {
            Self::Typed(message, packet) => packet.get_or_init(|| message.to_packet(site)),
            Self::Raw(packet, _) => packet,
        }
    }
}

struct Subscriber {
    seat: usize,
    session: u32,
    id: ServiceId,
}

/// A retained topic, in a form that has an order and costs no allocation.
type Shelf = (Filter, Option<VehicleId>, Option<ServiceId>);

#[derive(Default)]
pub struct Bus {
    pub agenda: Agenda,
    pub network: Option<Box<dyn Network>>,
    /// What the caller of `run_until` has yet to be shown.
    pub unseen: Vec<(Instant, Rc<Letter>)>,
    subscribers: BTreeMap<Filter, Vec<Subscriber>>,
    retained: BTreeMap<Shelf, Rc<Letter>>,
    delays: Vec<Duration>,
}

impl Bus {
    /// Subscribes, and returns the retained messages that match.
    pub fn join(&mut self, seat: usize, session: u32, id: &ServiceId, host: &Host) -> Event {
        for &filter in host.filters() {
            self.subscribers.entry(filter).or_default().push(Subscriber {
                seat,
                session,
                id: id.clone(),
            });
        }
        let wanted = |filter| host.wants_packets() || host.filters().contains(filter);
        let kept = self.retained.iter().filter(|((filter, ..), _)| wanted(filter));
        Event::Connected { session, retained: kept.map(|(_, letter)| Rc::clone(letter)).collect() }
    }

    pub fn leave(&mut self, seat: usize) {
        for subscribers in self.subscribers.values_mut() {
            subscribers.retain(|subscriber| subscriber.seat != seat);
        }
    }

    pub fn forget_retained(&mut self) {
        self.retained.clear();
    }

    pub fn publish(&mut self, now: Instant, from: Option<&ServiceId>, message: Message) {
        let topic = message.topic();
        let letter = Letter::new(message);
        self.route(now, from, Some(topic), &letter, LATENCY);
        self.unseen.push((now, letter));
    }

    /// Routes bytes from outside. Another site's topic reaches nobody.
    pub fn publish_packet(
        &mut self,
        now: Instant,
        site: &Site,
        packet: Packet,
        latency: Duration,
    ) -> Option<Rc<Letter>> {
        let topic = Topic::parse(site.within(&packet.topic)?);
        let message = packet.open(site).and_then(Result::ok);
        let letter = Rc::new(Letter::Raw(packet, message));
        self.route(now, None, topic, &letter, latency);
        Some(letter)
    }

    fn route(
        &mut self,
        now: Instant,
        from: Option<&ServiceId>,
        topic: Option<Topic>,
        letter: &Rc<Letter>,
        latency: Duration,
    ) {
        let filters = topic.iter().map(Topic::filter).chain([Filter::Everything]);
        for to in filters.filter_map(|filter| self.subscribers.get(&filter)).flatten() {
            match (&mut self.network, letter.message()) {
                (Some(network), Some(message)) => {
                    network.deliver(now, from, &to.id, message, &mut self.delays);
                }
                _ => self.delays.push(latency),
            }
            for delay in self.delays.drain(..) {
                let event = Event::Deliver { session: to.session, letter: Rc::clone(letter) };
                self.agenda.add(now + delay, to.seat, event);
            }
        }
        if let Some(topic) = topic.filter(Topic::is_retained) {
            self.retain(topic, letter);
        }
    }

    fn retain(&mut self, topic: Topic, letter: &Rc<Letter>) {
        let filter = topic.filter();
        let shelf = match topic {
            Topic::Route(vehicle) => (filter, Some(vehicle), None),
            Topic::Health(service) | Topic::Handover(service) => (filter, None, Some(service)),
            _ => (filter, None, None),
        };
        match &**letter {
            Letter::Raw(packet, _) if packet.payload.is_empty() => self.retained.remove(&shelf),
            _ => self.retained.insert(shelf, Rc::clone(letter)),
        };
    }
}
