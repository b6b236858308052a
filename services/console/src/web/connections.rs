//! Takes connections. None that is idle, slow or stalled can keep another out.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;

use crate::lock;

/// With one more, the connection that has gone longest without a request is closed.
const MAX_CONNECTIONS: usize = 256;
const MAX_HEAD_BYTES: usize = 64 << 10;

/// For a handshake, and for the head of the next request.
const PATIENCE: Duration = Duration::from_secs(30);

/// The first byte of a TLS handshake.
const HANDSHAKE: u8 = 0x16;
const NOT_TLS: &[u8] = b"HTTP/1.1 400 Bad Request\r\ncontent-type: text/plain\r\n\
    connection: close\r\n\r\nThis console speaks HTTPS. Begin its address with https://\n";

type LastUsed = Arc<Mutex<Instant>>;

pub(super) async fn accept(
    listener: TcpListener,
    tls: Option<Arc<rustls::ServerConfig>>,
    router: Router,
) {
    let mut open: Vec<(LastUsed, JoinHandle<_>)> = Vec::new();
    loop {
        let (stream, peer) = match listener.accept().await {
            Ok(accepted) => accepted,
            Err(cause) => {
                tracing::warn!("the console cannot take a connection: {cause}");
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        open.retain(|(_, task)| !task.is_finished());
        if open.len() >= MAX_CONNECTIONS
            && let Some(idlest) = (0..open.len()).min_by_key(|&index| *lock(&open[index].0))
        {
            open.swap_remove(idlest).1.abort();
        }
        let used = Arc::new(Mutex::new(Instant::now()));
        let caller = Caller { peer, router: router.clone(), used: Arc::clone(&used) };
        open.push((used, tokio::spawn(caller.greet(stream, tls.clone()))));
    }
}

struct Caller {
    peer: SocketAddr,
    router: Router,
    used: LastUsed,
}

impl Caller {
    /// However a connection ends, there is nobody left to tell.
    async fn greet(
        self,
        mut stream: TcpStream,
        tls: Option<Arc<rustls::ServerConfig>>,
    ) -> Option<()> {
        stream.set_nodelay(true).ok()?;
        let Some(tls) = tls else { return self.answer(stream).await };
        let mut head = [0; 4096];
        timeout(PATIENCE, stream.peek(&mut head[..1])).await.ok()?.ok()?;
        if head[0] != HANDSHAKE {
            // To close with the request unread would reset the connection, answer and all.
            let _request_bytes = stream.read(&mut head).await.ok()?;
            return stream.write_all(NOT_TLS).await.ok();
        }
        self.answer(timeout(PATIENCE, TlsAcceptor::from(tls).accept(stream)).await.ok()?.ok()?)
            .await
    }

    async fn answer(self, stream: impl AsyncRead + AsyncWrite + Unpin) -> Option<()> {
        let Self { peer, router, used } = self;
        let routes = TowerToHyperService::new(router);
        let service = service_fn(move |mut request: hyper::Request<hyper::body::Incoming>| {
            request.extensions_mut().insert(peer);
            *lock(&used) = Instant::now();
            routes.call(request)
        });
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_buf_size(MAX_HEAD_BYTES);
        http.serve_connection(TokioIo::new(stream), service).await.ok()
    }
}
