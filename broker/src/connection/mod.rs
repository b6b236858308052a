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
use crate::gate::{Account, Gate};
use crate::message::Message;
use crate::outbox::Outbox;
use crate::wire::{Reader, Version, Writer};

/// Of a name that nobody has checked.
const LOGGED_CHARS: usize = 160;

/// What every connection is given.
#[derive(Clone)]
pub struct Shared {
    pub limits: Arc<Limits>,
    pub gate: Arc<Gate>,
    pub intake: Intake,
}

struct Connection<S> {
    reader: Reader<ReadHalf<S>>,
    writer: Writer<WriteHalf<S>>,
    version: Version,
    peer: SocketAddr,
    shared: Shared,
}

/// Serves one client to the end.
///
/// `opening` yields the stream. It runs in the connection's own task, and like the CONNECT is given
/// up when `patience` resolves, so a transport may shake hands in it without holding up anybody.
pub async fn serve<S: AsyncRead + AsyncWrite>(
    opening: impl Future<Output = std::io::Result<S>>,
    patience: impl Future<Output = ()>,
    peer: SocketAddr,
    shared: Shared,
) {
    let Shared { limits, gate, intake } = &shared;
    let handshake = async {
        let (read, write) = tokio::io::split(opening.await.map_err(|_| Ending::Lost)?);
        let mut reader = Reader::new(read, limits, intake.activity.clone());
        let greeting = handshake::greet(reader.frame(None).await?, limits)?;
        let writer = Writer::new(write, greeting.version, greeting.packet_bytes);
        let user = greeting.verdict.as_ref().ok().and_then(|client| client.login.as_ref());
        let user = user.map(|login| login.user.chars().take(LOGGED_CHARS).collect::<String>());
        let verdict = async { admit(gate, greeting.verdict?).await }.await;
        Ok((reader, writer, greeting.version, user, verdict))
    };
    let greeted = tokio::select! {
        biased;
        greeted = handshake => greeted,
        () = patience => Err(Ending::Protocol("no CONNECT in time")),
    };
    let (reader, writer, version, user, verdict) = match greeted {
        Ok(greeted) => greeted,
        Err(ending) => return debug!(%peer, "no handshake: {ending}"),
    };
    let mut connection = Connection { reader, writer, version, peer, shared };
    let served = match verdict {
        Ok((client, account)) => connection.session(client, account).await,
        Err(refusal) => Err(refusal),
    };
    if let Err(refusal) = served {
        if connection.shared.gate.may_warn() {
            warn!(user, %peer, "client refused: {refusal}");
        }
        connection.writer.put(refusal.packet(version));
        connection.close(None).await;
    }
}

/// Finds a client's account, and holds its last will to the same rules as any message.
async fn admit(gate: &Gate, mut client: Client) -> Result<(Client, Arc<Account>), Refusal> {
    let refusal = if client.login.is_some() { Refusal::WrongLogin } else { Refusal::NoLogin };
    let account = gate.admit(client.login.take()).await.ok_or(refusal)?;
    if let Some(will) = &mut client.will {
        if !account.may_publish(&will.topic) {
            return Err(Refusal::ForbiddenWill);
        }
        will.retain &= account.may_retain(&will.topic);
    }
    // Or else a flood could be made of connections, each with its will.
    let _ = account.pay(1, client.will.as_ref().map_or(0, Message::size)).await;
    Ok((client, account))
}

impl<S: AsyncRead + AsyncWrite> Connection<S> {
    async fn session(&mut self, client: Client, account: Arc<Account>) -> Result<(), Refusal> {
        let Client { id, will, silence, receive_maximum, .. } = client;
        let Shared { limits, gate, intake } = &self.shared;
        let outbox = Arc::new(Outbox::new(limits, receive_maximum));
        let applicant = Applicant {
            account: Arc::clone(&account),
            client_id: id.clone(),
            will,
            outbox: Arc::clone(&outbox),
        };
        let joined = intake.ask(|answer| Request::Join(applicant, answer)).await;
        let session = joined.ok().flatten().ok_or(Refusal::Full)?;
        self.reader.allow(&account.allowance, limits);
        let packet_bytes = limits.packet_bytes.min(account.allowance.packet_bytes);
        let assigned_id = id.is_none().then(|| session.assigned_name());
        self.writer.put(handshake::welcome(assigned_id, packet_bytes));
        let (client, peer) = (id.unwrap_or_else(|| session.assigned_name()), self.peer);
        let user = account.user().map(|_| account.name.as_str());
        debug!(user, client, %peer, "client connected");

        let inbound = Inbound {
            session,
            version: self.version,
            account: &account,
            limits,
            gate,
            intake: &intake.for_one_client(limits),
            outbox: &outbox,
            unreleased: BTreeSet::new(),
            has_warned: false,
        };
        let outbound = async {
            match outbound::run(&outbox, &mut self.writer, limits.stall_timeout).await {
                // A client that has closed its socket may have left messages and a goodbye in it.
                Ending::Lost => std::future::pending().await,
                ending => ending,
            }
        };
        let ending = tokio::select! {
            Err(ending) = inbound.run(&mut self.reader, silence) => ending,
            ending = outbound => ending,
            ending = outbox.abandoned() => ending,
            () = account.revoked() => Ending::Revoked,
        };

        if ending.is_routine() || !gate.may_warn() {
            debug!(user, client, %peer, "client disconnected: {ending}");
        } else {
            warn!(user, client, %peer, "client disconnected: {ending}");
        }
        // This fails only when the exchange is gone, and the session with it.
        let _ = intake.ask(|answer| Request::Leave(session, ending, answer)).await;
        self.close(Some((&outbox, ending))).await;
        Ok(())
    }

    /// Writes the last replies and the reason, and gives the client a moment to hang up.
    async fn close(&mut self, session: Option<(&Outbox, Ending)>) {
        let patience = self.shared.limits.close_timeout;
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
