//! A rate limit that delays and never drops.

use std::time::Duration;

use tokio::time::Instant;

use crate::Allowance;

/// How far a user may run ahead of its rate.
const BURST: Duration = Duration::from_secs(1);

/// The generic cell rate algorithm: each packet books a span of time, after those before it.
#[derive(Debug)]
pub struct Pace {
    booked_until: Instant,
    held_since: Option<Instant>,
}

/// The span that some packets book: by their number or by their size, whichever is longer.
pub fn cost(allowance: &Allowance, messages: usize, bytes: usize) -> Duration {
    let by_number = messages as f64 / allowance.messages_per_s as f64;
    let by_size = bytes as f64 / allowance.bytes_per_s as f64;
    Duration::try_from_secs_f64(by_number.max(by_size)).unwrap_or(BURST)
}

impl Pace {
    pub fn new(now: Instant) -> Self {
        Self { booked_until: now, held_since: None }
    }

    /// How long a packet of this cost must wait.
    pub fn book(&mut self, now: Instant, cost: Duration) -> Duration {
        // A timer that fires late lets a few packets pass without a wait; that ends no flood.
        if self.ahead(now) < BURST / 2 {
            self.held_since = None;
        }
        self.booked_until = self.booked_until.max(now) + cost;
        let wait = self.ahead(now).saturating_sub(BURST);
        if !wait.is_zero() {
            self.held_since.get_or_insert(now);
        }
        wait
    }

    /// Books only if there is no need to wait.
    pub fn try_book(&mut self, now: Instant, cost: Duration) -> bool {
        self.ahead(now) + cost <= BURST && self.book(now, cost).is_zero()
    }

    /// For how long packets have been made to wait, without a break.
    pub fn held_for(&self, now: Instant) -> Duration {
        self.held_since.map_or(Duration::ZERO, |since| now - since)
    }

    fn ahead(&self, now: Instant) -> Duration {
        self.booked_until.saturating_duration_since(now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Allowances;

    /// Sends as fast as allowed, at most `rate` a second, for ten seconds. Returns how many passed,
    /// and for how long they had been held back by then.
    fn offer(allowance: &Allowance, rate: u32, bytes: usize) -> (u32, Duration) {
        let start = Instant::now();
        let (mut pace, mut now, mut passed) = (Pace::new(start), start, 0);
        while now < start + 10 * BURST {
            now += pace.book(now, cost(allowance, 1, bytes));
            passed += 1;
            now = now.max(start + BURST * passed / rate);
        }
        (passed, pace.held_for(now))
    }

    #[test]
    fn real_use_is_never_held_back() {
        let all = Allowances::default();
        let answers = 10_000 + 4 * 2000;
        for (allowance, rate) in
            [(all.vehicle, 20), (all.gateway, 10_000), (all.anonymous, answers)]
        {
            assert_eq!(offer(&allowance, rate, 500), (10 * rate, Duration::ZERO));
        }
    }

    #[test]
    fn a_flood_gets_its_rate_and_one_burst_by_number_or_by_size() {
        let vehicle = Allowances::default().vehicle;
        let (passed, held) = offer(&vehicle, 1_000_000, 100);
        assert_eq!((passed, held.as_secs()), (11 * 100, 9));
        assert_eq!(offer(&vehicle, 1_000_000, 64 * 1024).0, 11 * 4);
    }
}
