//! When the plan or a route has to be sent again.

use headland_protocol::{Id, Telemetry};
use headland_service::{Duration, Instant};

/// However many services ask, nothing is sent more often than this.
const ANSWER_GAP: Duration = Duration::from_secs(1);

const RETRY: Duration = Duration::from_secs(2);
const SLOWEST_RETRY: Duration = Duration::from_secs(30);

/// Retries at full pace for a vehicle that has never said which route it holds.
const EAGER_RETRIES: u32 = 5;

/// One message that others can ask for.
#[derive(Debug, Default)]
pub(super) struct Delivery {
    sent: Instant,
    is_wanted: bool,
}

impl Delivery {
    /// A request that comes too soon is answered later, not dropped.
    pub fn ask(&mut self) {
        self.is_wanted = true;
    }

    pub fn is_due(&self, now: Instant) -> bool {
        self.is_wanted && now - self.sent >= ANSWER_GAP
    }

    pub fn sent(&mut self, now: Instant) {
        *self = Self { sent: now, is_wanted: false };
    }
}

/// What a vehicle has shown of the route that it was sent.
#[derive(Debug, Default)]
pub(super) struct Receipt {
    pub delivery: Delivery,
    pub last: Option<Telemetry>,
    /// `route` is an optional key, so its absence proves nothing until it has been there once.
    names_routes: bool,
    holds_route: bool,
    retries: u32,
}

impl Receipt {
    pub fn report(&mut self, report: &Telemetry, planned: Option<&Id>) {
        if self.last.replace(report.clone()).is_none() {
            self.retries = 0;
        }
        let held = report.route.as_ref();
        self.names_routes |= held.is_some();
        self.holds_route = held == planned;
    }

    /// Asks for the route on the vehicle's behalf, if it is time to try again.
    pub fn chase(&mut self, now: Instant) {
        let doublings = match self.names_routes {
            true => 0,
            false => (self.retries + 1).saturating_sub(EAGER_RETRIES).min(8),
        };
        let gap = (RETRY * (1 << doublings)).min(SLOWEST_RETRY);
        if !self.holds_route && now - self.delivery.sent >= gap {
            self.retries = (self.retries + 1).min(u32::MAX - 1);
            self.delivery.ask();
        }
    }
}
