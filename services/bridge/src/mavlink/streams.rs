//! The rates of an autopilot's messages, which it forgets at every reboot.

use headland_service::Instant;

use super::firmware::Firmware;
use super::frame::WIND;
use super::heard::Heard;
use super::item::Command;
use super::said::Said;

const WINDOW_S: f64 = 2.0;

const WIND_COV: u32 = 231;
const EXTENDED_SYS_STATE: u32 = 245;

/// Where the streams that only a drone has begin.
const LANDED: usize = 5;

/// After so many requests, a stream that comes at a third of its rate is put down to a lossy link.
const EAGER_TRIES: u32 = 5;

#[derive(Debug)]
struct Stream {
    message: u32,
    rate_hz: u8,
    heard: u32,
}

#[derive(Debug)]
pub struct Streams {
    all: Vec<Stream>,
    window_began: Option<Instant>,
    windows: u32,
}

impl Streams {
    /// Heartbeats are asked for often, since nothing else shows a mode, or a pilot taking over.
    pub fn new(positions_hz: u8) -> Self {
        let rates = [(33, positions_hz), (0, 4), (24, 2), (42, 2), (1, 1)];
        let all = rates.map(|(message, rate_hz)| Stream { message, rate_hz, heard: 0 });
        Self { all: all.into(), window_began: None, windows: 0 }
    }

    /// Asks a drone also whether it has landed, and for the wind.
    pub fn add_flight(&mut self, firmware: Firmware) {
        if self.all.len() == LANDED {
            let wind = if firmware.is_px4() { WIND_COV } else { WIND };
            let rates = [(EXTENDED_SYS_STATE, 2), (wind, 1)];
            self.all.extend(rates.map(|(message, rate_hz)| Stream { message, rate_hz, heard: 0 }));
        }
    }

    pub fn hear(&mut self, heard: &Heard) {
        let index = match heard {
            Heard::Position(_) => 0,
            Heard::Heartbeat(_) => 1,
            Heard::Gnss(_) => 2,
            Heard::Current { .. } => 3,
            Heard::Status { .. } => 4,
            Heard::Landed(_) => LANDED,
            Heard::Wind(_) => LANDED + 1,
            _ => return,
        };
        if let Some(stream) = self.all.get_mut(index) {
            stream.heard = stream.heard.saturating_add(1);
        }
    }

    /// Asks for each stream that has fallen short.
    pub fn act(&mut self, now: Instant, say: &mut Vec<Said>) {
        if self.window_began.is_some_and(|at| now.since_s(at) < WINDOW_S) {
            return;
        }
        let share = match self.windows {
            0 => f64::INFINITY,
            1..EAGER_TRIES => 0.9,
            _ => 0.3,
        };
        (self.window_began, self.windows) = (Some(now), self.windows.saturating_add(1));
        for Stream { message, rate_hz, heard } in &mut self.all {
            if f64::from(std::mem::take(heard)) < share * WINDOW_S * f64::from(*rate_hz) {
                say.push(Said::Command(Command::interval(*message, *rate_hz), 0));
            }
        }
    }
}
