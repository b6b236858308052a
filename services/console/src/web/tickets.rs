//! Tells how old the frame was on which the operator decided.
//!
//! A link that has faded delivers what was sent into it once it is back. By then the operator has
//! been told that the request failed, and may be standing in front of the vehicle.

use std::time::Instant;

use axum::http::StatusCode;

use super::refusal::Refusal;

/// A page gives a request up after as long.
const VALID_MS: u64 = 4000;

/// They count real time, however fast a demo runs.
pub(super) struct Tickets(Instant);

impl Tickets {
    pub fn from_now() -> Self {
        Self(Instant::now())
    }

    pub fn issue(&self) -> u64 {
        self.0.elapsed().as_millis() as u64
    }

    pub fn check(&self, ticket: Option<u64>) -> Result<(), Refusal> {
        let age_ms = ticket.and_then(|ticket| self.issue().checked_sub(ticket));
        let late = "It came too late to be safe, and was dropped. Look again, and then ask again.";
        match age_ms.is_some_and(|age_ms| age_ms < VALID_MS) {
            true => Ok(()),
            false => Err(Refusal::new(StatusCode::CONFLICT, late)),
        }
    }
}
