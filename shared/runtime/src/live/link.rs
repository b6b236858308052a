//! The task that keeps one client connected, and works around the ways of `rumqttc`.

mod entry;
mod inbox;

use std::sync::Arc;
use std::time::Duration;

use headland_protocol::Packet;
use rumqttc::{
    AsyncClient, ConnectReturnCode, ConnectionError, EventLoop, Incoming, LastWill, MqttOptions,
    NetworkOptions, Outgoing, Publish, QoS, SubscribeFilter, SubscribeReasonCode,
};
use tokio::task::{AbortHandle, JoinHandle};
use tokio::time::{sleep, timeout};

use self::inbox::{Inbox, Room};
use super::clock;
use super::session::Session;
use crate::BrokerUrl;

const MAX_PACKET_BYTES: usize = 16 * 1024 * 1024;
const OUTBOX_MESSAGES: usize = 16_384;

const KEEP_ALIVE: Duration = Duration::from_secs(5);
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(4);
const WRITE_TIMEOUT_S: u64 = 15;
const FULL_INBOX_TIMEOUT: Duration = Duration::from_secs(5);
const CLOSE_TIMEOUT: Duration = Duration::from_secs(5);
const GOODBYE_TIMEOUT: Duration = Duration::from_millis(200);
const FIRST_RETRY: Duration = Duration::from_millis(50);
const SLOWEST_RETRY: Duration = Duration::from_millis(500);

/// What a link tells its owner, in order.
#[derive(Debug)]
pub enum Event {
    /// Subscribed, for the first time or again.
    Connected(Session),
    /// The room is to be dropped when the packet has been handled.
    Packet(Packet, Room),
    /// An outage has begun, for this cause. Failed attempts to end it are not told.
    Lost(String),
}

/// Dropping it cuts the connection, so the last will fires.
#[derive(Debug)]
pub struct Link(JoinHandle<()>);

impl Link {
    /// Starts connecting. `tell` must not block.
    pub fn open(
        broker: &BrokerUrl,
        name: &str,
        filters: Vec<String>,
        will: Option<LastWill>,
        tell: impl Fn(Event) + Send + Sync + 'static,
    ) -> Self {
        // The suffix keeps two processes from throwing each other out. It stays the same across
        // reconnections, so that a half-dead connection is ended then and fires no will later.
        let client_id = format!("headland-{name}-{:08x}", clock::entropy() as u32);
        let mut options = match entry::options(broker, client_id) {
            Ok(options) => options,
            Err(error) => {
                return Self(tokio::spawn(async move { tell(Event::Lost(error.to_string())) }));
            }
        };
        options.set_clean_session(true).set_keep_alive(KEEP_ALIVE);
        options.set_max_packet_size(MAX_PACKET_BYTES, MAX_PACKET_BYTES);
        if let Some(will) = will {
            options.set_last_will(will);
        }
        let inbox = Inbox::new(&filters, tell);
        Self(tokio::spawn(Task { options, filters, inbox }.run()))
    }

    /// Cuts the connection from another thread.
    pub fn cutter(&self) -> AbortHandle {
        self.0.abort_handle()
    }

    /// Ends cleanly, and says whether the broker has acknowledged all that `session` was given.
    pub async fn close(&mut self, session: &Session) -> bool {
        let close = async { session.say_farewell().await && (&mut self.0).await.is_ok() };
        timeout(CLOSE_TIMEOUT, close).await.unwrap_or(false)
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.0.abort();
    }
}

struct Task {
    options: MqttOptions,
    filters: Vec<String>,
    inbox: Arc<Inbox>,
}

