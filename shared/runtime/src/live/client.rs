//! A plain connection, for programs that are not services.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use headland_protocol::{Message, Packet, Site};
use tokio::sync::mpsc;

use super::link::{Event, Link};
use super::session::Session;
use crate::{BrokerUrl, Error};

/// A connection that mends itself. What is published while it is lost is never sent.
#[derive(Debug)]
pub struct Client {
    broker: BrokerUrl,
    link: Link,
    /// Bounded by the permits that its packets hold.
    events: mpsc::UnboundedReceiver<Event>,
    sending: Arc<Mutex<Sending>>,
}

#[derive(Debug, Default)]
struct Sending {
    session: Option<Session>,
    /// The session that took the first message. Only its farewell vouches for them all.
    first_used: Option<u64>,
    has_refused: bool,
}

impl Client {
    /// Connects and subscribes to full topic filters, or fails within a few seconds.
    pub async fn connect(broker: &BrokerUrl, filters: Vec<String>) -> Result<Self, Error> {
        if let Some(bad) = filters.iter().find(|filter| !rumqttc::valid_filter(filter)) {
            return Err(Error::Filter(bad.clone()));
        }
        let (sender, mut events) = mpsc::unbounded_channel();
        let sending = Arc::new(Mutex::new(Sending::default()));
        let shared = Arc::clone(&sending);
        let link = Link::open(broker, "client", filters, None, move |event| {
            if let Event::Connected(session) = &event {
                lock(&shared).session = Some(session.clone());
            }
            let _ = sender.send(event);
        });
        let broker = broker.clone();
        match events.recv().await {
            Some(Event::Lost(cause)) => Err(Error::Unreachable { broker, cause }),
            _ => Ok(Self { broker, link, events, sending }),
        }
    }

    /// The next packet, however many outages it takes. Cancel-safe.
    pub async fn recv(&mut self) -> Packet {
        loop {
            match self.events.recv().await {
                Some(Event::Packet(packet, _room)) => return packet,
                Some(Event::Lost(cause)) => {
                    tracing::warn!("lost the broker at {}: {cause}; trying again", self.broker);
                }
                Some(Event::Connected(_)) => tracing::info!("reached the broker again"),
                None => std::future::pending().await,
            }
        }
    }

    /// Queues a message, without waiting. [`Client::close`] tells whether it arrived.
    pub fn publish(&self, site: &Site, message: &Message) {
        let Sending { session, first_used, has_refused } = &mut *lock(&self.sending);
        if let Some(session) = session {
            first_used.get_or_insert(session.number);
            *has_refused |= !session.try_publish(site, message);
        }
    }

    /// Sends what is queued and disconnects. It is an error unless the broker has acknowledged
    /// everything that was ever published, on one unbroken connection.
    pub async fn close(self) -> Result<(), Error> {
        let Self { broker, mut link, events, sending } = self;
        drop(events);
        let Sending { session, first_used, has_refused } = std::mem::take(&mut *lock(&sending));
        let closed = match session {
            Some(session) => link.close(&session).await.then_some(session.number),
            None => None,
        };
        match first_used.is_none() || (first_used == closed && !has_refused) {
            true => Ok(()),
            false => Err(Error::Unacknowledged { broker }),
        }
    }
}

fn lock(sending: &Mutex<Sending>) -> MutexGuard<'_, Sending> {
    sending.lock().unwrap_or_else(PoisonError::into_inner)
}
