//! ArduPilot Rover and Copter, and PX4.
//!
//! An autopilot runs a mission that it holds, and knows nothing of authority or leases. So it is
//! paused by a change of mode, and its failsafe is the lease: the bridge's heartbeats flow only
//! while the vehicle is supervised. This file finds each vehicle on the link, and sends them.

mod air;
mod album;
mod autopilot;
mod failsafe;
mod faults;
mod firmware;
mod frame;
mod heard;
mod helm;
mod item;
mod load;
mod motion;
mod outputs;
mod parameters;
mod piece;
mod recipe;
mod retry;
mod said;
mod streams;
mod tlog;
mod transfer;
mod wiring;

use std::collections::{BTreeMap, BTreeSet};

use autopilot::Autopilot;
use frame::{Frame, Framer};
use headland_link::mavlink::Options;
use headland_protocol::Finding;
use headland_service::{Every, Instant};
use heard::Heard;
use said::{Said, Target};
pub use tlog::{Tlog, TlogFix, read_tlog};

use crate::{Adapter, Context, Event, Peer};

/// More than the usual one a second, so that a few lost ones trigger no failsafe.
const HEARTBEAT_MS: u64 = 250;

/// ArduPilot's failsafe waits for a first heartbeat, so a vehicle sets off only after several.
const LEASED_S: f64 = 1.0;

/// A vehicle is taken to have moved to another peer once its own has been silent for so long.
const MOVED_S: f64 = 1.0;

/// `MAV_COMP_ID_AUTOPILOT1`.
const USUAL_COMPONENT: u8 = 1;

/// Beyond so many, a peer that no vehicle is at is forgotten.
const MAX_PEERS: usize = 1024;

/// For the vehicles on one link, by seat.
pub(crate) fn adapter(seats: Vec<Options>) -> Box<dyn Adapter> {
    let gcs = seats.first().map_or(u8::MAX, |options| options.gcs);
    let seats = seats.into_iter().enumerate();
    Box::new(Mavlink {
        gcs,
        seats: seats.map(|(seat, options)| (Autopilot::new(seat, options), None)).collect(),
        lines: BTreeMap::new(),
        strangers: BTreeSet::new(),
        beat: Every::millis(HEARTBEAT_MS),
        ping: Every::millis(1000),
    })
}

struct Mavlink {
    gcs: u8,
    seats: Vec<(Autopilot, Option<Contact>)>,
    lines: BTreeMap<Peer, Line>,
    /// The system ids of autopilots that are not in the mission.
    strangers: BTreeSet<u8>,
    beat: Every,
    ping: Every,
}

/// Where a vehicle was last heard.
#[derive(Debug, Clone, Copy)]
struct Contact {
    peer: Peer,
    target: Target,
    heard: Instant,
}

/// The way to one peer, which may be a radio with several vehicles behind it.
#[derive(Debug, Default)]
struct Line {
    framer: Framer,
    sequence: u8,
    beating_since: Option<Instant>,
}

impl Adapter for Mavlink {
    fn handle(&mut self, now: Instant, event: Event<'_>, cx: &mut Context<'_>) {
        match event {
            Event::Opened(peer) => self.line(peer).framer = Framer::default(),
            Event::Closed(peer) => _ = self.lines.remove(&peer),
            Event::Bytes(peer, bytes) => {
                let mut framer = std::mem::take(&mut self.line(peer).framer);
                let garbage = framer.push(bytes, |frame| self.hear(now, peer, &frame, cx));
                self.line(peer).framer = framer;
                cx.skip(garbage);
            }
            Event::Order(seat) => self.act(now, seat, cx),
            Event::Tick => self.keep_time(now, cx),
            Event::Parting => {
                for seat in 0..self.seats.len() {
                    self.seats[seat].0.part(now, cx);
                    self.flush(seat, cx);
                }
            }
            Event::Message { .. } => {}
        }
    }

    fn findings(&self, now: Instant, seat: usize, cx: &Context<'_>) -> Vec<Finding> {
        self.seats[seat].0.findings(now, &Vec::from_iter(self.strangers.iter().copied()), cx)
    }
}

impl Mavlink {
    fn line(&mut self, peer: Peer) -> &mut Line {
        if self.lines.len() >= MAX_PEERS + self.seats.len() {
            let used = BTreeSet::from_iter(self.seats.iter().filter_map(|it| Some(it.1?.peer)));
            self.lines.retain(|peer, _| used.contains(peer));
        }
        self.lines.entry(peer).or_default()
    }

