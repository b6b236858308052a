//! The broker's thread, from its start to its end, and the handle on it.

use std::net::SocketAddr;
use std::sync::Arc;

use headland_access::{Login, Role};
use headland_protocol::Site;
use tokio::runtime::Builder;
use tokio::sync::oneshot;
use tokio::task::JoinSet;
use tokio::time::timeout;

use crate::connection::Shared;
use crate::exchange::router::{self, Link, Router};
use crate::exchange::{Exchange, Intake, Request};
use crate::gate::Gate;
use crate::listener::{Listener, Tls};
use crate::{Error, Limits, Setup};

/// A running broker. Dropping it starts a shutdown without waiting for its end.
///
/// It has a thread of its own, so that a busy service in the same process delays no message.
#[derive(Debug)]
pub struct Broker {
    addresses: Addresses,
    gate: Arc<Gate>,
    stop: oneshot::Sender<()>,
    /// `None` once the outcome has been taken.
    outcome: Option<oneshot::Receiver<Result<(), Error>>>,
}

#[derive(Debug, Clone, Copy)]
struct Addresses {
    first: SocketAddr,
    tls: Option<SocketAddr>,
}

impl Broker {
    /// Starts a broker on a loopback address, for anybody and without TLS.
    pub async fn bind(address: SocketAddr, limits: Limits) -> Result<Broker, Error> {
        Self::start(Setup { plain: Some(address), limits, ..Setup::default() }).await
    }

    /// Starts a broker, which is serving when this returns.
    pub async fn start(setup: Setup) -> Result<Broker, Error> {
        Self::start_on_router(setup, || router::spawn()("exchange")).await
    }

    async fn start_on_router(
        setup: Setup,
        link: impl FnOnce() -> Result<Link, Error> + Send + 'static,
    ) -> Result<Broker, Error> {
        setup.check()?;
        let limits = Arc::new(setup.limits);
        let gate = Arc::new(Gate::new(setup.users, Arc::clone(&limits)));
        let (ready, serving) = oneshot::channel();
        let (stop, stopped) = oneshot::channel();
        let (ended, outcome) = oneshot::channel();
        let its_gate = Arc::clone(&gate);
        let run = move || {
            let runtime = Builder::new_current_thread().enable_all().build();
            let mut builder = Builder::new_multi_thread();
            builder.worker_threads(1).thread_name("handshakes");
            let handshakes = setup.tls.as_ref().map(|_| builder.build()).transpose();
            let handshakes = handshakes.map_err(Error::Start)?;
            runtime.map_err(Error::Start)?.block_on(async {
                let plain = setup.plain.map(|address| Listener::bind(address, None));
                let tls = setup.tls.zip(handshakes.as_ref()).map(|((address, config), runtime)| {
                    let tls = Tls { acceptor: config.into(), thread: runtime.handle().clone() };
                    Listener::bind(address, Some(tls))
                });
                let listeners = [plain.transpose()?, tls.transpose()?];
                serve(listeners, limits, its_gate, link, ready, stopped).await
            })
        };
        // The runtimes are dropped, and every socket with them, before the outcome is told.
        let thread = std::thread::Builder::new().name("broker".to_owned());
        thread.spawn(move || ended.send(run())).map_err(Error::Start)?;
        match serving.await {
            Ok(addresses) => Ok(Broker { addresses, gate, stop, outcome: Some(outcome) }),
            Err(_) => Err(outcome.await.ok().and_then(Result::err).unwrap_or(Error::Stopped)),
        }
    }

    /// The address that it listens on: the plain one, unless there is only TLS.
    pub fn address(&self) -> SocketAddr {
        self.addresses.first
    }

    /// Where it serves TLS.
    pub fn tls_address(&self) -> Option<SocketAddr> {
        self.addresses.tls
    }

    /// A login for a client in this process, which lasts as long as the broker and is stored
    /// nowhere. `None` if the broker needs no logins.
    pub fn issue(&self, site: Site, role: Role) -> Result<Option<Login>, headland_access::Error> {
        self.gate.issue(site, role)
    }

    /// Resolves only if the broker can no longer serve, by which time it has closed its port and
    /// all connections. Cancel-safe.
    pub async fn failed(&mut self) -> Error {
        let Some(outcome) = &mut self.outcome else { return Error::Stopped };
        let outcome = outcome.await;
        self.outcome = None;
        outcome.ok().and_then(Result::err).unwrap_or(Error::Stopped)
    }

