//! Bridges to vehicles that speak MAVLink, NMEA 0183 or VDA 5050.
//!
//! The service hears the mission, its routes and the commands. For each vehicle whose `link` is an
//! address, it says what the vehicle would: telemetry and faults. It adds a readiness each second,
//! and alarms on `alarm/basic/{id}/link`, or on `alarm/fleet/link-failed` for a shared link.
//!
//! A protocol is an [`Adapter`], which does no I/O. Its bytes come and go through a [`Wire`]:
//! [`Sockets`] opens real ones, and a test may give the service its own.

mod adapter;
mod claim;
mod context;
mod link;
mod mavlink;
mod nmea;
mod orders;
mod outage;
mod seat;
mod service;
mod vda5050;
mod wire;

pub use crate::mavlink::{Tlog, TlogFix, read_tlog};
pub use adapter::{Adapter, Event, TICK_MS, finding};
pub use context::Context;
pub use nmea::NmeaLog;
pub use orders::Order;
pub use service::{Role, blueprint};
pub use wire::{Incoming, Opener, Outgoing, Peer, Sockets, Wire};