impl Task {
    async fn run(self) {
        let mut retry = FIRST_RETRY;
        for number in 0.. {
            // A new event loop each time: an old one would send what it had queued.
            let (client, mut events) = AsyncClient::new(self.options.clone(), OUTBOX_MESSAGES);
            let mut network = NetworkOptions::new();
            network.set_tcp_nodelay(true);
            network.set_connection_timeout(WRITE_TIMEOUT_S);
            events.set_network_options(network);

            let handshake = timeout(HANDSHAKE_TIMEOUT, self.subscribe(&client, &mut events)).await;
            let outage = match handshake.unwrap_or_else(|_| Err("it does not answer".to_owned())) {
                Ok(early) => {
                    retry = FIRST_RETRY;
                    self.inbox.tell(Event::Connected(Session { client: client.clone(), number }));
                    match self.relay(early, &mut events).await {
                        Ok(()) => return say_goodbye(&client, &mut events).await,
                        Err(cause) => Some(cause),
                    }
                }
                Err(cause) => (number == 0).then_some(cause),
            };
            drop(events);
            if let Some(cause) = outage {
                self.inbox.tell(Event::Lost(cause));
            }
            sleep(retry).await;
            retry = SLOWEST_RETRY.min(retry * 2);
            // There is no use in a connection until the owner has caught up.
            self.inbox.emptied().await;
        }
    }

    /// Connects and subscribes. A broker may deliver a message before it confirms.
    async fn subscribe(
        &self,
        client: &AsyncClient,
        events: &mut EventLoop,
    ) -> Result<Option<Publish>, String> {
        loop {
            match next(events).await? {
                Some(Incoming::ConnAck(_)) if self.filters.is_empty() => return Ok(None),
                Some(Incoming::ConnAck(_)) => {
                    let filter =
                        |path: &String| SubscribeFilter::new(path.clone(), QoS::AtLeastOnce);
                    let sent = client.try_subscribe_many(self.filters.iter().map(filter));
                    sent.map_err(|error| error.to_string())?;
                }
                Some(Incoming::SubAck(_)) => return Ok(None),
                Some(Incoming::Publish(early)) => return Ok(Some(early)),
                _ => {}
            }
        }
    }

    /// Passes packets on until the farewell, and all before it, is acknowledged.
    async fn relay(&self, early: Option<Publish>, events: &mut EventLoop) -> Result<(), String> {
        if let Some(publish) = early {
            self.pass_on(publish).await?;
        }
        let mut is_leaving = false;
        while !is_leaving || events.state.inflight() > 0 {
            match next(events).await? {
                Some(Incoming::Publish(publish)) => self.pass_on(publish).await?,
                Some(Incoming::UnsubAck(_)) => is_leaving = true,
                _ => {}
            }
        }
        Ok(())
    }

    /// An owner that stays behind loses the connection, and knows it.
    async fn pass_on(&self, publish: Publish) -> Result<(), String> {
        let Publish { topic, payload, retain, .. } = publish;
        // A copy, because the payload shares a read buffer that would all be kept alive.
        let packet = Packet { topic, payload: payload.to_vec(), retained: retain };
        let put = timeout(FULL_INBOX_TIMEOUT, self.inbox.put(packet)).await;
        put.map_err(|_| "messages arrive faster than they are handled".to_owned())
    }
}

/// One turn of the event loop, and the packet that came in, if one did.
async fn next(events: &mut EventLoop) -> Result<Option<Incoming>, String> {
    match events.poll().await {
        Ok(rumqttc::Event::Incoming(Incoming::SubAck(ack)))
            if ack.return_codes.contains(&SubscribeReasonCode::Failure) =>
        {
            Err("it refuses a subscription; is the user of this site, and in the right role?"
                .into())
        }
        Ok(rumqttc::Event::Incoming(packet)) => Ok(Some(packet)),
        Ok(rumqttc::Event::Outgoing(_)) => Ok(None),
        Err(ConnectionError::ConnectionRefused(
            ConnectReturnCode::BadUserNamePassword | ConnectReturnCode::NotAuthorized,
        )) => Err(entry::refusal(&events.mqtt_options)),
        Err(ConnectionError::Tls(error)) => Err(entry::tls_failure(&error.to_string())),
        Err(ConnectionError::Io(error)) => Err(error.to_string()),
        Err(ConnectionError::MqttState(error)) => Err(error.to_string()),
        Err(error) => Err(error.to_string()),
    }
}

/// Withdraws the last will. The broker hangs up first, lest a reset overtake the request.
async fn say_goodbye(client: &AsyncClient, events: &mut EventLoop) {
    let _ = client.try_disconnect();
    while let Ok(event) = events.poll().await {
        if event == rumqttc::Event::Outgoing(Outgoing::Disconnect) {
            let _ = timeout(GOODBYE_TIMEOUT, async { while events.poll().await.is_ok() {} }).await;
            return;
        }
    }
}
