//! The embedded MQTT broker: rumqttd's router behind a listener of our own.
//!
//! It serves MQTT 3.1.1 and 5 on one port and keeps nothing on disk. The `listener` accepts
//! sockets, the `gate` says who is let in and at what pace, a `connection` speaks the protocol to
//! one client, and the `exchange` puts everybody's messages in one order, has the router match
//! them, and fills each subscriber's `outbox`.

#![allow(
    clippy::disallowed_types,
    reason = "the broker is an edge: it owns sockets, and its hash maps only serve look-ups"
)]

mod allowance;
mod broker;
mod connection;
mod ending;
mod error;
mod exchange;
mod gate;
mod limits;
mod listener;
mod message;
mod outbox;
mod setup;
mod topic;
mod wire;

pub use allowance::{Allowance, Allowances};
pub use broker::Broker;
pub use error::Error;
pub use limits::Limits;
pub use setup::Setup;
