//! The recent readings of one sensor, in the order of their times, however they arrived.

use std::collections::VecDeque;

/// A sensor that says nothing for longer is silent. A receiver at 1 Hz is not.
const SILENT_MS: i64 = 1_250;

/// Readings nearer together than this add nothing, so a fast sensor is thinned.
const CLOSEST_MS: i64 = 20;

/// Over two seconds of the fastest sensor.
const MOST: usize = 128;

#[derive(Debug)]
pub struct Series<T> {
    readings: VecDeque<(i64, T)>,
}

impl<T> Default for Series<T> {
    fn default() -> Self {
        Self { readings: VecDeque::new() }
    }
}

impl<T> Series<T> {
    pub fn insert(&mut self, time_ms: i64, reading: T) {
        let index = self.readings.partition_point(|it| it.0 <= time_ms - CLOSEST_MS);
        if self.readings.get(index).is_none_or(|next| next.0 >= time_ms + CLOSEST_MS) {
            self.readings.insert(index, (time_ms, reading));
        }
        if self.readings.len() > MOST {
            self.readings.pop_front();
        }
    }

    /// Keeps the last reading up to one time, and all that follow it up to another.
    pub fn trim(&mut self, from_ms: i64, to_ms: i64) {
        let before = self.readings.partition_point(|it| it.0 <= from_ms);
        self.readings.drain(..before.saturating_sub(1));
        self.readings.truncate(self.readings.partition_point(|it| it.0 <= to_ms));
    }

    pub fn is_silent(&self, now_ms: i64) -> bool {
        self.readings.back().is_none_or(|it| now_ms - it.0 > SILENT_MS)
    }

    /// The first reading from a time on.
    pub fn from(&self, time_ms: i64) -> Option<&(i64, T)> {
        self.readings.get(self.readings.partition_point(|it| it.0 < time_ms))
    }

    /// The last reading up to a time.
    pub fn until(&self, time_ms: i64) -> Option<&(i64, T)> {
        self.readings.get(self.readings.partition_point(|it| it.0 <= time_ms).checked_sub(1)?)
    }

    /// The sum over a span of what `change` finds from each reading to the next, taking each change
    /// to be even. Absent unless the readings cover the span.
    pub fn total(
        &self,
        from_ms: i64,
        to_ms: i64,
        change: impl Fn(&T, &T, f64) -> Option<f64>,
    ) -> Option<f64> {
        self.until(from_ms).and(self.from(to_ms))?;
        let pairs = self.readings.iter().zip(self.readings.iter().skip(1));
        let within = pairs.filter(|(one, next)| next.0 > from_ms && one.0 < to_ms);
        let part = |(one, next): (&(i64, T), &(i64, T))| {
            let (inside_ms, span_ms) = (next.0.min(to_ms) - one.0.max(from_ms), next.0 - one.0);
            Some(change(&one.1, &next.1, span_ms as f64 / 1e3)? * inside_ms as f64 / span_ms as f64)
        };
        within.map(part).sum()
    }
}
