//! One vehicle on a link, whatever its protocol.

use headland_protocol::{Readiness, Vehicle, Verdict};
use headland_service::Instant;

use crate::orders::Orders;

/// The name of the finding that says whether a vehicle is heard.
pub(crate) const LINK: &str = "link";

/// A vehicle that has reported within this time counts as heard.
const HEARD_S: f64 = 3.0;

#[derive(Debug)]
pub(crate) struct Seat {
    pub vehicle: Vehicle,
    /// Where it is among the mission's members.
    pub member: usize,
    pub orders: Orders,
    /// When another replica last said that it hears the vehicle.
    heard_elsewhere: Option<Instant>,
}

impl Seat {
    pub fn new(vehicle: Vehicle, member: usize) -> Self {
        Self { vehicle, member, orders: Orders::default(), heard_elsewhere: None }
    }

    /// For how long it has not reported, if it ever has.
    pub fn silence_s(&self, now: Instant) -> Option<f64> {
        self.orders.reported.map(|(_, at)| now.since_s(at))
    }

    pub fn is_heard(&self, now: Instant) -> bool {
        self.silence_s(now).is_some_and(|silence_s| silence_s <= HEARD_S)
    }

    pub fn is_heard_elsewhere(&self, now: Instant) -> bool {
        self.heard_elsewhere.is_some_and(|at| now.since_s(at) <= HEARD_S)
    }

    /// Our own readiness comes back too, but cannot say that a vehicle long silent is heard.
    pub fn hear_readiness(&mut self, now: Instant, readiness: &Readiness) {
        let mut findings = readiness.findings.iter();
        if self.silence_s(now).is_none_or(|silence_s| silence_s > 2.0 * HEARD_S)
            && findings.any(|it| it.check == LINK && it.verdict == Verdict::Pass)
        {
            self.heard_elsewhere = Some(now);
        }
    }
}
