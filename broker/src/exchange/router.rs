//! The one link to rumqttd's router, which matches topics against wildcard filters.
//!
//! The link opens with the broker and never closes, and the router is told nothing of clients. It
//! keeps a log for each filter for ever, so a message goes in as its topic and a ticket, and the
//! payload waits outside. Each batch ends with a probe, whose return says both that every match
//! has come out and that the router is alive.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;
use std::time::Duration;

use bytes::{Buf, Bytes};
use rumqttd::local::{LinkBuilder, LinkRx, LinkTx};
use rumqttd::protocol::{
    Filter, Packet, Publish, QoS, RetainForwardRule, Subscribe, SubscribeProperties,
};
use rumqttd::{Forward, Notification, RouterConfig};
use tokio::time::timeout;

use crate::{Error, Limits, topic};

/// A log has two segments, so it holds a batch that fills no more than one.
const SEGMENT_BYTES: usize = 4096;
/// What an entry counts for beside its topic: the router's 4 bytes, the prefix and the ticket.
const ENTRY_BYTES: usize = 4 + 2 + 4;
const PROBE: &str = "probe";
/// Safely below the 199 notifications at which the router pauses a link.
const UNPAUSED_NOTIFICATIONS: usize = 190;
/// A wait is counted in slices, so that a process that was suspended does not blame its router.
const WAIT_SLICES: u32 = 10;

pub type Link = (LinkTx, LinkRx);

/// Starts the router's thread, and gives the means to open named links to it.
pub fn spawn() -> impl Fn(&str) -> Result<Link, Error> {
    let config = RouterConfig {
        max_connections: 4,
        // More than a log holds, so that each is read to its end in one turn.
        max_outgoing_packet_count: SEGMENT_BYTES as u64,
        max_segment_size: SEGMENT_BYTES,
        max_segment_count: 2,
        // The router remembers only topics that match something, and scans for the others anew.
        initialized_filters: Some(vec!["#".to_owned()]),
        ..RouterConfig::default()
    };
    let events = rumqttd::Router::new(0, config).spawn();
    move |name| {
        let link = LinkBuilder::new(name, events.clone()).build();
        link.map(|(tx, rx, _)| (tx, rx)).map_err(|_| Error::RouterDied)
    }
}

pub struct Router {
    tx: LinkTx,
    rx: LinkRx,
    limits: Arc<Limits>,
    /// The router's filters, each at its subscription id less one.
    filters: Vec<Arc<str>>,
    known_filters: HashSet<Arc<str>>,
    known_topics: HashSet<Arc<str>>,
    /// Filters in use for which the router has no room.
    scanned: BTreeSet<Arc<str>>,
}

impl Router {
    /// Returns once a first message has made the round trip.
    pub async fn open((mut tx, rx): Link, limits: Arc<Limits>) -> Result<Self, Error> {
        tx.subscribe(PROBE).map_err(|_| Error::RouterDied)?;
        let mut router = Self {
            tx,
            rx,
            limits,
            filters: Vec::new(),
            known_filters: HashSet::new(),
            known_topics: HashSet::new(),
            scanned: BTreeSet::new(),
        };
        router.check_health().await?;
        Ok(router)
    }

    pub async fn check_health(&mut self) -> Result<(), Error> {
        self.round_trip(&mut []).await
    }

    /// Starts to match a wildcard filter. False if there is no room, which there always is for one
    /// that `is_needed`.
    pub async fn add(&mut self, filter: &Arc<str>, is_needed: bool) -> Result<bool, Error> {
        if self.known_filters.contains(filter) || self.scanned.contains(filter) {
            return Ok(true);
        }
        if self.filters.len() >= self.limits.router_filters {
            let has_room = is_needed || self.scanned.len() < self.limits.scanned_filters;
            return Ok(has_room && self.scanned.insert(Arc::clone(filter)));
        }
        self.filters.push(Arc::clone(filter));
        self.known_filters.insert(Arc::clone(filter));
        let filters = vec![Filter {
            path: prefixed(filter),
            qos: QoS::AtMostOnce,
            nolocal: false,
            preserve_retain: false,
            retain_forward_rule: RetainForwardRule::Never,
        }];
        let id = SubscribeProperties { id: Some(self.filters.len()), user_properties: Vec::new() };
        self.tx.buffer().push_back(Packet::Subscribe(Subscribe { pkid: 0, filters }, Some(id)));
        self.round_trip(&mut []).await?;
        Ok(true)
    }

