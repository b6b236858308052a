//! Real endpoints, each kept open by a task on the bridge's own thread.

use std::io;
use std::pin::Pin;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use headland_link::Endpoint;
use headland_service::Bell;
use tokio::sync::mpsc::{self, Receiver, UnboundedReceiver, UnboundedSender};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout};

use super::line::{Teller, line};
use super::{Incoming, Opener, Outgoing, Wire, broker, stream, udp};

const FIRST_RETRY: Duration = Duration::from_millis(100);
const SLOWEST_RETRY: Duration = Duration::from_secs(1);

/// For a closed wire's last words to go out.
const FAREWELL: Duration = Duration::from_millis(500);

type Task = Pin<Box<dyn Future<Output = ()> + Send>>;

/// Opens ports, connections, serial devices and brokers. Dropping it waits for their last words.
#[derive(Default)]
pub struct Sockets {
    /// Started with the first link.
    worker: Option<(UnboundedSender<Task>, JoinHandle<()>)>,
}

impl Opener for Sockets {
    fn open(&mut self, endpoint: &Endpoint, filters: Vec<String>, bell: Bell) -> Box<dyn Wire> {
        let (near, teller, to_send) = line(bell);
        let endpoint = endpoint.clone();
        let task = Box::pin(async move {
            let farewell = async {
                teller.dropped().await;
                sleep(FAREWELL).await;
            };
            tokio::select! {
                () = keep_open(&endpoint, &filters, &teller, to_send) => {}
                () = farewell => {}
            }
        });
        if self.worker.is_none() {
            let started = start().inspect_err(|cause| tracing::error!("no link can open: {cause}"));
            self.worker = started.ok();
        }
        if let Some((tasks, _)) = &self.worker {
            let _ = tasks.send(task);
        }
        Box::new(near)
    }
}

impl Drop for Sockets {
    fn drop(&mut self) {
        if let Some((tasks, thread)) = self.worker.take() {
            drop(tasks);
            let _ = thread.join();
        }
    }
}

fn start() -> io::Result<(UnboundedSender<Task>, JoinHandle<()>)> {
    let (sender, tasks) = mpsc::unbounded_channel();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let work = move || {
        runtime.block_on(run(tasks));
        runtime.shutdown_background();
    };
    Ok((sender, thread::Builder::new().name("links".into()).spawn(work)?))
}

async fn run(mut tasks: UnboundedReceiver<Task>) {
    let mut running = JoinSet::new();
    while let Some(task) = tasks.recv().await {
        while running.try_join_next().is_some() {}
        running.spawn(task);
    }
    let _ = timeout(FAREWELL, running.join_all()).await;
}

/// Each way of serving ends well only when the service has dropped the wire.
async fn keep_open(
    endpoint: &Endpoint,
    filters: &[String],
    teller: &Teller,
    mut to_send: Receiver<Outgoing>,
) {
    let mut retry = FIRST_RETRY;
    while !to_send.is_closed() {
        let (began, to_send) = (Instant::now(), &mut to_send);
        let served = match endpoint {
            Endpoint::UdpIn(at) => udp::listen(at, teller, to_send).await,
            Endpoint::UdpOut(at) => udp::dial(at, teller, to_send).await,
            Endpoint::TcpIn(at) => stream::listen(at, teller, to_send).await,
            Endpoint::TcpOut(at) => stream::dial(at, teller, to_send).await,
            Endpoint::Serial { path, baud } => stream::serial(path, *baud, teller, to_send).await,
            Endpoint::Broker(at, entry) => broker::join(at, entry, filters, teller, to_send).await,
        };
        let Err(cause) = served else { return };
        teller.tell(Incoming::Down(cause.to_string())).await;
        retry = if began.elapsed() > SLOWEST_RETRY { FIRST_RETRY } else { retry };
        sleep(retry).await;
        retry = SLOWEST_RETRY.min(retry * 2);
    }
}
