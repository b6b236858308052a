//! Time as services see it.

use std::ops::{Add, Sub};
pub use std::time::Duration;

/// A moment on the driver's monotonic clock.
///
/// A live driver sets its clock by the calendar once, when it starts, and never again; virtual
/// time starts at zero. Instants of different runs cannot be compared.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant(u64);

impl Instant {
    /// The earliest moment.
    pub const ZERO: Self = Self(0);

    /// So many microseconds after zero.
    pub const fn from_micros(micros: u64) -> Self {
        Self(micros)
    }

    /// Microseconds since zero.
    pub fn as_micros(self) -> u64 {
        self.0
    }

    /// Milliseconds since zero, as payloads carry them.
    pub fn as_millis(self) -> i64 {
        (self.0 / 1000) as i64
    }

    /// Seconds since an earlier moment; 0 for a later one.
    pub fn since_s(self, earlier: Self) -> f64 {
        (self - earlier).as_secs_f64()
    }
}

impl Add<Duration> for Instant {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(u64::try_from(duration.as_micros()).unwrap_or(u64::MAX)))
    }
}

impl Sub for Instant {
    type Output = Duration;

    fn sub(self, earlier: Self) -> Duration {
        Duration::from_micros(self.0.saturating_sub(earlier.0))
    }
}

/// A duration from any number: negative and NaN give zero, and too large gives the largest.
pub fn seconds(value_s: f64) -> Duration {
    Duration::from_micros((value_s * 1e6).round() as u64)
}

/// A beat, due at once and then once a period. A late beat does not make the next one sooner.
#[derive(Debug, Clone, Copy)]
pub struct Every {
    period: Duration,
    next: Instant,
}

impl Every {
    /// A beat every so many milliseconds.
    pub const fn millis(period_ms: u64) -> Self {
        Self { period: Duration::from_millis(period_ms), next: Instant::ZERO }
    }

    /// When it is next due.
    pub fn next(&self) -> Instant {
        self.next
    }

    /// Whether it is due; if so, that beat is used up.
    pub fn is_due(&mut self, now: Instant) -> bool {
        let is_due = now >= self.next;
        if is_due {
            self.next = now + self.period;
        }
        is_due
    }
}
