//! One endpoint, with its vehicles and, while this replica has it, its wire and its adapter.

use headland_fleet::Fleet;
use headland_link::{Endpoint, Protocol};
use headland_protocol::{Finding, Message, Readiness, Severity, Verdict, code};
use headland_service::{Bell, Boot, Input, Instant, Outbox, Random};
use rand::{RngExt, SeedableRng};

use crate::context::Book;
use crate::seat::{LINK, Seat};
use crate::{Adapter, Context, Event, Incoming, Opener, Role, Wire, finding};
use crate::{mavlink, nmea, vda5050};

/// A wire may be down for so long before the operator is told. Its vehicles' silence stops them.
const GRACE_S: f64 = 2.0;

/// So much is taken from one wire at a time, lest a flood keep commands and other links waiting.
const BATCH: usize = 64;

/// What all links share.
pub(crate) struct Desk {
    pub role: Role,
    pub fleet: Fleet,
    pub book: Book,
    pub bell: Bell,
    pub random: Random,
    pub opener: Box<dyn Opener>,
}

impl Desk {
    pub fn new(boot: &mut Boot, role: Role, opener: Box<dyn Opener>) -> Self {
        let (book, bell, random) = (Book::new(boot), boot.bell.clone(), boot.random());
        Self { role, fleet: Fleet::with_routes(), book, bell, random, opener }
    }
}

struct Open {
    adapter: Box<dyn Adapter>,
    wire: Box<dyn Wire>,
    /// Since when the wire has been down, and why.
    outage: Option<(Instant, String)>,
    garbage: u64,
}

pub(crate) struct Link {
    pub seats: Vec<Seat>,
    endpoint: Endpoint,
    protocols: Vec<Protocol>,
    open: Option<Open>,
}

impl Link {
    pub fn new(endpoint: Endpoint) -> Self {
        Self { seats: Vec::new(), endpoint, protocols: Vec::new(), open: None }
    }

    pub fn add(&mut self, seat: Seat, protocol: Protocol) {
        self.seats.push(seat);
        self.protocols.push(protocol);
    }

    pub fn open(&mut self, desk: &mut Desk) {
        if self.open.is_none() {
            let adapter = adapter(&self.protocols, Random::seed_from_u64(desk.random.random()));
            let wire = desk.opener.open(&self.endpoint, adapter.filters(), desk.bell.clone());
            self.open = Some(Open { adapter, wire, outage: None, garbage: 0 });
        }
    }

    pub fn close(&mut self, now: Instant, desk: &mut Desk, out: &mut Outbox) {
        self.tell(now, Event::Parting, desk, out);
        self.abandon(now, desk, out);
    }

    /// Closes it without a word.
    pub fn abandon(&mut self, now: Instant, desk: &mut Desk, out: &mut Outbox) {
        if self.open.take().is_some() {
            let is_seated = |id: &_| self.seats.iter().any(|seat| seat.vehicle.id == *id);
            desk.book.clear_where(now, |(id, _)| is_seated(id), out);
        }
    }

    pub fn tell(&mut self, now: Instant, event: Event<'_>, desk: &mut Desk, out: &mut Outbox) {
        self.with(now, desk, out, |adapter, cx| adapter.handle(now, event, cx));
    }

    /// Hands the adapter what has arrived.
    pub fn listen(&mut self, now: Instant, desk: &mut Desk, out: &mut Outbox) {
        for _ in 0..BATCH {
            let Some(open) = &mut self.open else { return };
            let Some(incoming) = open.wire.receive() else { return };
            let event = match &incoming {
                Incoming::Up => {
                    tracing::info!("{} is open", self.endpoint);
                    open.outage = None;
                    continue;
                }
                Incoming::Down(cause) => {
                    let since = open.outage.take().map(|(since, _)| since).unwrap_or_else(|| {
                        tracing::warn!("{}: {cause}; trying again", self.endpoint);
                        now
                    });
                    open.outage = Some((since, cause.clone()));
                    continue;
                }
                Incoming::Opened(peer) => Event::Opened(*peer),
                Incoming::Closed(peer) => Event::Closed(*peer),
                Incoming::Bytes(peer, bytes) => Event::Bytes(*peer, bytes),
                Incoming::Message { topic, payload, is_retained } => {
                    Event::Message { topic, payload, is_retained: *is_retained }
                }
            };
            self.tell(now, event, desk, out);
        }
        desk.bell.ring();
    }

