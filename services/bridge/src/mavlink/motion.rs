//! From an autopilot's positions to telemetry, on a link and in a log alike.

use headland_protocol::{Fix, Telemetry};

use super::heard::{Gnss, Heard, Position};

/// A position this little older than the newest has been overtaken. An older one is of a new life.
const LATE_MS: i64 = 3000;

/// A fix that has not been confirmed for so long is taken to be lost.
const GNSS_STALE_MS: i64 = 10_000;

/// When a link comes back, a position may come before the fix that goes with it.
const GNSS_GRACE_MS: i64 = 2000;

/// Slower than this, the course says nothing of the heading.
const COURSE_MPS: f64 = 0.3;

/// Beyond these, telemetry would be refused.
const MAX_SPEED_MPS: f64 = 200.0;
const MAX_HEIGHT_M: f64 = 1e5;

/// What a position has shown.
#[derive(Debug, Default)]
pub struct Moved {
    /// Absent if it was late, or of no place.
    pub report: Option<Telemetry>,
    pub has_rebooted: bool,
}

#[derive(Debug, Default)]
pub struct Motion {
    /// The newest `time_boot_ms`, and when it came on the listener's clock.
    last: Option<(i64, i64)>,
    /// Added to a clock that stands still, so that every report has a time of its own.
    ahead_ms: i64,
    heading_deg: f64,
    gnss: Option<(Gnss, i64)>,
    battery_pct: Option<f64>,
}

impl Motion {
    pub fn hear(&mut self, now_ms: i64, heard: &Heard) -> Moved {
        match *heard {
            Heard::Position(position) => return self.advance(now_ms, position),
            Heard::Gnss(gnss) => self.gnss = Some((gnss, now_ms)),
            Heard::Status { battery_pct, .. } => self.battery_pct = battery_pct,
            _ => {}
        }
        Moved::default()
    }

    fn advance(&mut self, now_ms: i64, position: Position) -> Moved {
        let mut has_rebooted = false;
        if let Some((boot_ms, heard_ms)) = self.last {
            let (step_ms, gap_ms) = (position.boot_ms - boot_ms, now_ms - heard_ms);
            if let Some((_, at_ms)) =
                self.gnss.as_mut().filter(|it| heard_ms - it.1 <= GNSS_STALE_MS)
                && gap_ms > GNSS_GRACE_MS
            {
                *at_ms = (*at_ms).max(now_ms - GNSS_STALE_MS + GNSS_GRACE_MS);
            }
            // After a long silence, its new life may be older than the last one was.
            let is_born_since = position.boot_ms <= gap_ms + 1000 && step_ms < gap_ms - 2000;
            match step_ms {
                0 => self.ahead_ms += gap_ms.max(1),
                _ if is_born_since || step_ms < -LATE_MS => has_rebooted = true,
                ..0 => return Moved::default(),
                _ => {}
            }
        }
        self.last = Some((position.boot_ms, now_ms));
        Moved { report: self.report(now_ms, position), has_rebooted }
    }

    fn report(&mut self, now_ms: i64, position: Position) -> Option<Telemetry> {
        let Position { boot_ms, at, height_m, north_mps, east_mps, heading_deg, .. } = position;
        let speed_mps = north_mps.hypot(east_mps).min(MAX_SPEED_MPS);
        let course_deg = east_mps.atan2(north_mps).to_degrees().rem_euclid(360.0);
        let course = (speed_mps >= COURSE_MPS).then_some(course_deg);
        self.heading_deg = heading_deg.or(course).unwrap_or(self.heading_deg);
        let is_backwards = (course_deg - self.heading_deg).to_radians().cos() < -0.5;
        let speed_mps = if is_backwards && speed_mps > 0.0 { -speed_mps } else { speed_mps };
        let gnss = self.gnss.map(|(gnss, at_ms)| match now_ms - at_ms > GNSS_STALE_MS {
            true => Gnss { fix: Fix::None, accuracy_m: None },
            false => gnss,
        });
        Some(Telemetry {
            fix: gnss.map(|gnss| gnss.fix),
            accuracy_m: gnss.and_then(|gnss| gnss.accuracy_m),
            alt_m: Some(height_m.clamp(-MAX_HEIGHT_M, MAX_HEIGHT_M)),
            battery_pct: self.battery_pct,
            ..Telemetry::new(boot_ms + self.ahead_ms, at?, self.heading_deg, speed_mps)
        })
    }
}
