//! Accepts sockets. Nothing that a client does or leaves undone can hold it up or end it.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;

use crate::Error;
use crate::connection::{self, Shared};

/// A whole fleet reconnects at once after a restart.
const BACKLOG: u32 = 4096;
/// Accepting fails mostly for want of file descriptors, which takes a while to pass.
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

/// A listener's certificate, and the thread for its handshakes, whose arithmetic would otherwise
/// hold up messages.
#[derive(Clone)]
pub struct Tls {
    pub acceptor: TlsAcceptor,
    pub thread: Handle,
}

pub struct Listener {
    socket: TcpListener,
    tls: Option<Tls>,
    pub address: SocketAddr,
}

impl Listener {
    pub fn bind(address: SocketAddr, tls: Option<Tls>) -> Result<Self, Error> {
        let bind = || {
            let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            // Lets a restart reuse the port at once. On Windows it would let two brokers share it.
            socket.set_reuseaddr(cfg!(unix))?;
            // Inherited by each client's socket: it frees those that vanish without a keep-alive.
            socket.set_keepalive(true)?;
            socket.bind(address)?;
            let socket = socket.listen(BACKLOG)?;
            Ok(Self { address: socket.local_addr()?, socket, tls })
        };
        bind().map_err(|cause| Error::Listen { address, cause })
    }

    /// Gives each socket a task in `connections`.
    pub async fn run(self, connections: &mut JoinSet<()>, shared: &Shared) -> Infallible {
        let limits = &shared.limits;
        // Sockets that are closing count too; they get as much room as those that are opening.
        let most_sockets = limits.connections.saturating_add(limits.handshakes.saturating_mul(2));
        let mut handshakes = VecDeque::<oneshot::Sender<Infallible>>::new();
        loop {
            let (stream, peer) = match self.socket.accept().await {
                Ok(accepted) => accepted,
                Err(error) => {
                    tracing::warn!(%error, "the broker cannot accept a connection");
                    sleep(ACCEPT_RETRY).await;
                    continue;
                }
            };
            while connections.try_join_next().is_some() {}
            if connections.len() >= most_sockets {
                if shared.gate.may_warn() {
                    tracing::warn!(%peer, "client refused: too many sockets are open");
                }
                continue;
            }
            // The oldest gives way, so that silent sockets cannot lock real clients out.
            handshakes.retain(|handshake| !handshake.is_closed());
            if handshakes.len() >= limits.handshakes {
                handshakes.pop_front();
            }
            let (place, displaced) = oneshot::channel();
            handshakes.push_back(place);
            let limit = limits.handshake_timeout;
            let patience = async move { _ = timeout(limit, displaced).await };
            let shared = shared.clone();
            match self.tls.clone() {
                Some(tls) => {
                    let opening = open_tls(stream, tls);
                    connections.spawn(connection::serve(opening, patience, peer, shared))
                }
                None => connections.spawn(connection::serve(open(stream), patience, peer, shared)),
            };
        }
    }
}

/// Readies an accepted socket for MQTT.
async fn open(stream: TcpStream) -> io::Result<TcpStream> {
    // With Nagle's algorithm a small packet can wait 40 ms for the acknowledgement of the last.
    stream.set_nodelay(true)?;
    Ok(stream)
}

async fn open_tls(stream: TcpStream, tls: Tls) -> io::Result<TlsStream<TcpStream>> {
    // A set ends its task when it is dropped, as it is when patience runs out.
    let mut handshake = JoinSet::new();
    handshake.spawn_on(async move { tls.acceptor.accept(open(stream).await?).await }, &tls.thread);
    handshake.join_next().await.ok_or(io::ErrorKind::Interrupted)??
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn an_accepted_socket_sends_small_packets_at_once() {
        let listener = Listener::bind(([127, 0, 0, 1], 0).into(), None).unwrap();
        let _client = TcpStream::connect(listener.address).await.unwrap();
        let (stream, _) = listener.socket.accept().await.unwrap();
        assert!(open(stream).await.unwrap().nodelay().unwrap());
    }
}
