//! The bound on every size, count, queue and wait.

use std::time::Duration;

use crate::{Allowances, Error};

pub const KIB: usize = 1024;
pub const MIB: usize = 1024 * KIB;

/// What the broker allows. The defaults lie well above the needs of a site of 2,000 vehicles.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Limits {
    /// The share of each user.
    pub allowances: Allowances,
    /// Clients connected at once. One more is refused, unless it takes another's place.
    pub connections: usize,
    /// Sockets that have yet to say CONNECT. One more closes the oldest.
    pub handshakes: usize,
    /// A whole PUBLISH packet.
    pub packet_bytes: usize,
    /// A whole packet of any other kind.
    pub control_packet_bytes: usize,
    /// The first packet, which comes from a client that nobody knows yet.
    pub connect_packet_bytes: usize,
    /// The MQTT 5 properties of one message.
    pub property_bytes: usize,
    /// A topic, a filter or a client id.
    pub name_bytes: usize,
    /// Subscriptions of one client.
    pub subscriptions_per_client: usize,
    /// Subscriptions of all clients together.
    pub subscriptions: usize,
    /// Topics with a retained message. One more is delivered, but not kept.
    pub retained_messages: usize,
    /// The size of all retained messages.
    pub retained_bytes: usize,
    /// Requests waiting to be routed. Beyond this, publishers wait.
    pub intake_messages: usize,
    /// The messages among them that are from one client, so that a burst leaves room for others.
    pub intake_messages_per_client: usize,
    /// The size of the messages waiting to be routed.
    pub intake_bytes: usize,
    /// Packets waiting for one client, retained copies aside. One more disconnects it.
    pub queued_messages: usize,
    /// The size of those packets.
    pub queued_bytes: usize,
    /// Wildcard filters given to the router, which never forgets one.
    pub router_filters: usize,
    /// Topics given to the router, which never forgets one. Later ones are matched by a scan.
    pub router_topics: usize,
    /// Wildcard filters in use beyond `router_filters`. Each message is compared with them all.
    pub scanned_filters: usize,
    /// From accepting a socket to the end of its CONNECT.
    pub handshake_timeout: Duration,
    /// How long a client's socket may take no bytes while there are some to write.
    pub stall_timeout: Duration,
    /// How long a vehicle or a gateway may be held back by its rate before it is disconnected.
    pub flood_timeout: Duration,
    /// How long the router may keep a message before the broker fails.
    pub router_timeout: Duration,
    /// For the last packets of a connection, and for each of the two steps of a shutdown.
    pub close_timeout: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            allowances: Allowances::default(),
            connections: 4096,
            handshakes: 2048,
            packet_bytes: 16 * MIB,
            control_packet_bytes: 2 * MIB,
            connect_packet_bytes: 256 * KIB,
            property_bytes: 64 * KIB,
            name_bytes: KIB,
            subscriptions_per_client: 50_000,
            subscriptions: 250_000,
            retained_messages: 100_000,
            retained_bytes: 1024 * MIB,
            intake_messages: 1024,
            intake_messages_per_client: 128,
            intake_bytes: 64 * MIB,
            queued_messages: 250_000,
            queued_bytes: 256 * MIB,
            router_filters: 8192,
            router_topics: 100_000,
            scanned_filters: 1024,
            handshake_timeout: Duration::from_secs(10),
            stall_timeout: Duration::from_secs(30),
            flood_timeout: Duration::from_secs(2),
            router_timeout: Duration::from_secs(10),
            close_timeout: Duration::from_secs(1),
        }
    }
}

impl Limits {
    /// Refuses the zeros with which no message could pass. The others turn a feature off.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let needed = [
            ("connections", self.connections),
            ("handshakes", self.handshakes),
            ("packet_bytes", self.packet_bytes),
            ("control_packet_bytes", self.control_packet_bytes),
            ("connect_packet_bytes", self.connect_packet_bytes),
            ("allowances", self.allowances.least_rate()),
            ("intake_messages_per_client", self.intake_messages_per_client),
            ("name_bytes", self.name_bytes),
            ("intake_messages", self.intake_messages),
            ("intake_bytes", self.intake_bytes),
            ("queued_messages", self.queued_messages),
            ("queued_bytes", self.queued_bytes),
        ];
        match needed.into_iter().find(|&(_, value)| value == 0) {
            Some((name, _)) => Err(Error::ZeroLimit(name)),
            None => Ok(()),
        }
    }
}
