//! One endpoint, with its vehicles and, while this replica has it, its wire and its adapter.

use headland_fleet::Fleet;
use headland_link::{Endpoint, Protocol};
use headland_protocol::{Message, Readiness, Severity, Vehicle, Verdict, code};
use headland_service::{Bell, Boot, Duration, Input, Instant, Outbox, Random, Share};
use rand::{RngExt, SeedableRng};

use crate::claim::{Claim, Company};
use crate::context::Book;
use crate::outage::{LINK, Outage, judge};
use crate::seat::Seat;
use crate::{Adapter, Context, Event, Incoming, Opener, Role, Wire, finding};
use crate::{mavlink, nmea, vda5050};

/// Among replicas, one commands nothing over a link until another's claim has had time to come:
/// after opening it, and after its own first claim.
const HEARING: Duration = Duration::from_millis(1200);
const ANSWER: Duration = Duration::from_millis(500);

/// So much is taken from one wire at a time, lest a flood keep commands and other links waiting.
const BATCH: usize = 64;

/// What all links share.
pub(crate) struct Desk {
    pub role: Role,
    pub fleet: Fleet,
    pub book: Book,
    pub share: Share,
    pub company: Company,
    bell: Bell,
    random: Random,
    opener: Box<dyn Opener>,
}

impl Desk {
    pub fn new(boot: &mut Boot, role: Role, opener: Box<dyn Opener>) -> Self {
        let (book, bell, mut random) = (Book::new(boot), boot.bell.clone(), boot.random());
        let (share, company) = (Share::default(), Company::new(random.random()));
        Self { role, fleet: Fleet::with_routes(), book, share, company, bell, random, opener }
    }
}

struct Open {
    adapter: Box<dyn Adapter>,
    wire: Box<dyn Wire>,
    outage: Option<Outage>,
    garbage: u64,
    /// While it hears a vehicle there, or has dialled out.
    claim: Option<Claim>,
    has_claimed: bool,
    commands_from: Instant,
}

pub(crate) struct Link {
    pub seats: Vec<Seat>,
    /// Whether the next review should not wait for its time.
    pub has_news: bool,
    endpoint: Endpoint,
    /// What the replicas' shares are drawn by.
    key: String,
    protocols: Vec<Protocol>,
    open: Option<Open>,
}

impl Link {
    pub fn new(endpoint: Endpoint, lane: usize) -> Self {
        let key = format!("{endpoint} {lane}");
        Self { seats: Vec::new(), has_news: false, endpoint, key, protocols: vec![], open: None }
    }

    pub fn add(&mut self, seat: Seat, protocol: Protocol) {
        self.seats.push(seat);
        self.protocols.push(protocol);
    }

    /// Whether it can go on as another, whose vehicles differ at most in the work that they have.
    /// Only the MAVLink adapter takes up a new route.
    pub fn can_follow(&self, revised: &Self) -> bool {
        let takes_routes = matches!(self.protocols.first(), Some(Protocol::Mavlink(_)));
        let lasting = |seat: &Seat| {
            let route = seat.vehicle.route.clone().filter(|_| !takes_routes);
            (seat.member, Vehicle { route, has_more: false, ..seat.vehicle.clone() })
        };
        self.seats.iter().map(lasting).eq(revised.seats.iter().map(lasting))
    }

    /// Opens it or closes it, so that one replica at most serves it. Any of them could dial out, so
    /// their shares decide; a port or a device is for whichever hears a vehicle there.
    pub fn settle(&mut self, now: Instant, desk: &mut Desk, out: &mut Outbox) {
        let dials_out = self.endpoint.dials_out();
        let own = self.open.as_ref().and_then(|open| open.claim.as_ref());
        let mut rivals = self.seats.iter().filter_map(|seat| seat.rivals.claim(now));
        if rivals.any(|rival| own.is_none_or(|own| rival < own)) {
            return self.abandon(now, desk, out);
        }
        if desk.company.is_cut_off(now) || dials_out && !desk.share.holds(&self.key) {
            return self.close(now, desk, out);
        }
        let open = self.open.get_or_insert_with(|| {
            let adapter = adapter(&self.protocols, Random::seed_from_u64(desk.random.random()));
            let wire = desk.opener.open(&self.endpoint, adapter.filters(), desk.bell.clone());
            let (outage, claim, commands_from) = (None, None, now + HEARING);
            Open { adapter, wire, outage, garbage: 0, claim, has_claimed: false, commands_from }
        });
        if !dials_out && !self.seats.iter().any(|seat| seat.is_heard(now)) {
            open.claim = None;
        } else if open.claim.is_none() {
            (open.claim, self.has_news) = (Some(desk.company.claim(now)), desk.company.has_peers);
            if !std::mem::replace(&mut open.has_claimed, true) {
                open.commands_from = open.commands_from.max(now + ANSWER);
            }
        }
    }