    /// Delivers what is in flight, for at most twice [`Limits::close_timeout`], and then closes.
    pub async fn shutdown(self) {
        drop(self.stop);
        if let Some(outcome) = self.outcome
            && let Ok(Err(error)) = outcome.await
        {
            tracing::warn!(%error, "the broker failed before it could shut down");
        }
    }
}

/// The ports are bound before this, because a router's thread cannot be ended once it has started.
async fn serve(
    [plain, tls]: [Option<Listener>; 2],
    limits: Arc<Limits>,
    gate: Arc<Gate>,
    link: impl FnOnce() -> Result<Link, Error>,
    ready: oneshot::Sender<Addresses>,
    stopped: oneshot::Receiver<()>,
) -> Result<(), Error> {
    let first = plain.as_ref().or(tls.as_ref()).ok_or(Error::NoAddress)?.address;
    let router = Router::open(link()?, Arc::clone(&limits)).await?;
    let (intake, queue) = Intake::new(&limits);
    let exchange = tokio::spawn(Exchange::new(router, Arc::clone(&limits)).run(queue));
    let _ = ready.send(Addresses { first, tls: tls.as_ref().map(|it| it.address) });

    let shared = Shared { limits, gate, intake };
    let Shared { limits, gate, intake } = &shared;
    let listen = async |listener: Option<Listener>, connections: &mut JoinSet<()>| match listener {
        Some(listener) => listener.run(connections, &shared).await,
        None => std::future::pending().await,
    };
    let until_shut_down = async {
        let (mut plain_connections, mut tls_connections) = (JoinSet::new(), JoinSet::new());
        tokio::select! {
            never = listen(plain, &mut plain_connections) => match never {},
            never = listen(tls, &mut tls_connections) => match never {},
            never = gate.follow() => match never {},
            _ = stopped => {}
        }
        let _ = timeout(limits.close_timeout, intake.quiet()).await;
        let deliver = async {
            let _ = intake.tell(Request::Shutdown).await;
            for mut connections in [plain_connections, tls_connections] {
                while connections.join_next().await.is_some() {}
            }
        };
        let _ = timeout(limits.close_timeout, deliver).await;
    };
    tokio::select! {
        () = until_shut_down => Ok(()),
        ended = exchange => Err(ended.ok().and_then(Result::err).unwrap_or(Error::Stopped)),
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    use tokio::net::TcpStream;

    use super::*;

    const PATIENCE: Duration = Duration::from_secs(60);

    fn loopback(limits: Limits) -> Setup {
        Setup { plain: Some(([127, 0, 0, 1], 0).into()), limits, ..Setup::default() }
    }

    #[tokio::test]
    async fn an_idle_broker_whose_router_dies_fails_and_closes_its_sockets() {
        let open = router::spawn();
        let (link, (mut unguarded, _rx)) = (open("exchange").unwrap(), open("other").unwrap());
        let mut broker =
            Broker::start_on_router(loopback(Limits::default()), || Ok(link)).await.unwrap();
        let mut client = TcpStream::connect(broker.address()).await.unwrap();
        client.write_all(b"\x10\x0c\0\x04MQTT\x04\x02\0\0\0\0").await.unwrap();
        client.read_exact(&mut [0; 4]).await.unwrap();

        // The router panics on this topic, which no client can bring to it.
        unguarded.publish("é", "x").unwrap();

        let error = timeout(PATIENCE, broker.failed()).await.unwrap();
        assert!(matches!(error, Error::RouterDied), "{error}");
        assert!(!matches!(timeout(PATIENCE, client.read(&mut [0])).await.unwrap(), Ok(1..)));
        broker.shutdown().await;
    }

    #[tokio::test]
    async fn a_router_that_lives_but_returns_no_message_is_a_failure() {
        let open = router::spawn();
        let ((tx, _answers), (_tx, rx)) = (open("one").unwrap(), open("other").unwrap());
        let limits = Limits { router_timeout: Duration::from_millis(50), ..Limits::default() };
        let error = Broker::start_on_router(loopback(limits), || Ok((tx, rx))).await.unwrap_err();
        assert!(matches!(error, Error::RouterSilent(_)), "{error}");
    }
}
