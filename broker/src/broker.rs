//! The broker's thread, from its start to its end, and the handle on it.

use std::net::SocketAddr;
use std::sync::Arc;

use tokio::sync::oneshot;
use tokio::task::JoinSet;
use tokio::time::timeout;

use crate::exchange::router::{self, Link, Router};
use crate::exchange::{Exchange, Intake, Request};
use crate::listener::Listener;
use crate::{Error, Limits};

/// A running broker. Dropping it starts a shutdown without waiting for its end.
///
/// It has a thread of its own, so that a busy service in the same process delays no message.
#[derive(Debug)]
pub struct Broker {
    address: SocketAddr,
    stop: oneshot::Sender<()>,
    /// `None` once the outcome has been taken.
    outcome: Option<oneshot::Receiver<Result<(), Error>>>,
}

impl Broker {
    /// Starts a broker, which is serving when this returns. Port 0 picks a free port.
    pub async fn bind(address: SocketAddr, limits: Limits) -> Result<Broker, Error> {
        Self::bind_to_router(address, limits, || router::spawn()("exchange")).await
    }

    async fn bind_to_router(
        address: SocketAddr,
        limits: Limits,
        link: impl FnOnce() -> Result<Link, Error> + Send + 'static,
    ) -> Result<Broker, Error> {
        limits.check()?;
        let (ready, serving) = oneshot::channel();
        let (stop, stopped) = oneshot::channel();
        let (ended, outcome) = oneshot::channel();
        let run = move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
            // The runtime is dropped, and every socket with it, before the outcome is told.
            let result = runtime.map_err(Error::Start).and_then(|runtime| {
                runtime.block_on(serve(address, Arc::new(limits), link, ready, stopped))
            });
            let _ = ended.send(result);
        };
        std::thread::Builder::new().name("broker".to_owned()).spawn(run).map_err(Error::Start)?;
        let mut broker = Broker { address, stop, outcome: Some(outcome) };
        match serving.await {
            Ok(address) => Ok(Broker { address, ..broker }),
            Err(_) => Err(broker.failed().await),
        }
    }

    /// The address that it listens on.
    pub fn address(&self) -> SocketAddr {
        self.address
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

async fn serve(
    address: SocketAddr,
    limits: Arc<Limits>,
    link: impl FnOnce() -> Result<Link, Error>,
    ready: oneshot::Sender<SocketAddr>,
    stopped: oneshot::Receiver<()>,
) -> Result<(), Error> {
    // The port comes first, because a router's thread cannot be ended once it has started.
    let listener = Listener::bind(address)?;
    let router = Router::open(link()?, Arc::clone(&limits)).await?;
    let (intake, queue) = Intake::new(&limits);
    let exchange = tokio::spawn(Exchange::new(router, Arc::clone(&limits)).run(queue));
    let _ = ready.send(listener.address);

    let until_shut_down = async {
        let mut connections = JoinSet::new();
        tokio::select! {
            never = listener.run(&mut connections, &limits, &intake) => match never {},
            _ = stopped => {}
        }
        let _ = timeout(limits.close_timeout, intake.quiet()).await;
        let deliver = async {
            let _ = intake.tell(Request::Shutdown).await;
            while connections.join_next().await.is_some() {}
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

    fn loopback() -> SocketAddr {
        ([127, 0, 0, 1], 0).into()
    }

    #[tokio::test]
    async fn an_idle_broker_whose_router_dies_fails_and_closes_its_sockets() {
        let open = router::spawn();
        let (link, (mut unguarded, _rx)) = (open("exchange").unwrap(), open("other").unwrap());
        let mut broker =
            Broker::bind_to_router(loopback(), Limits::default(), || Ok(link)).await.unwrap();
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
        let error = Broker::bind_to_router(loopback(), limits, || Ok((tx, rx))).await.unwrap_err();
        assert!(matches!(error, Error::RouterSilent(_)), "{error}");
    }
}
