//! Runs the logger alone in virtual time.

use std::fs;
use std::path::{Path, PathBuf};

use headland_logger::{Destination, Keeping, blueprint, read};
use headland_protocol::{Alarm, Message, Packet, Site};
use headland_service::{Input, Instant, Outbox, Service, seconds};

/// 1 May 2026, at noon.
pub const NOON: Instant = Instant::from_micros(1_777_636_800_000_000);

pub struct Desk {
    pub now: Instant,
    /// All that it was handed.
    pub sent: Vec<(Instant, Packet)>,
    pub alarms: Vec<Alarm>,
    logger: Box<dyn Service>,
}

impl Desk {
    pub fn new(destination: Destination) -> Self {
        Self::at(destination, 1, NOON)
    }

    pub fn at(destination: Destination, seed: u64, now: Instant) -> Self {
        let logger = blueprint(destination, Site::default()).build(seed, None).unwrap();
        let mut desk = Self { now, sent: Vec::new(), alarms: Vec::new(), logger };
        desk.handle(Input::Connected);
        desk
    }

    pub fn in_folder(folder: &Path) -> Self {
        Self::new(Destination::Folder(folder.to_owned(), Keeping::default()))
    }

    pub fn handle(&mut self, input: Input<'_>) {
        let mut out = Outbox::default();
        self.logger.handle(self.now, input, &mut out);
        for message in out.take_messages() {
            let Message::FleetAlarm(level, alarm) = message else { panic!("{message:?}") };
            assert_eq!(level, "logger");
            self.alarms.push(alarm);
        }
    }

    pub fn send(&mut self, packet: Packet) {
        self.handle(Input::Packet(&packet));
        self.sent.push((self.now, packet));
    }

    pub fn run(&mut self, for_s: f64) -> &mut Self {
        let end = self.now + seconds(for_s);
        while let Some(due) = self.logger.next_deadline().filter(|&due| due <= end) {
            self.now = self.now.max(due);
            self.handle(Input::Deadline);
        }
        self.now = end;
        self
    }

    /// Three seconds of all kinds of packet, and a lost connection.
    pub fn hear_a_medley(&mut self) {
        let status = "headland/v1/farm/mission/status";
        self.send(Packet { retained: true, ..packet(status, b"\xa1\x65phase\x67planned") });
        self.run(0.25).send(packet(status, b"\xa1\x65phase\x67running"));
        self.run(1.0).send(packet("headland/v1/farm/vehicle/t1/telemetry", b"no CBOR"));
        self.handle(Input::Connected);
        self.run(1.0).send(packet("headland/v1/farm/ünknown", b""));
        self.run(0.5).send(Packet { retained: true, ..packet(&"long/".repeat(200), b"\xa0") });
    }

    /// Each alarm's code and whether it stood, without repeats.
    pub fn changes(&self) -> Vec<(&str, bool)> {
        let mut changes: Vec<_> = self.alarms.iter().map(|it| (&*it.code, it.active)).collect();
        changes.dedup();
        changes
    }
}

pub fn packet(topic: &str, payload: &[u8]) -> Packet {
    Packet { topic: topic.to_owned(), payload: payload.to_vec(), retained: false }
}

pub fn files(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    files.sort();
    files
}

pub fn packets(path: &Path) -> Vec<(Instant, Packet)> {
    read(path).unwrap().map(Result::unwrap).collect()
}
