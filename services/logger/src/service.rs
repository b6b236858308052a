//! The logger on the bus.

use headland_fleet::{AlarmBook, Level};
use headland_protocol::code::{RECORDING_FAILED, RECORDING_GAP};
use headland_protocol::{Alarm, Filter, Id, Packet, Severity, Site};
use headland_recording::mission_in;
use headland_service::{Boot, Duration, Every, Input, Instant, Outbox, Service};

use crate::Destination;
use crate::gaps::{Gap, Gaps};
use crate::opening::Opening;
use crate::recording::Recording;
use crate::retention::Sweeper;

/// A gap is over when it is noticed. Its alarm stands this long, so that a run of gaps is one.
const GAP_ALARM: Duration = Duration::from_secs(10);

pub struct Logger {
    destination: Destination,
    site: Site,
    life: Id,
    opening: Opening,
    sweeper: Sweeper,
    /// Begun with the first input, whose time names the file.
    recording: Option<Recording>,
    gaps: Gaps,
    alarms: AlarmBook<&'static str>,
    gap_alarm_ends: Instant,
    flush: Every,
}

impl Logger {
    pub fn new(destination: Destination, site: Site, boot: &mut Boot) -> Self {
        Self {
            destination,
            site,
            life: Boot::new_id(&mut boot.random()),
            opening: Opening::default(),
            sweeper: Sweeper::default(),
            recording: None,
            gaps: Gaps::default(),
            alarms: AlarmBook::new(boot),
            gap_alarm_ends: Instant::ZERO,
            flush: Every::millis(1000),
        }
    }

    fn recording(&mut self, now: Instant) -> &mut Recording {
        let begin = || Recording::new(self.destination.clone(), &self.site, &self.life, now);
        self.recording.get_or_insert_with(begin)
    }

    /// In a folder, each mission gets files of its own.
    fn record(&mut self, now: Instant, packet: &Packet, out: &mut Outbox) {
        if matches!(self.destination, Destination::Folder(..)) {
            if let Some((mission, ..)) = mission_in(packet, &self.site)
                && let Some(stint) = self.recording(now).stint()
                && stint.is_live
                && stint.mission != mission
            {
                self.opening.forget_mission();
                self.rotate(now, out);
            }
            self.opening.hear(packet, &self.site);
        }
        self.recording(now).add(now, packet);
    }

    /// Goes on in a new file, unless the old one still waits for the disk.
    fn rotate(&mut self, now: Instant, out: &mut Outbox) {
        if self.recording(now).flush().is_err() {
            return;
        }
        let outcome = self.recording.take().map_or(Ok(()), Recording::close);
        let mut next = Recording::new(self.destination.clone(), &self.site, &self.life, now);
        self.opening.packets().for_each(|packet| next.add(now, packet));
        let opened = next.flush();
        self.recording = Some(next);
        self.tell_outcome(now, outcome.and(opened), out);
        self.sweeper.hasten();
    }

    fn keep_house(&mut self, now: Instant, out: &mut Outbox) {
        let Destination::Folder(folder, keeping) = self.destination.clone() else { return };
        // Until the mission service has spoken, any mission in the folder may be the running one.
        let running = self.recording(now).stint().filter(|it| it.is_live).cloned();
        if self.recording(now).has_reached(keeping.part_bytes) {
            self.rotate(now, out);
        }
        if let Some(running) = running {
            self.sweeper.tick(now, folder, keeping.retention, &self.site, running.mission);
        }
    }

    fn flush(&mut self, now: Instant, out: &mut Outbox) {
        if let Some(gap) = self.gaps.take() {
            self.tell_gap(now, &gap, out);
        }
        let outcome = self.recording(now).flush();
        self.tell_outcome(now, outcome, out);
        if let Some(gap) = self.recording(now).take_loss(now) {
            self.tell_gap(now, &gap, out);
        }
        if now >= self.gap_alarm_ends {
            self.alarms.clear(now, &RECORDING_GAP, out);
        }
    }

    fn tell_gap(&mut self, now: Instant, gap: &Gap, out: &mut Outbox) {
        self.recording(now).add_gap(gap);
        self.gap_alarm_ends = now + GAP_ALARM;
        let (length_s, cause) = (gap.to.since_s(gap.from), &gap.cause);
        let text = format!("messages are missing from {length_s:.1} s of the recording: {cause}");
        self.raise(now, RECORDING_GAP, Severity::Warning, text, out);
    }

    fn tell_outcome(&mut self, now: Instant, outcome: Result<(), String>, out: &mut Outbox) {
        match outcome {
            Ok(()) => drop(self.alarms.clear(now, &RECORDING_FAILED, out)),
            Err(text) => self.raise(now, RECORDING_FAILED, Severity::Critical, text, out),
        }
    }

    fn raise(
        &mut self,
        now: Instant,
        code: &'static str,
        severity: Severity,
        text: String,
        out: &mut Outbox,
    ) {
        if self.alarms.get(&code).is_none() {
            tracing::warn!("{text}");
        }
        let alarm = Alarm::new(code, severity, Vec::new(), text);
        self.alarms.raise(now, code, Level::Fleet("logger".to_owned()), alarm, out);
    }
}

impl Service for Logger {
    fn subscriptions(&self) -> Vec<Filter> {
        vec![Filter::Everything]
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        match input {
            Input::Connected => self.gaps.connected(now),
            Input::Packet(packet) => {
                self.gaps.heard(now, packet, &self.site);
                self.record(now, packet, out);
            }
            Input::Deadline => {
                if self.flush.is_due(now) {
                    self.flush(now, out);
                    self.keep_house(now, out);
                }
                self.alarms.tick(now, out);
            }
            Input::Shutdown => {
                self.flush(now, out);
                let outcome = self.recording.take().map_or(Ok(()), Recording::close);
                self.tell_outcome(now, outcome, out);
                self.sweeper.finish();
            }
            _ => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        Some(self.flush.next().min(self.alarms.next_deadline()))
    }
}
