//! An autopilot's own complaints, as on-board faults.

use std::collections::{BTreeMap, VecDeque};

use headland_service::{Every, Instant};

use super::heard::Heard;
use crate::Context;

const MESSAGE: &str = "autopilot-message";
const SENSOR: &str = "sensor-failure";
const FAILSAFE: &str = "autopilot-failsafe";

/// `MAV_SEVERITY_WARNING`; the worse ones are lower.
const WARNING: u8 = 4;

/// `MAV_STATE_CRITICAL` and `MAV_STATE_EMERGENCY`.
const IN_FAILSAFE: [u8; 2] = [5, 6];

/// A text has no end, so its fault stands for this long.
const MESSAGE_S: f64 = 10.0;

/// So many texts wait their turn, and each has so many bytes at most.
const MAX_TEXTS: usize = 16;
const MAX_TEXT_BYTES: usize = 400;

/// How PX4 complains of mission messages that came twice, as retried ones do.
const ECHOES: [&str; 2] = ["WPM: ", "IGN MISSION_ITEM"];

/// The bits of `MAV_SYS_STATUS_SENSOR` that tell of the vehicle's fitness.
const SENSORS: [(u32, &str); 10] = [
    (0, "gyroscope"),
    (1, "accelerometer"),
    (2, "compass"),
    (3, "barometer"),
    (5, "GNSS"),
    (15, "motors"),
    (20, "geofence"),
    (21, "attitude estimate"),
    (25, "battery"),
    (30, "propulsion"),
];

#[derive(Debug)]
pub struct Faults {
    /// Each with the id that its chunks share.
    texts: VecDeque<(u16, String)>,
    message_since: Option<Instant>,
    standing: BTreeMap<&'static str, String>,
    told: BTreeMap<&'static str, String>,
    beat: Every,
    /// For a supervisor that has just started.
    repeat: Every,
}

impl Faults {
    pub fn new() -> Self {
        // A bridge before this one may have left them standing, so their end is told once.
        let told = [MESSAGE, SENSOR, FAILSAFE].map(|code| (code, String::new())).into();
        let (texts, message_since, standing) = Default::default();
        let (beat, repeat) = (Every::millis(500), Every::millis(10_000));
        Self { texts, message_since, standing, told, beat, repeat }
    }

    pub fn hear(&mut self, heard: &Heard) {
        match heard {
            Heard::Text { severity, text, id } if *severity <= WARNING => self.queue(*id, text),
            Heard::Text { text, .. } => tracing::debug!("an autopilot says {text:?}"),
            Heard::Status { failed, .. } => {
                let failed = SENSORS.iter().filter(|(bit, _)| failed >> bit & 1 == 1);
                let names = Vec::from_iter(failed.map(|&(_, name)| name)).join(", ");
                self.set(SENSOR, (!names.is_empty()).then(|| format!("not healthy: {names}")));
            }
            Heard::Heartbeat(heartbeat) => {
                let is_in_failsafe = IN_FAILSAFE.contains(&heartbeat.status);
                self.set(FAILSAFE, is_in_failsafe.then(|| "a failsafe has triggered".into()));
            }
            _ => {}
        }
    }

    /// Tells what has begun and what has ended.
    pub fn tell(&mut self, now: Instant, seat: usize, cx: &mut Context<'_>) {
        if !self.beat.is_due(now) {
            return;
        }
        if let Some((_, text)) = self.texts.pop_front() {
            self.message_since = Some(now);
            self.set(MESSAGE, Some(text.trim().to_owned()));
        } else if self.message_since.take_if(|at| now.since_s(*at) >= MESSAGE_S).is_some() {
            self.set(MESSAGE, None);
        }
        let repeats = self.repeat.is_due(now);
        for (code, text) in &self.standing {
            if repeats || self.told.get(code) != Some(text) {
                cx.fault(seat, code, true, text);
            }
        }
        for code in self.told.keys().filter(|code| !self.standing.contains_key(*code)) {
            cx.fault(seat, code, false, "");
        }
        self.told.clone_from(&self.standing);
    }

    fn queue(&mut self, id: u16, text: &str) {
        let has_room = self.texts.len() < MAX_TEXTS;
        match self.texts.back_mut() {
            Some((last_id, last)) if id != 0 && id == *last_id => {
                last.push_str(if last.len() < MAX_TEXT_BYTES { text } else { "" });
            }
            Some((_, last)) if last == text => {}
            _ if ECHOES.iter().any(|echo| text.starts_with(echo)) => {}
            _ => self.texts.extend(has_room.then(|| (id, text.to_owned()))),
        }
    }

    fn set(&mut self, code: &'static str, text: Option<String>) {
        match text {
            Some(text) => self.standing.insert(code, text),
            None => self.standing.remove(code),
        };
    }
}