    /// Says how each vehicle stands. Of one that no replica hears, the link's holder speaks.
    pub fn review(&mut self, now: Instant, is_holder: bool, desk: &mut Desk, out: &mut Outbox) {
        let (endpoint, outage) = match &self.open {
            Some(open) => (self.endpoint.clone(), open.outage.clone()),
            None => return,
        };
        let failure = outage.filter(|(since, _)| now.since_s(*since) >= GRACE_S);
        let failure = failure.map(|(_, cause)| format!("{endpoint}: {cause}"));
        self.with(now, desk, out, |adapter, cx| {
            for index in 0..cx.seats.len() {
                let seat = &cx.seats[index];
                let speaks = seat.is_heard(now) || is_holder && !seat.is_heard_elsewhere(now);
                if speaks {
                    let mut findings = vec![judge(now, &endpoint, failure.as_deref(), seat)];
                    findings.extend(adapter.findings(now, index, cx));
                    let readiness = Readiness { findings, garbage: *cx.garbage };
                    cx.out.publish(Message::Readiness(seat.vehicle.id.clone(), readiness));
                }
                match failure.as_ref().filter(|_| speaks) {
                    Some(text) => cx.raise(index, code::LINK_FAILED, Severity::Critical, text),
                    None => cx.clear(index, code::LINK_FAILED),
                }
            }
        });
    }

    fn with(
        &mut self,
        now: Instant,
        desk: &mut Desk,
        out: &mut Outbox,
        work: impl FnOnce(&mut dyn Adapter, &mut Context<'_>),
    ) {
        let Some((open, mission)) = self.open.as_mut().zip(desk.fleet.mission()) else { return };
        let mut reports = Vec::new();
        let mut cx = Context {
            now,
            role: desk.role,
            mission,
            seats: &mut self.seats,
            wire: &mut *open.wire,
            garbage: &mut open.garbage,
            book: &mut desk.book,
            out,
            reports: &mut reports,
        };
        work(&mut *open.adapter, &mut cx);
        for report in &reports {
            desk.fleet.handle(now, Input::Message(report), out);
        }
    }
}

/// The first vehicle's protocol is that of them all.
fn adapter(protocols: &[Protocol], random: Random) -> Box<dyn Adapter> {
    let (mut autopilots, mut receivers, mut robots) = (Vec::new(), Vec::new(), Vec::new());
    for protocol in protocols.iter().cloned() {
        match protocol {
            Protocol::Mavlink(options) => autopilots.push(options),
            Protocol::Nmea(options) => receivers.push(options),
            Protocol::Vda5050(options) => robots.push(options),
        }
    }
    match protocols.first() {
        Some(Protocol::Nmea(_)) => nmea::adapter(receivers),
        Some(Protocol::Vda5050(_)) => vda5050::adapter(robots, random),
        Some(Protocol::Mavlink(_)) | None => mavlink::adapter(autopilots),
    }
}

fn judge(now: Instant, endpoint: &Endpoint, failure: Option<&str>, seat: &Seat) -> Finding {
    let remedy = match (endpoint, failure) {
        (Endpoint::UdpIn(_) | Endpoint::TcpIn(_), Some(_)) => {
            "close the program that has this port, or give the link another"
        }
        (Endpoint::UdpIn(_) | Endpoint::TcpIn(_), None) => {
            "have the vehicle send to this port; to hear other machines, listen on 0.0.0.0"
        }
        (Endpoint::Serial { .. }, Some(_)) => "plug the device in, and let this user open it",
        (Endpoint::Serial { .. }, None) => "switch the vehicle on, and match ?baud= to its port",
        _ => "switch the vehicle on, and check the link's address",
    };
    let (verdict, text) = match (failure, seat.silence_s(now)) {
        (Some(failure), _) => (Verdict::Fail, failure.to_owned()),
        _ if seat.is_heard(now) => (Verdict::Pass, format!("heard on {endpoint}")),
        (_, Some(for_s)) => (Verdict::Pending, format!("silent on {endpoint} for {for_s:.0} s")),
        (_, None) => (Verdict::Pending, format!("no position has come on {endpoint}")),
    };
    finding(LINK, verdict, text, (verdict != Verdict::Pass).then(|| remedy.to_owned()))
}
