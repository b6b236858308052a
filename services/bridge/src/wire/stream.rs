//! TCP connections and serial devices.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use headland_link::HostPort;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc::{self, Receiver, Sender};
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_serial::SerialPortBuilderExt;

use super::line::{Teller, discard};
use super::{Incoming, Outgoing, Peer};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

/// A vehicle that loses power never closes its connection, so a silent one is made anew.
const IDLE_TIMEOUT: Duration = Duration::from_secs(10);

const MAX_CONNECTIONS: usize = 1024;
const QUEUE: usize = 256;
const CHUNK_BYTES: usize = 4096;

pub async fn dial(
    at: &HostPort,
    teller: &Teller,
    to_send: &mut Receiver<Outgoing>,
) -> io::Result<()> {
    let connected = timeout(CONNECT_TIMEOUT, TcpStream::connect((at.host.as_str(), at.port))).await;
    let stream = connected.map_err(|_| io::Error::other("it does not answer"))??;
    stream.set_nodelay(true)?;
    discard(to_send);
    teller.tell(Incoming::Up).await;
    relay(stream, Peer::Only, IDLE_TIMEOUT, teller, to_send).await
}

pub async fn serial(
    path: &str,
    baud: u32,
    teller: &Teller,
    to_send: &mut Receiver<Outgoing>,
) -> io::Result<()> {
    let stream = tokio_serial::new(path, baud).open_native_async()?;
    discard(to_send);
    teller.tell(Incoming::Up).await;
    // Opening a device again resets some boards, and one that is unplugged gives an error.
    relay(stream, Peer::Only, Duration::MAX, teller, to_send).await
}

pub async fn listen(
    at: &HostPort,
    teller: &Teller,
    to_send: &mut Receiver<Outgoing>,
) -> io::Result<()> {
    let listener = TcpListener::bind((at.host.as_str(), at.port)).await?;
    discard(to_send);
    teller.tell(Incoming::Up).await;
    let mut queues: BTreeMap<Peer, Sender<Outgoing>> = BTreeMap::new();
    let mut connections = JoinSet::new();
    loop {
        tokio::select! {
            accepted = listener.accept(), if connections.len() < MAX_CONNECTIONS => {
                let (stream, from) = accepted?;
                let _ = stream.set_nodelay(true);
                let (peer, teller) = (Peer::At(from), teller.clone());
                let (queue, mut own) = mpsc::channel(QUEUE);
                queues.insert(peer, queue);
                connections.spawn(async move {
                    relay(stream, peer, IDLE_TIMEOUT, &teller, &mut own).await
                });
            }
            Some(_) = connections.join_next() => queues.retain(|_, queue| !queue.is_closed()),
            outgoing = to_send.recv() => match outgoing {
                Some(Outgoing::Bytes(peer, bytes)) => {
                    let _ = queues.get(&peer).map(|it| it.try_send(Outgoing::Bytes(peer, bytes)));
                }
                Some(Outgoing::Message { .. }) => {}
                None => break,
            },
        }
    }
    drop((listener, queues));
    connections.join_all().await;
    Ok(())
}

async fn relay(
    stream: impl AsyncRead + AsyncWrite,
    peer: Peer,
    idle: Duration,
    teller: &Teller,
    to_send: &mut Receiver<Outgoing>,
) -> io::Result<()> {
    teller.tell(Incoming::Opened(peer)).await;
    let (mut reader, mut writer) = tokio::io::split(stream);
    let read = async {
        let mut buffer = [0; CHUNK_BYTES];
        loop {
            let silence = |_| io::Error::other(format!("nothing came for {} s", idle.as_secs()));
            match timeout(idle, reader.read(&mut buffer)).await.map_err(silence)?? {
                0 => return Err(io::Error::other("the other end has closed it")),
                length => teller.tell(Incoming::Bytes(peer, buffer[..length].to_vec())).await,
            }
        }
    };
    let write = async {
        // After a failed write the reader goes on, so that what has arrived is not lost.
        let mut is_writable = true;
        while let Some(outgoing) = to_send.recv().await {
            if let (Outgoing::Bytes(_, bytes), true) = (outgoing, is_writable) {
                is_writable = writer.write_all(&bytes).await.is_ok();
            }
        }
    };
    let outcome = tokio::select! {
        outcome = read => outcome,
        () = write => Ok(()),
    };
    teller.tell(Incoming::Closed(peer)).await;
    outcome
}
