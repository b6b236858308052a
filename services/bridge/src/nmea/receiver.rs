//! One vehicle's receiver.

use headland_link::nmea::Options;
use headland_protocol::{Finding, Severity, Verdict, code};
use headland_service::Instant;

use super::body::Body;
use super::epoch::{Epoch, Epochs};
use super::gpsd::Gpsd;
use super::reading::Reading;
use super::scanner::Scanner;
use crate::{Context, Peer, finding};

/// Two senders that take turns this often, each within a few seconds, are two receivers. A phone
/// that reconnects, or sends each datagram from a new port, never comes back to an earlier one.
const TURNS: u32 = 4;
const TURN_S: f64 = 3.0;

/// Slower than this, the services take a vehicle for silent between its reports.
const LONGEST_PERIOD_MS: i64 = 1_100;

pub(super) struct Receiver {
    seat: usize,
    options: Options,
    scanner: Scanner,
    gpsd: Gpsd,
    epochs: Epochs,
    body: Option<Body>,
    sentences: u64,
    last: Option<Epoch>,
    period_ms: Option<i64>,
    /// The newest sender, and the one before it.
    senders: [Option<Peer>; 2],
    turns: (u32, Instant),
}

impl Receiver {
    pub fn new(seat: usize, options: Options) -> Self {
        Self {
            seat,
            scanner: Scanner::default(),
            gpsd: Gpsd::new(options.device.clone()),
            options,
            epochs: Epochs::default(),
            body: None,
            sentences: 0,
            last: None,
            period_ms: None,
            senders: [None; 2],
            turns: (0, Instant::ZERO),
        }
    }

    /// Returns how many pieces of garbage it has skipped.
    pub fn hear(&mut self, now: Instant, from: Peer, bytes: &[u8], cx: &mut Context<'_>) -> u64 {
        let (skipped_before, mut malformed) = (self.scanner.garbage, 0);
        for &byte in bytes {
            let reading = match self.options.is_gpsd {
                true => self.gpsd.push(byte),
                false => self.scanner.push(byte).map_or(Ok(None), |sentence| {
                    self.sentences += 1;
                    Reading::parse(&sentence)
                }),
            };
            malformed += u64::from(reading.is_err());
            let Ok(Some(reading)) = reading else { continue };
            if reading.position.is_some() {
                self.note_sender(now, from);
            }
            for epoch in self.epochs.push(now, reading) {
                self.report(epoch, cx);
            }
        }
        malformed + self.scanner.garbage - skipped_before
    }

    pub fn tick(&mut self, now: Instant, cx: &mut Context<'_>) {
        if self.epochs.deadline().is_some_and(|deadline| deadline <= now)
            && let Some(epoch) = self.epochs.flush()
        {
            self.report(epoch, cx);
        }
        match self.twins(now) {
            Some(text) => cx.raise(self.seat, code::DUPLICATE_ID, Severity::Critical, &text),
            None => cx.clear(self.seat, code::DUPLICATE_ID),
        }
    }

    fn report(&mut self, epoch: Epoch, cx: &mut Context<'_>) {
        self.period_ms = self.last.replace(epoch).map(|last| epoch.time_ms - last.time_ms);
        let (member, frame) = (cx.member(self.seat), &cx.mission().frame);
        let body = self.body.get_or_insert_with(|| {
            let start = member.vehicle.start;
            let stated = start.and_then(|it| Some((it.position(), it.heading_deg?)));
            let by_route = member.course.as_ref().map(|it| frame.to_heading(it.route.pose_at(0.0)));
            Body::new(&member.vehicle, self.options.antenna, stated.or(by_route))
        });
        if let Some(report) = body.report(&epoch) {
            cx.report(self.seat, report);
        }
    }

    fn note_sender(&mut self, now: Instant, sender: Peer) {
        let [newest, former] = self.senders;
        if newest != Some(sender) {
            self.senders = [Some(sender), newest];
        }
        if former == Some(sender) {
            let is_recent = now.since_s(self.turns.1) < TURN_S;
            self.turns = (if is_recent { self.turns.0.saturating_add(1) } else { 1 }, now);
        }
    }

    fn twins(&self, now: Instant) -> Option<String> {
        let [Some(Peer::At(one)), Some(Peer::At(other))] = self.senders else { return None };
        let (first, second) = (one.min(other), one.max(other));
        (self.turns.0 >= TURNS && now.since_s(self.turns.1) < TURN_S)
            .then(|| format!("both {first} and {second} send positions to one vehicle's port"))
    }

    pub fn findings(&self, now: Instant, cx: &Context<'_>) -> Vec<Finding> {
        let mut findings = Vec::from_iter(self.judge_stream(now));
        let (Some(last), Some(body)) = (self.last, &self.body) else { return findings };
        let limit_s = cx.mission().limits().silence_limit_s;
        if let Some(period_ms) = self.period_ms {
            let (period_s, text) = (period_ms as f64 / 1e3, "a position every");
            let is_slow = period_ms > LONGEST_PERIOD_MS && period_s >= limit_s;
            let remedy = is_slow.then(|| {
                format!("set the receiver to 1 Hz or more, or silence_limit_s above {period_s:.1}")
            });
            let verdict = if is_slow { Verdict::Warn } else { Verdict::Pass };
            findings.push(finding("rate", verdict, format!("{text} {period_s:.2} s"), remedy));
        }
        let (verdict, text, remedy) = match (last.heading_deg, body.has_heading()) {
            (Some(_), _) => (Verdict::Pass, "from the receiver", None),
            (None, true) => (Verdict::Pass, "from the way that it moves", None),
            (None, false) => (
                Verdict::Warn,
                "unknown until it moves, so ground is kept clear all round it",
                Some("drive forwards a few metres, send HDT, or give start a heading_deg".into()),
            ),
        };
        findings.push(finding("heading", verdict, text.into(), remedy));
        findings
    }

    /// What is wrong with what comes, once anything has.
    fn judge_stream(&self, now: Instant) -> Option<Finding> {
        let fail = |text: String, remedy: &str| {
            Some(finding("receiver", Verdict::Fail, text, Some(remedy.to_owned())))
        };
        if let Some(text) = self.twins(now) {
            return fail(text, "give each receiver a port and a vehicle of its own");
        }
        if let Some(rival) = &self.gpsd.rival {
            let text = format!("gpsd has more than one device, {rival:?} among them");
            return fail(text, "name this vehicle's with ?device=");
        }
        match self.last {
            Some(Epoch { position: None, .. }) => {
                fail("it has no fix".into(), "give its antenna a clear view of the sky")
            }
            Some(_) => None,
            None if self.sentences >= 30 => {
                fail("it sends neither GGA nor RMC".into(), "switch both on in the receiver")
            }
            None if self.sentences == 0 && self.scanner.garbage > 0 => Some(finding(
                "receiver",
                Verdict::Pending,
                "bytes come, but no sentence with a right checksum".into(),
                Some("set it to NMEA with checksums; on a serial line, match ?baud=".into()),
            )),
            None => None,
        }
    }
}
