//! What has arrived and is not yet handled, and which of it the owner is given first.
//!
//! Packets are passed on in the order of their arrival, with one exception. Once the owner has many
//! on one topic of one vehicle, further ones on that topic wait here, and other topics overtake
//! them. So a flood about one vehicle stands between no other and its stop, on any broker.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use headland_protocol::{Packet, Site, Topic};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Event;

/// Each packet counts as at least `LEAST_BYTES`, which bounds their number too, at 65,536.
const INBOX_BYTES: u32 = 256 * 1024 * 1024;
const LEAST_BYTES: usize = 4096;
/// The packets on one topic that the owner has at once.
const PASSED_PER_TOPIC: usize = 64;
/// Beyond this many more, the oldest gives way if it is of a kind that the next one replaces.
const HELD_PER_TOPIC: usize = 1024;

pub struct Inbox {
    tell: Box<dyn Fn(Event) + Send + Sync>,
    space: Arc<Semaphore>,
    keeps_order: bool,
    queues: Mutex<Queues>,
}

#[derive(Default)]
struct Queues {
    lanes: BTreeMap<Arc<str>, Lane>,
    due: VecDeque<(Packet, Room)>,
    /// One thread at a time empties `due`, which keeps its order.
    is_telling: bool,
    has_warned: bool,
}

/// One topic of one vehicle.
#[derive(Default)]
struct Lane {
    passed: usize,
    held: VecDeque<(Packet, OwnedSemaphorePermit)>,
}

/// A packet's place in the inbox. The owner drops it when it has handled the packet.
pub struct Room {
    _space: OwnedSemaphorePermit,
    lane: Option<(Weak<Inbox>, Arc<str>)>,
}

impl Inbox {
    /// One that takes all of a site's traffic is making a record of it, and keeps the order.
    pub fn new(filters: &[String], tell: impl Fn(Event) + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self {
            tell: Box::new(tell),
            space: Semaphore::new(INBOX_BYTES as usize).into(),
            keeps_order: filters.iter().any(|it| within_site(it).unwrap_or(it) == "#"),
            queues: Mutex::default(),
        })
    }

    pub fn tell(&self, event: Event) {
        (self.tell)(event);
    }

    /// Resolves when the owner has handled everything.
    pub async fn emptied(&self) {
        drop(self.space.acquire_many(INBOX_BYTES).await);
    }

    /// Waits for space.
    pub async fn put(self: &Arc<Self>, packet: Packet) {
        let bytes = LEAST_BYTES.max(packet.topic.len() + packet.payload.len()) as u32;
        let Ok(space) = Arc::clone(&self.space).acquire_many_owned(bytes).await else { return };
        let mut queues = self.queues();
        let has_lane = within_site(&packet.topic).is_some_and(|it| it.starts_with("vehicle/"));
        if self.keeps_order || !has_lane {
            queues.due.push_back((packet, Room { _space: space, lane: None }));
        } else {
            let topic = Arc::from(packet.topic.as_str());
            queues.hold(&topic, packet, space);
            self.advance(&mut queues, topic);
        }
        self.pass_on(queues);
    }

    /// Makes a lane's next packet due, if the owner has room for it.
    fn advance(self: &Arc<Self>, queues: &mut Queues, topic: Arc<str>) {
        let Some(lane) = queues.lanes.get_mut(&topic) else { return };
        if lane.passed < PASSED_PER_TOPIC
            && let Some((packet, _space)) = lane.held.pop_front()
        {
            lane.passed += 1;
            let lane = Some((Arc::downgrade(self), topic));
            queues.due.push_back((packet, Room { _space, lane }));
        } else if lane.passed == 0 {
            queues.lanes.remove(&topic);
        }
    }

    /// Tells without the lock, since an owner that has gone drops each [`Room`] there and then.
    fn pass_on<'a>(&'a self, mut queues: MutexGuard<'a, Queues>) {
        if std::mem::replace(&mut queues.is_telling, true) {
            return;
        }
        while let Some((packet, room)) = queues.due.pop_front() {
            drop(queues);
            self.tell(Event::Packet(packet, room));
            queues = self.queues();
        }
        queues.is_telling = false;
    }

    fn queues(&self) -> MutexGuard<'_, Queues> {
        self.queues.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Queues {
    fn hold(&mut self, topic: &Arc<str>, packet: Packet, space: OwnedSemaphorePermit) {
        let held = &mut self.lanes.entry(Arc::clone(topic)).or_default().held;
        let is_repeated =
            || within_site(topic).and_then(Topic::parse).is_some_and(|it| it.qos() == 0);
        if held.len() >= HELD_PER_TOPIC && is_repeated() {
            held.pop_front();
            if !std::mem::replace(&mut self.has_warned, true) {
                tracing::warn!("{topic} arrives faster than it is handled; the oldest are skipped");
            }
        }
        held.push_back((packet, space));
    }
}

