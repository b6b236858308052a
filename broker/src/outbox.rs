//! The bounded queue between the broker and one client's socket.
//!
//! Adding never waits, so a slow client holds up nobody. Nor is a message ever skipped: a client
//! whose queue is full is disconnected, which it notices and can recover from.

use std::collections::{BTreeSet, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rumqttd::protocol::{Packet, QoS};
use tokio::sync::{Notify, watch};

use crate::Limits;
use crate::ending::Ending;
use crate::message::{Delivery, Origin};

pub struct Outbox {
    queues: Mutex<Queues>,
    changed: Notify,
    ending: watch::Sender<Option<Ending>>,
}

/// What to write next.
pub enum Next {
    Reply(Box<Packet>),
    /// With its packet id, which is 0 at QoS 0.
    Message(Delivery, u16),
    /// Nothing for now: there is no message, or the client must acknowledge one first.
    Wait,
    Closed(Ending),
}

struct Queues {
    /// These overtake messages, so that a backlog never costs a client its keep-alive.
    replies: VecDeque<Box<Packet>>,
    messages: VecDeque<Delivery>,
    live: Budget,
    /// Apart from `live`, so that one subscription can always be given every retained message.
    retained: Budget,
    unacknowledged: BTreeSet<u16>,
    receive_maximum: usize,
    last_id: u16,
}

/// The room that is left.
struct Budget {
    packets: usize,
    bytes: usize,
}

impl Outbox {
    pub fn new(limits: &Limits, receive_maximum: u16) -> Self {
        let queues = Queues {
            replies: VecDeque::new(),
            messages: VecDeque::new(),
            live: Budget { packets: limits.queued_messages, bytes: limits.queued_bytes },
            // Twice the store, for filters that overlap.
            retained: Budget {
                packets: limits.retained_messages.saturating_mul(2),
                bytes: limits.retained_bytes.saturating_mul(2),
            },
            unacknowledged: BTreeSet::new(),
            receive_maximum: receive_maximum.into(),
            last_id: 0,
        };
        Self { queues: queues.into(), changed: Notify::new(), ending: watch::Sender::new(None) }
    }

    pub fn reply(&self, packet: Packet) {
        self.add(|queues| {
            queues.live.spend(reply_size(&packet))?;
            queues.replies.push_back(Box::new(packet));
            Ok(())
        });
    }

    pub fn deliver(&self, delivery: Delivery) {
        if self.ending().is_some() {
            return;
        }
        self.add(|queues| {
            queues.budget(delivery.origin).spend(delivery.message.size())?;
            queues.messages.push_back(delivery);
            Ok(())
        });
    }

    fn add(&self, push: impl FnOnce(&mut Queues) -> Result<(), Ending>) {
        let pushed = push(&mut self.queues());
        match pushed {
            Ok(()) => self.changed.notify_one(),
            Err(ending) => self.close(ending),
        }
    }

    /// Frees a packet id, and with it a place in the client's window.
    pub fn release(&self, id: u16) {
        self.queues().unacknowledged.remove(&id);
        self.changed.notify_one();
    }

    /// Takes no more messages. Those that wait are still written in a shutdown, and only then.
    pub fn close(&self, ending: Ending) {
        if self.ending().is_some() {
            return;
        }
        if ending != Ending::Shutdown {
            self.queues().messages = VecDeque::new();
        }
        self.ending.send_replace(Some(ending));
        self.changed.notify_one();
    }

    pub fn next(&self) -> Next {
        let mut queues = self.queues();
        if let Some(packet) = queues.replies.pop_front() {
            queues.live.refund(reply_size(&packet));
            return Next::Reply(packet);
        }
        if let Some((delivery, id)) = queues.next_message() {
            return Next::Message(delivery, id);
        }
        // Many clients hand a QoS 2 message over only at the end of its handshake.
        let is_delivered = queues.messages.is_empty() && queues.unacknowledged.is_empty();
        match self.ending() {
            None => Next::Wait,
            Some(Ending::Shutdown) if !is_delivered => Next::Wait,
            Some(ending) => Next::Closed(ending),
        }
    }

    /// Resolves when [`Self::next`] may have a new answer.
    pub async fn changed(&self) {
        self.changed.notified().await;
    }

    /// Resolves when the connection is to end without writing its messages.
    pub async fn abandoned(&self) -> Ending {
        let mut endings = self.ending.subscribe();
        let abrupt = endings.wait_for(|ending| !matches!(ending, None | Some(Ending::Shutdown)));
        abrupt.await.ok().and_then(|ending| *ending).unwrap_or(Ending::Lost)
    }

    fn ending(&self) -> Option<Ending> {
        *self.ending.borrow()
    }

    fn queues(&self) -> MutexGuard<'_, Queues> {
        self.queues.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Queues {
    fn budget(&mut self, origin: Origin) -> &mut Budget {
        match origin {
            Origin::Live { .. } => &mut self.live,
            Origin::Retained => &mut self.retained,
        }
    }

    fn next_message(&mut self) -> Option<(Delivery, u16)> {
        let id = match self.messages.front()?.qos {
            QoS::AtMostOnce => 0,
            QoS::AtLeastOnce | QoS::ExactlyOnce => self.claim_id()?,
        };
        let delivery = self.messages.pop_front()?;
        self.budget(delivery.origin).refund(delivery.message.size());
        Some((delivery, id))
    }

    fn claim_id(&mut self) -> Option<u16> {
        // The window is at most as wide as there are ids, so the search finds one.
        while self.unacknowledged.len() < self.receive_maximum {
            self.last_id = self.last_id.checked_add(1).unwrap_or(1);
            if self.unacknowledged.insert(self.last_id) {
                return Some(self.last_id);
            }
        }
        None
    }
}

impl Budget {
    fn spend(&mut self, bytes: usize) -> Result<(), Ending> {
        if self.packets == 0 || self.bytes < bytes {
            return Err(Ending::TooSlow);
        }
        self.packets -= 1;
        self.bytes -= bytes;
        Ok(())
    }

    fn refund(&mut self, bytes: usize) {
        self.packets += 1;
        self.bytes += bytes;
    }
}

fn reply_size(packet: &Packet) -> usize {
    match packet {
        Packet::SubAck(ack, _) => ack.return_codes.len(),
        Packet::UnsubAck(ack, _) => ack.reasons.len(),
        _ => 0,
    }
}