    /// Notes that a filter has lost its last subscriber. The router cannot drop one of its own.
    pub fn remove(&mut self, filter: &str) {
        self.scanned.remove(filter);
    }

    /// For each topic, the wildcard filters that match it, abandoned ones included.
    pub async fn route(&mut self, topics: &[&Arc<str>]) -> Result<Vec<Vec<Arc<str>>>, Error> {
        let mut matched = Vec::with_capacity(topics.len());
        let mut batch_bytes = 0;
        for (ticket, &topic) in (0_u32..).zip(topics) {
            if batch_bytes >= SEGMENT_BYTES {
                self.round_trip(&mut matched).await?;
                batch_bytes = 0;
            }
            let mut filters: Vec<_> = scan(topic, &self.scanned).collect();
            if self.admit(topic) {
                let ticket = Bytes::copy_from_slice(&ticket.to_be_bytes());
                let publish = Publish::new(prefixed(topic).into(), ticket, false);
                self.tx.buffer().push_back(Packet::Publish(publish, None));
                batch_bytes += ENTRY_BYTES + topic.len();
            } else {
                filters.extend(scan(topic, &self.filters));
            }
            matched.push(filters);
        }
        self.round_trip(&mut matched).await?;
        Ok(matched)
    }

    fn admit(&mut self, topic: &Arc<str>) -> bool {
        self.known_topics.contains(topic)
            || (self.known_topics.len() < self.limits.router_topics
                && self.known_topics.insert(Arc::clone(topic)))
    }

    /// Sends what is buffered and then the probe, and files each match under its ticket.
    ///
    /// The router serves logs in the order in which they woke, so the probe's comes last, provided
    /// that it slept. A pause of the link can leave it awake; a second probe puts it to sleep.
    async fn round_trip(&mut self, matched: &mut [Vec<Arc<str>>]) -> Result<(), Error> {
        while self.probe(matched).await? >= UNPAUSED_NOTIFICATIONS {}
        Ok(())
    }

    /// Returns the number of notifications that came before the probe.
    async fn probe(&mut self, matched: &mut [Vec<Arc<str>>]) -> Result<usize, Error> {
        self.tx.publish(PROBE, PROBE).map_err(|_| Error::RouterDied)?;
        let mut count = 0;
        loop {
            match self.notification().await? {
                Some(Notification::Forward(forward)) if forward.publish.topic == PROBE => {
                    return Ok(count);
                }
                Some(Notification::Forward(forward)) => {
                    self.file(forward, matched);
                }
                Some(Notification::Unschedule) => {
                    self.rx.wake().await.map_err(|_| Error::RouterDied)?;
                }
                Some(_) => {}
                None => continue,
            }
            count += 1;
        }
    }

    fn file(&self, mut forward: Forward, matched: &mut [Vec<Arc<str>>]) -> Option<()> {
        let id = *forward.properties?.subscription_identifiers.first()?;
        let filter = self.filters.get(id.checked_sub(1)?)?;
        let ticket = usize::try_from(forward.publish.payload.try_get_u32().ok()?).ok()?;
        matched.get_mut(ticket)?.push(Arc::clone(filter));
        Some(())
    }

    async fn notification(&mut self) -> Result<Option<Notification>, Error> {
        let slice: Duration = self.limits.router_timeout / WAIT_SLICES;
        for _ in 0..WAIT_SLICES {
            if let Ok(next) = timeout(slice, self.rx.next()).await {
                return next.map_err(|_| Error::RouterDied);
            }
        }
        Err(Error::RouterSilent(self.limits.router_timeout))
    }
}

/// The router panics on a name that starts with a non-ASCII character, and matches nothing that
/// starts with `$`. A first level of our own avoids both, and keeps the probe out of reach.
fn prefixed(name: &str) -> String {
    [if topic::is_reserved(name) { "r/" } else { "t/" }, name].concat()
}

fn scan<'a>(
    topic: &str,
    filters: impl IntoIterator<Item = &'a Arc<str>>,
) -> impl Iterator<Item = Arc<str>> {
    filters.into_iter().filter(move |filter| topic::matches(topic, filter)).cloned()
}
