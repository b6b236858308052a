//! A real broker behind a cable that a test can cut, and an observer plugged straight into it.

use std::net::SocketAddr;
use std::time::Duration;

use headland_broker::{Broker, Limits};
use headland_protocol::{Filter, Message, Site};
use headland_runtime::{BrokerUrl, Client, Running, Store};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;

use crate::probe::{Diary, name};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, future).await.expect("waited in vain")
}

pub async fn until(is_so: impl Fn() -> bool) {
    soon(async {
        while !is_so() {
            tokio::time::sleep(Duration::from_millis(2)).await;
        }
    })
    .await;
}

pub struct LiveSite {
    /// Through the cable. Its port stays ours while brokers come and go.
    pub url: BrokerUrl,
    pub observer: Client,
    pub diary: Diary,
    broker: Broker,
    far_end: watch::Sender<Option<SocketAddr>>,
}

impl LiveSite {
    pub async fn start() -> Self {
        let (broker, observer) = broker().await;
        let far_end = watch::Sender::new(Some(broker.address()));
        let near_end = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = near_end.local_addr().unwrap().into();
        tokio::spawn(cable(near_end, far_end.subscribe()));
        Self { url, observer, diary: Diary::default(), broker, far_end }
    }

    pub fn cut(&self) {
        self.far_end.send_replace(None);
    }

    pub fn mend(&self) {
        self.far_end.send_replace(Some(self.broker.address()));
    }

    pub async fn restart_broker(&mut self) {
        (self.broker, self.observer) = broker().await;
        self.mend();
    }

    /// A probe that is subscribed, and has said so.
    pub async fn probe(&mut self, filters: &[Filter], store: Option<&Store>) -> Running {
        let blueprint = self.diary.probe(filters);
        let running = Running::start(blueprint, &self.url, &Site::default(), store).unwrap();
        soon(running.connected()).await;
        self.hear("probe up").await;
        running
    }

    pub fn publish(&self, message: &Message) {
        self.observer.publish(&Site::default(), message);
    }

    pub async fn next(&mut self, is_wanted: impl Fn(&Message) -> bool) -> Vec<Message> {
        let mut heard = Vec::new();
        soon(async {
            while !heard.last().is_some_and(&is_wanted) {
                heard
                    .extend(self.observer.recv().await.open(&Site::default()).and_then(Result::ok));
            }
        })
        .await;
        heard
    }

    /// The names of all messages up to and including the wanted one.
    pub async fn hear(&mut self, wanted: &str) -> Vec<String> {
        self.next(|message| name(message) == wanted).await.iter().map(name).collect()
    }
}

async fn broker() -> (Broker, Client) {
    let limits = Limits { router_timeout: PATIENCE, ..Limits::default() };
    let broker = Broker::bind(([127, 0, 0, 1], 0).into(), limits).await.unwrap();
    let observer = Client::connect(&broker.address().into(), vec!["#".to_owned()]).await.unwrap();
    (broker, observer)
}

async fn cable(near_end: TcpListener, far_end: watch::Receiver<Option<SocketAddr>>) {
    while let Ok((mut near, _)) = near_end.accept().await {
        let mut far_end = far_end.clone();
        let Some(address) = *far_end.borrow_and_update() else { continue };
        tokio::spawn(async move {
            let Ok(mut far) = TcpStream::connect(address).await else { return };
            tokio::select! {
                biased;
                _ = far_end.changed() => {}
                _ = tokio::io::copy_bidirectional(&mut near, &mut far) => {}
            }
        });
    }
}
