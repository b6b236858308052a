//! The edge between the bridge's logic and its sockets.

mod broker;
mod line;
mod sockets;
mod stream;
mod udp;

use std::net::SocketAddr;

use headland_link::Endpoint;
use headland_service::Bell;
pub use sockets::Sockets;

/// Who is at the other end of a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Peer {
    /// Whatever the link dials, or its serial device.
    Only,
    /// One of those that send to a port.
    At(SocketAddr),
}

/// What a wire says, in order. Most become the [`Event`](crate::Event) of the same name.
#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Incoming {
    /// The endpoint is open.
    Up,
    /// It is not, for this cause. The wire keeps trying.
    Down(String),
    Opened(Peer),
    Closed(Peer),
    Bytes(Peer, Vec<u8>),
    Message {
        topic: String,
        payload: Vec<u8>,
        is_retained: bool,
    },
}

/// What a wire is given to send.
#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Outgoing {
    Bytes(Peer, Vec<u8>),
    Message { topic: String, payload: Vec<u8> },
}

/// An endpoint that keeps itself open. Dropping it closes it, once its last words have gone out.
pub trait Wire: Send {
    /// The next thing that has happened. Never blocks.
    fn receive(&mut self) -> Option<Incoming>;

    /// Never blocks, and keeps nothing across an outage.
    fn send(&mut self, outgoing: Outgoing);
}

/// Where wires come from.
pub trait Opener: Send {
    /// `filters` are for a broker. The wire rings `bell` when it has something to say; the bridge
    /// also looks at every tick.
    fn open(&mut self, endpoint: &Endpoint, filters: Vec<String>, bell: Bell) -> Box<dyn Wire>;
}
