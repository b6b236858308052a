//! One vehicle on a link, whatever its protocol.

use headland_protocol::Vehicle;
use headland_service::Instant;

use crate::claim::Rivals;
use crate::orders::Orders;

/// A vehicle that has reported within this time counts as heard.
const HEARD_S: f64 = 3.0;

#[derive(Debug)]
pub(crate) struct Seat {
    pub vehicle: Vehicle,
    /// Where it is among the mission's members.
    pub member: usize,
    pub orders: Orders,
    pub rivals: Rivals,
}

impl Seat {
    pub fn new(vehicle: Vehicle, member: usize) -> Self {
        Self { vehicle, member, orders: Orders::default(), rivals: Rivals::default() }
    }

    /// For how long it has not reported, if it ever has.
    pub fn silence_s(&self, now: Instant) -> Option<f64> {
        self.orders.reported.map(|(_, at)| now.since_s(at))
    }

    pub fn is_heard(&self, now: Instant) -> bool {
        self.silence_s(now).is_some_and(|silence_s| silence_s <= HEARD_S)
    }
}
