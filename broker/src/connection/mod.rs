//! The life of one client's connection, over any kind of stream.

mod handshake;
mod inbound;
mod outbound;

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::sync::Arc;

use tokio::io::{AsyncRead, AsyncWrite, ReadHalf, WriteHalf};
use tokio::time::timeout;
use tracing::{debug, warn};

use self::handshake::{Client, Refusal};
use self::inbound::Inbound;
use crate::Limits;
use crate::ending::Ending;
use crate::exchange::{Applicant, Intake, Request};
use crate::outbox::Outbox;
use crate::wire::{Reader, Version, Writer};

struct Connection<S> {
    reader: Reader<ReadHalf<S>>,
    writer: Writer<WriteHalf<S>>,
    version: Version,
    peer: SocketAddr,
    limits: Arc<Limits>,
    intake: Intake,
}

/// Serves one client to the end.
///
/// `opening` yields the stream. It runs in the connection's own task, and like the CONNECT is given
/// up when `patience` resolves, so a transport may shake hands in it without holding up anybody.
pub async fn serve<S: AsyncRead + AsyncWrite>(
    opening: impl Future<Output = std::io::Result<S>>,
    patience: impl Future<Output = ()>,
    peer: SocketAddr,
    limits: Arc<Limits>,
    intake: Intake,
) {
    let handshake = async {
        let (read, write) = tokio::io::split(opening.await.map_err(|_| Ending::Lost)?);
        let mut reader = Reader::new(read, &limits, intake.activity.clone());
        let greeting = handshake::greet(reader.frame(None).await?, &limits)?;
        Ok((reader, write, greeting))
    };
    let greeted = tokio::select! {
        biased;
        greeted = handshake => greeted,
        () = patience => Err(Ending::Protocol("no CONNECT in time")),
    };
    let (reader, write, greeting) = match greeted {
        Ok(greeted) => greeted,
        Err(ending) => return debug!(%peer, "no handshake: {ending}"),
    };
    let version = greeting.version;
    let writer = Writer::new(write, version, greeting.packet_bytes);
    let mut connection = Connection { reader, writer, version, peer, limits, intake };
    let served = match greeting.verdict {
        Ok(client) => connection.session(client).await,
        Err(refusal) => Err(refusal),
    };
    if let Err(refusal) = served {
        warn!(%peer, "client refused: {refusal}");
        connection.writer.put(refusal.packet(version));
        connection.close(None).await;
    }
}

impl<S: AsyncRead + AsyncWrite> Connection<S> {
    async fn session(&mut self, client: Client) -> Result<(), Refusal> {
        let Client { id, will, silence, receive_maximum } = client;
        let outbox = Arc::new(Outbox::new(&self.limits, receive_maximum));
        let applicant = Applicant { client_id: id.clone(), will, outbox: Arc::clone(&outbox) };
        let joined = self.intake.ask(|answer| Request::Join(applicant, answer)).await;
        let session = joined.ok().flatten().ok_or(Refusal::Full)?;
        self.writer
            .put(handshake::welcome(id.is_none().then(|| session.assigned_name()), &self.limits));
        let (client, peer) = (id.unwrap_or_else(|| session.assigned_name()), self.peer);
        debug!(client, %peer, "client connected");

        let inbound = Inbound {
            session,
            version: self.version,
            limits: &self.limits,
            intake: &self.intake,
            outbox: &outbox,
            unreleased: BTreeSet::new(),
        };
        let outbound = async {
            match outbound::run(&outbox, &mut self.writer, self.limits.stall_timeout).await {
                // A client that has closed its socket may have left messages and a goodbye in it.
                Ending::Lost => std::future::pending().await,
                ending => ending,
            }
        };
        let ending = tokio::select! {
            Err(ending) = inbound.run(&mut self.reader, silence) => ending,
            ending = outbound => ending,
            ending = outbox.abandoned() => ending,
        };

        if ending.is_routine() {
            debug!(client, %peer, "client disconnected: {ending}");
        } else {
            warn!(client, %peer, "client disconnected: {ending}");
        }
        // This fails only when the exchange is gone, and the session with it.
        let _ = self.intake.ask(|answer| Request::Leave(session, ending, answer)).await;
        self.close(Some((&outbox, ending))).await;
        Ok(())
    }

    /// Writes the last replies and the reason, and gives the client a moment to hang up.
    async fn close(&mut self, session: Option<(&Outbox, Ending)>) {
        let patience = self.limits.close_timeout;
        let farewell = async {
            if let Some((outbox, ending)) = session {
                outbound::run(outbox, &mut self.writer, patience).await;
                self.writer.put_ending(ending);
            }
            self.writer.finish(patience).await
        };
        let both = async { tokio::join!(farewell, self.reader.discard_the_rest()) };
        let _ = timeout(patience, both).await;
    }
}
