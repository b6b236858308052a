//! When a vehicle reports.

use headland_protocol::{Mishap, ScriptedFault};
use headland_service::{Duration, Instant, Random, seconds};
use rand::RngExt;

const PERIOD_MS: u64 = 250;
const PERIOD_S: f64 = PERIOD_MS as f64 / 1000.0;

/// Reports at 4 Hz, out of step with other vehicles.
#[derive(Debug)]
pub struct Radio {
    next: Instant,
    /// The start and the end, in script time, of a silence that the schedule does not show yet.
    silence_s: Option<(f64, f64)>,
}

impl Radio {
    pub fn new(now: Instant, random: &mut Random) -> Self {
        let next = now + Duration::from_millis(random.random_range(1..=PERIOD_MS));
        Self { next, silence_s: None }
    }

    pub fn next(&self) -> Instant {
        self.next
    }

    /// Takes note of a fault that has begun, if it is a silence.
    pub fn note(&mut self, fault: &ScriptedFault) {
        if fault.mishap == Mishap::Silence {
            let end_s = fault.at_s + fault.for_s.unwrap_or(f64::INFINITY);
            let (_, until_s) = self.silence_s.get_or_insert((fault.at_s, end_s));
            *until_s = until_s.max(end_s);
        }
    }

    /// Uses up the report that is due, and says whether it goes out.
    ///
    /// A silence is measured from one last report, so that the gap is exactly as long as scripted.
    pub fn transmits(&mut self, now: Instant, script_s: f64) -> bool {
        let (transmits, gap_s) = match self.silence_s.take() {
            Some((from_s, until_s)) if script_s - from_s < 2.0 * PERIOD_S => {
                (true, (until_s - from_s).max(PERIOD_S))
            }
            // It began during another silence, or before a restart.
            Some((_, until_s)) if until_s > script_s => (false, (until_s - script_s).max(0.001)),
            _ => (true, PERIOD_S),
        };
        self.next = now + seconds(gap_s);
        transmits
    }
}
