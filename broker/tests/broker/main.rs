//! The broker as its clients see it, over loopback.

#![allow(clippy::disallowed_types, reason = "these tests are about sockets")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "this is all test code")]

mod client;
mod connecting;
mod delivery;
mod floods;
mod lifecycle;
mod load;
mod logins;
mod mqtt5;
mod packet;
mod retained;
mod roles;
mod station;
mod stock;
mod wills;

use std::time::Duration;

use headland_broker::{Broker, Limits};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// The default limits, with time-outs that a busy machine does not reach.
fn limits() -> Limits {
    Limits {
        handshake_timeout: 2 * PATIENCE,
        flood_timeout: 2 * PATIENCE,
        stall_timeout: 2 * PATIENCE,
        router_timeout: 2 * PATIENCE,
        close_timeout: 2 * PATIENCE,
        ..Limits::default()
    }
}

async fn start() -> Broker {
    start_with(limits()).await
}

async fn start_with(limits: Limits) -> Broker {
    Broker::bind(([127, 0, 0, 1], 0).into(), limits).await.unwrap()
}

async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, future).await.expect("waited in vain")
}
