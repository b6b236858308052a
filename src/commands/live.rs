//! What the commands that run in real time have in common.

use std::future::{Future, poll_fn};
use std::net::{SocketAddr, ToSocketAddrs};
use std::task::Poll;

use anyhow::{Context, Result};
use headland_runtime::Running;
use tokio::task::JoinSet;

pub fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build()?;
    let outcome = runtime.block_on(work);
    runtime.shutdown_background();
    outcome
}

/// Resolves on Ctrl-C or a request to terminate, either of which is caught from this call on.
#[cfg(unix)]
pub fn signalled() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    // Closing the terminal stops the vehicles too; under `nohup` there is none to close.
    let is_on_terminal = std::io::IsTerminal::is_terminal(&std::io::stderr());
    let kind = if is_on_terminal { SignalKind::hangup() } else { SignalKind::terminate() };
    let mut hangup = signal(kind)?;
    Ok(async move {
        tokio::select! {
            _ = hangup.recv() => {}
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Resolves on Ctrl-C, which is caught from this call on.
#[cfg(windows)]
pub fn signalled() -> Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { _ = interrupt.recv().await })
}

pub fn resolve(flag: &str, address: &str) -> Result<SocketAddr> {
    let context = || format!("--{flag} {address:?} is not a usable HOST:PORT");
    address.to_socket_addrs().with_context(context)?.next().with_context(context)
}

/// Resolves when one of the services has failed.
pub async fn first_failure(services: &mut [Running]) -> headland_runtime::Error {
    let mut failures: Vec<_> = services.iter_mut().map(|it| Box::pin(it.failed())).collect();
    poll_fn(|context| {
        let mut polls = failures.iter_mut().map(|failure| failure.as_mut().poll(context));
        polls.find(Poll::is_ready).unwrap_or(Poll::Pending)
    })
    .await
}

/// Stops services side by side.
pub async fn stop(services: impl IntoIterator<Item = Running>) {
    JoinSet::from_iter(services.into_iter().map(Running::stop)).join_all().await;
}
