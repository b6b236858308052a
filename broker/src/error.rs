//! Why a broker cannot start, or cannot go on.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

/// A failure of the whole broker. A client's mistake only ends that client's connection.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The address cannot be listened on.
    #[error("the broker cannot listen on {address}: {cause}")]
    Listen {
        /// The address that was asked for.
        address: SocketAddr,
        /// What the operating system answered.
        cause: io::Error,
    },
    /// The address is not loopback, and there are no users.
    #[error("without credentials, anyone who can reach {0} could command the fleet")]
    Unguarded(SocketAddr),
    /// There is neither a plain address nor one for TLS.
    #[error("the broker has no address to listen on")]
    NoAddress,
    /// The named field of [`Limits`](crate::Limits) leaves no room to serve anybody.
    #[error("the broker's limit {0} must be above zero")]
    ZeroLimit(&'static str),
    /// The operating system refused a thread or an event queue.
    #[error("the broker cannot start: {0}")]
    Start(io::Error),
    /// The router's thread has ended.
    #[error("the broker's router has died")]
    RouterDied,
    /// A message did not come back from the router within this time.
    #[error("the broker's router has not answered for {0:?}")]
    RouterSilent(Duration),
    /// The broker's thread has ended, and there is no cause left to tell.
    #[error("the broker has stopped")]
    Stopped,
}

impl Error {
    /// Whether another program already listens on the address.
    pub fn is_address_in_use(&self) -> bool {
        matches!(self, Self::Listen { cause, .. } if cause.kind() == io::ErrorKind::AddrInUse)
    }
}
