//! Where time and chance enter a live process.

#![allow(clippy::disallowed_methods, reason = "this is the edge that the logic is kept from")]

use std::sync::LazyLock;
use std::time::{SystemTime, UNIX_EPOCH};

use headland_service::Instant;

/// Microseconds since 1970. The calendar is read once: a base station gets its time late, and
/// the jump must not end a lease or hide a silence.
pub fn now() -> Instant {
    static START: LazyLock<(Instant, std::time::Instant)> = LazyLock::new(|| {
        let calendar = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        (Instant::ZERO + calendar, std::time::Instant::now())
    });
    START.0 + START.1.elapsed()
}

/// A number from the operating system's randomness.
pub fn entropy() -> u64 {
    let (high, low) = uuid::Uuid::new_v4().as_u64_pair();
    high ^ low
}