    pub fn close(&mut self, now: Instant, desk: &mut Desk, out: &mut Outbox) {
        self.tell(now, Event::Parting, desk, out);
        self.abandon(now, desk, out);
    }

    /// Closes it without a word to its vehicles.
    pub fn abandon(&mut self, now: Instant, desk: &mut Desk, out: &mut Outbox) {
        let Some(Open { claim, garbage, .. }) = self.open.take() else { return };
        let is_seated = |id: &_| self.seats.iter().any(|seat| seat.vehicle.id == *id);
        desk.book.clear_where(now, |(id, _)| is_seated(id), out);
        let Some(release) = claim.and(desk.company.finding(None)) else { return };
        let link = finding(LINK, Verdict::Pending, "it passes to another bridge".into(), None);
        let readiness = Readiness { findings: vec![link, release], garbage };
        for seat in &self.seats {
            out.publish(Message::Readiness(seat.vehicle.id.clone(), readiness.clone()));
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
            if matches!(incoming, Incoming::Bytes(..) | Incoming::Message { .. }) {
                open.outage = None;
            }
            let event = match &incoming {
                Incoming::Up => {
                    tracing::info!("{} is open", self.endpoint);
                    open.outage.iter_mut().for_each(|outage| outage.reopened = Some(now));
                    continue;
                }
                Incoming::Down(cause) => {
                    let before = open.outage.take().filter(|outage| !outage.is_over(now));
                    let since = before.map(|outage| outage.since).unwrap_or_else(|| {
                        tracing::warn!("{}: {cause}; trying again", self.endpoint);
                        now
                    });
                    open.outage = Some(Outage { since, cause: cause.clone(), reopened: None });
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

    /// Says how each vehicle stands. A port that another replica has open is no failure.
    pub fn review(&mut self, now: Instant, desk: &mut Desk, out: &mut Outbox) {
        self.has_news = false;
        let Some(open) = &mut self.open else { return };
        open.outage.take_if(|outage| outage.is_over(now));
        let (endpoint, is_down) = (self.endpoint.clone(), open.outage.is_some());
        let failure = open.outage.as_ref().and_then(|outage| outage.failure(now, &endpoint));
        let is_ours = open.claim.is_some();
        let standing = desk.company.finding(open.claim.as_ref()).filter(|_| is_ours || !is_down);
        self.with(now, desk, out, |adapter, cx| {
            let mut spoken_for = Vec::new();
            for index in 0..cx.seats.len() {
                let seat = &cx.seats[index];
                if is_ours || !is_down || !seat.rivals.have_it_open(now) {
                    spoken_for.push(seat.vehicle.id.clone());
                    let mut findings = vec![judge(now, &endpoint, failure.as_deref(), seat)];
                    findings.extend(adapter.findings(now, index, cx));
                    findings.extend(standing.clone());
                    let readiness = Readiness { findings, garbage: *cx.garbage };
                    cx.out.publish(Message::Readiness(seat.vehicle.id.clone(), readiness));
                }
            }
            // One alarm for the link, however many share it. It is kept under the first seat.
            match failure.as_ref().filter(|_| !spoken_for.is_empty()) {
                Some(text) => {
                    cx.raise_for(0, spoken_for, code::LINK_FAILED, Severity::Critical, text)
                }
                None => cx.clear(0, code::LINK_FAILED),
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
        let is_open_to_claims = desk.company.has_peers && now < open.commands_from;
        let mut cx = Context {
            now,
            role: if is_open_to_claims { Role::Check } else { desk.role },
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