    fn hear(&mut self, now: Instant, peer: Peer, frame: &Frame<'_>, cx: &mut Context<'_>) {
        let Some(heard) = Heard::read(frame, self.gcs) else { return };
        let heartbeat =
            if let Heard::Heartbeat(heartbeat) = heard { Some(heartbeat) } else { None };
        if heartbeat.is_some_and(|it| it.is_of_ground_station()) && frame.system == self.gcs {
            self.seats.iter_mut().for_each(|(autopilot, _)| autopilot.doubts.rival = Some(now));
        }
        // Cameras and companion computers share a vehicle's system id.
        let is_autopilot = heartbeat.is_some_and(|it| it.is_of_autopilot());
        let (system, component) = (frame.system, frame.component);
        let is_position = matches!(heard, Heard::Position(_)) && component == USUAL_COMPONENT;
        let seat = self.seats.iter().enumerate().position(|(seat, (autopilot, contact))| {
            // The mode of a vehicle that is only watched is not worth waiting for.
            let is_vehicle = is_autopilot || is_position && !cx.member(seat).vehicle.is_commanded();
            match contact {
                Some(it) => (it.target.system, it.target.component) == (system, component),
                None => is_vehicle && autopilot.options.system.is_none_or(|own| own == system),
            }
        });
        let Some(seat) = seat else { return self.strangers.extend(is_autopilot.then_some(system)) };
        let (autopilot, contact) = &mut self.seats[seat];
        if contact.is_some_and(|it| it.peer != peer && now.since_s(it.heard) < MOVED_S) {
            autopilot.doubts.elsewhere = Some(now);
            return;
        }
        // A vehicle that has only moved is not heard at its old peer again.
        let elsewhere = autopilot.doubts.elsewhere.take();
        if contact.is_some_and(|it| it.peer == peer) {
            autopilot.doubts.twin = autopilot.doubts.twin.max(elsewhere);
        }
        let target = Target { system, component, is_v1: frame.is_v1 };
        *contact = Some(Contact { peer, target, heard: now });
        autopilot.doubts.signature = autopilot.doubts.signature.max(frame.is_signed.then_some(now));
        autopilot.hear(now, &heard, cx);
        self.act(now, seat, cx);
    }

    fn act(&mut self, now: Instant, seat: usize, cx: &mut Context<'_>) {
        let (autopilot, Some(contact)) = &mut self.seats[seat] else { return };
        let beating_since = self.lines.get(&contact.peer).and_then(|line| line.beating_since);
        autopilot.act(now, beating_since.is_some_and(|at| now.since_s(at) >= LEASED_S), cx);
        self.flush(seat, cx);
    }

    fn flush(&mut self, seat: usize, cx: &mut Context<'_>) {
        let (autopilot, Some(contact)) = &mut self.seats[seat] else { return };
        let Contact { peer, target, .. } = *contact;
        for said in std::mem::take(&mut autopilot.say) {
            self.send(peer, target, said, cx);
        }
    }

    fn send(&mut self, peer: Peer, to: Target, said: Said, cx: &mut Context<'_>) {
        if let Some(line) = self.lines.get_mut(&peer) {
            line.sequence = line.sequence.wrapping_add(1);
            cx.send(peer, said.encode(self.gcs, to, line.sequence));
        }
    }

    fn keep_time(&mut self, now: Instant, cx: &mut Context<'_>) {
        if self.beat.is_due(now) {
            self.send_heartbeats(now, cx);
        }
        // What the bridge dials by UDP does not know of it until it speaks.
        let is_quiet =
            |(_, it): &(_, Option<Contact>)| it.is_none_or(|it| now.since_s(it.heard) > MOVED_S);
        if self.ping.is_due(now) && self.seats.iter().any(is_quiet) {
            self.send(Peer::Only, Target::default(), Said::Ping, cx);
        }
        for seat in 0..self.seats.len() {
            self.act(now, seat, cx);
            self.seats[seat].0.tell_of_trouble(now, cx);
        }
    }

    /// Every vehicle behind a peer hears a heartbeat, so it is sent only if that is right for all.
    fn send_heartbeats(&mut self, now: Instant, cx: &mut Context<'_>) {
        let mut peers: BTreeMap<Peer, (bool, bool)> = BTreeMap::new();
        for (seat, (autopilot, contact)) in self.seats.iter().enumerate() {
            if let Some(contact) = contact.filter(|_| cx.may_command(seat)) {
                let (is_healthy, is_v1) = peers.entry(contact.peer).or_insert((true, false));
                *is_healthy &= cx.is_supervised(seat) && !autopilot.needs_failsafe(now);
                *is_v1 |= contact.target.is_v1;
            }
        }
        for (peer, (is_healthy, is_v1)) in peers {
            if let Some(line) = self.lines.get_mut(&peer) {
                line.beating_since = is_healthy.then(|| line.beating_since.unwrap_or(now));
            }
            if is_healthy {
                self.send(peer, Target { is_v1, ..Target::default() }, Said::Heartbeat, cx);
            }
        }
    }
}
