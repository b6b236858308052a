//! Whether a link works, and what to change if not.

use headland_link::Endpoint;
use headland_protocol::{Finding, Verdict};
use headland_service::Instant;

use crate::finding;
use crate::seat::Seat;

/// The name of the finding that says whether a vehicle is heard.
pub(crate) const LINK: &str = "link";

/// A wire may be down for so long before the operator is told. Its vehicles' silence stops them.
const GRACE_S: f64 = 2.0;

/// A far end that takes each connection and drops it is as good as none. So a wire is mended once
/// something has come over it, or it has stayed open for this long.
const MENDED_S: f64 = 1.5;

#[derive(Debug)]
pub(crate) struct Outage {
    pub since: Instant,
    pub cause: String,
    /// When it came open again, if it still is.
    pub reopened: Option<Instant>,
}

impl Outage {
    pub fn is_over(&self, now: Instant) -> bool {
        self.reopened.is_some_and(|at| now.since_s(at) >= MENDED_S)
    }

    /// Its cause, once it has lasted.
    pub fn failure(&self, now: Instant, endpoint: &Endpoint) -> Option<String> {
        (now.since_s(self.since) >= GRACE_S).then(|| format!("{endpoint}: {}", self.cause))
    }
}

pub(crate) fn judge(
    now: Instant,
    endpoint: &Endpoint,
    failure: Option<&str>,
    seat: &Seat,
) -> Finding {
    let remedy = match (endpoint, failure) {
        (Endpoint::UdpIn(_) | Endpoint::TcpIn(_), Some(_)) => {
            "close the program that has this port, or give the link another, on this machine"
        }
        (Endpoint::UdpIn(_) | Endpoint::TcpIn(_), None) => {
            "have the vehicle send to this port, with a fix; to hear other machines, listen on \
             0.0.0.0"
        }
        (Endpoint::Serial { .. }, Some(_)) => {
            "plug the device in, let this user open it, and write it as serial:///dev/NAME?baud=N"
        }
        (Endpoint::Serial { .. }, None) => "switch the vehicle on, and match ?baud= to its port",
        (Endpoint::Broker(..), Some(_)) => {
            "start that broker, and check the link's address, user, password_file and ca"
        }
        _ => "switch the vehicle on, and check the link's address",
    };
    let (verdict, text) = match (failure, seat.silence_s(now)) {
        (Some(failure), _) => (Verdict::Fail, failure.to_owned()),
        _ if seat.is_heard(now) => (Verdict::Pass, format!("heard on {endpoint}")),
        (_, Some(for_s)) => (Verdict::Pending, format!("silent on {endpoint} for {for_s:.0} s")),
        (_, None) => (Verdict::Pending, format!("no position has come on {endpoint}")),
    };
    finding(LINK, verdict, text, (verdict != Verdict::Pass).then(|| remedy.to_owned()))
}