impl Drop for Room {
    fn drop(&mut self) {
        let Some((inbox, topic)) = self.lane.take() else { return };
        let Some(inbox) = inbox.upgrade() else { return };
        let mut queues = inbox.queues();
        if let Some(lane) = queues.lanes.get_mut(&topic) {
            lane.passed -= 1;
        }
        inbox.advance(&mut queues, topic);
        inbox.pass_on(queues);
    }
}

impl fmt::Debug for Room {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Room")
    }
}

fn within_site(path: &str) -> Option<&str> {
    Site::of(path)?.within(path)
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Receiver, channel};

    use super::*;

    /// An owner that is busy while a flood on one topic arrives, and then one report of `t2`.
    async fn flooded(filter: &str, topic: &str, count: usize) -> (Arc<Inbox>, Receiver<Event>) {
        let (site, (sender, events)) = (Site::default(), channel());
        let inbox = Inbox::new(&[site.path(filter)], move |event| drop(sender.send(event)));
        let flood = (0..count).map(|n| (topic, n.to_string()));
        for (topic, text) in flood.chain([("vehicle/t2/telemetry", "t2".to_owned())]) {
            inbox
                .put(Packet { topic: site.path(topic), payload: text.into(), retained: false })
                .await;
        }
        (inbox, events)
    }

    /// The place of `t2`, and the numbers of the flood.
    fn handle(events: &Receiver<Event>) -> (usize, Vec<usize>) {
        let text = |event| match event {
            Event::Packet(packet, _room) => String::from_utf8(packet.payload).unwrap(),
            other => panic!("{other:?}"),
        };
        let all = Vec::from_iter(events.try_iter().map(text));
        let numbers = all.iter().filter_map(|text| text.parse().ok()).collect();
        (all.iter().position(|text| text == "t2").unwrap(), numbers)
    }

    #[tokio::test]
    async fn a_report_overtakes_a_flood_larger_than_the_inbox_whose_newest_reports_are_kept() {
        let (inbox, events) = flooded("vehicle/+/telemetry", "vehicle/t1/telemetry", 100_000).await;
        assert_eq!(handle(&events), (64, (0..64).chain(100_000 - 1024..100_000).collect()));
        assert!(inbox.queues().lanes.is_empty());
        inbox.emptied().await;
    }

    #[tokio::test]
    async fn faults_are_overtaken_but_never_skipped() {
        let (_inbox, events) = flooded("vehicle/#", "vehicle/t1/fault", 5000).await;
        assert_eq!(handle(&events), (64, (0..5000).collect()));
    }

    #[tokio::test]
    async fn a_record_of_the_whole_site_keeps_every_packet_in_order() {
        let (_inbox, events) = flooded("#", "vehicle/t1/telemetry", 5000).await;
        assert_eq!(handle(&events), (5000, (0..5000).collect()));
    }

    #[tokio::test]
    async fn an_owner_that_goes_frees_all_that_was_held_for_it() {
        let (inbox, events) = flooded("vehicle/#", "vehicle/t1/fault", 60_000).await;
        drop(events);
        assert_eq!(inbox.space.available_permits(), INBOX_BYTES as usize);
    }
}
