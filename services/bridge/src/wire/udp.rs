//! Datagrams.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};

use headland_link::HostPort;
use tokio::net::{UdpSocket, lookup_host};
use tokio::sync::mpsc::Receiver;

use super::line::{Teller, discard};
use super::{Incoming, Outgoing, Peer};

const MAX_DATAGRAM_BYTES: usize = 65_536;

pub async fn listen(
    at: &HostPort,
    teller: &Teller,
    to_send: &mut Receiver<Outgoing>,
) -> io::Result<()> {
    let socket = UdpSocket::bind(resolve(at).await?).await?;
    relay(&socket, None, teller, to_send).await
}

pub async fn dial(
    at: &HostPort,
    teller: &Teller,
    to_send: &mut Receiver<Outgoing>,
) -> io::Result<()> {
    let far = resolve(at).await?;
    let near = match far.ip() {
        ip if ip.is_loopback() => ip,
        ip if ip.is_ipv4() => Ipv4Addr::UNSPECIFIED.into(),
        _ => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = UdpSocket::bind((near, 0)).await?;
    relay(&socket, Some(far), teller, to_send).await
}

/// Nothing tells whether a datagram has arrived, so of a name's addresses the IPv4 one is taken,
/// which is what vehicles mostly have.
async fn resolve(at: &HostPort) -> io::Result<SocketAddr> {
    let found = lookup_host((at.host.as_str(), at.port)).await?.min_by_key(SocketAddr::is_ipv6);
    found.ok_or_else(|| io::Error::other("the host has no address"))
}

async fn relay(
    socket: &UdpSocket,
    far: Option<SocketAddr>,
    teller: &Teller,
    to_send: &mut Receiver<Outgoing>,
) -> io::Result<()> {
    discard(to_send);
    teller.tell(Incoming::Up).await;
    if far.is_some() {
        teller.tell(Incoming::Opened(Peer::Only)).await;
    }
    let write = async {
        while let Some(outgoing) = to_send.recv().await {
            let (to, bytes) = match (outgoing, far) {
                (Outgoing::Bytes(_, bytes), Some(to)) => (to, bytes),
                (Outgoing::Bytes(Peer::At(to), bytes), None) => (to, bytes),
                _ => continue,
            };
            // One peer that cannot be reached must not close the port for the others.
            let _ = socket.send_to(&bytes, to).await;
        }
    };
    tokio::select! {
        () = write => Ok(()),
        cause = read(socket, far, teller) => Err(cause),
    }
}

async fn read(socket: &UdpSocket, far: Option<SocketAddr>, teller: &Teller) -> io::Error {
    let mut buffer = vec![0; MAX_DATAGRAM_BYTES];
    loop {
        match socket.recv_from(&mut buffer).await {
            Ok((length, from)) if far.is_none_or(|far| far.ip() == from.ip()) => {
                let peer = far.map_or(Peer::At(from), |_| Peer::Only);
                teller.tell(Incoming::Bytes(peer, buffer[..length].to_vec())).await;
            }
            Ok(_) => {}
            // How Windows tells that an earlier datagram found nobody.
            Err(cause) if cause.kind() == ErrorKind::ConnectionReset => {}
            Err(cause) => return cause,
        }
    }
}
