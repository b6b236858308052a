//! The bounded queue from all connections to the exchange.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rumqttd::protocol::{Filter, Packet, SubscribeReasonCode, UnsubAckReason};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot};

use super::SessionId;
use super::sessions::Applicant;
use crate::Limits;
use crate::ending::Ending;
use crate::message::Message;

/// How long all clients must be silent for a shutdown to conclude that nothing is on its way.
const QUIET: Duration = Duration::from_millis(50);

pub enum Request {
    Join(Applicant, oneshot::Sender<Option<SessionId>>),
    Publish(Publication),
    Subscribe(Subscription, oneshot::Sender<Vec<SubscribeReasonCode>>),
    Unsubscribe(SessionId, Vec<String>, oneshot::Sender<Vec<UnsubAckReason>>),
    Leave(SessionId, Ending, oneshot::Sender<()>),
    Shutdown,
}

pub struct Publication {
    pub from: SessionId,
    pub message: Arc<Message>,
    /// Sent to the publisher in the turn that puts the message in its subscribers' queues.
    pub receipt: Option<Box<Packet>>,
    _room: [OwnedSemaphorePermit; 2],
}

/// A few filters of one SUBSCRIBE.
pub struct Subscription {
    pub session: SessionId,
    /// Each filter, or the reason why the connection has already refused it.
    pub filters: Vec<Result<Filter, SubscribeReasonCode>>,
    pub id: Option<usize>,
    /// With a packet's last filters: its id and the earlier codes, so that the SUBACK can go out
    /// ahead of the retained messages.
    pub acknowledge: Option<(u16, Vec<SubscribeReasonCode>)>,
}

/// Counts every step of reading from any client.
#[derive(Clone, Default)]
pub struct Activity(Arc<AtomicU64>);

impl Activity {
    pub fn note(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    fn count(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Clone)]
pub struct Intake {
    requests: mpsc::Sender<Request>,
    room: Arc<Semaphore>,
    room_bytes: u32,
    /// The messages that this handle and its clones may still add.
    share: Arc<Semaphore>,
    pub activity: Activity,
}

impl Intake {
    pub fn new(limits: &Limits) -> (Self, mpsc::Receiver<Request>) {
        let (requests, queue) = mpsc::channel(limits.intake_messages.min(Semaphore::MAX_PERMITS));
        let bytes = limits.intake_bytes.min(Semaphore::MAX_PERMITS);
        let room = Arc::new(Semaphore::new(bytes));
        let room_bytes = u32::try_from(bytes).unwrap_or(u32::MAX);
        let (share, activity) = (share(limits), Activity::default());
        (Self { requests, room, room_bytes, share, activity }, queue)
    }

    /// A handle with a share of its own, which bounds how many of its messages another's waits for.
    pub fn for_one_client(&self, limits: &Limits) -> Self {
        Self { share: share(limits), ..self.clone() }
    }

    /// Waits for room, which slows the publisher down through TCP.
    pub async fn publish(
        &self,
        from: SessionId,
        message: Message,
        receipt: Option<Packet>,
    ) -> Result<(), Ending> {
        let bytes = u32::try_from(message.size()).unwrap_or(u32::MAX).min(self.room_bytes);
        let closed = |_| Ending::Shutdown;
        let place = Arc::clone(&self.share).acquire_owned().await.map_err(closed)?;
        let room = Arc::clone(&self.room).acquire_many_owned(bytes).await.map_err(closed)?;
        let publication = Publication {
            from,
            message: Arc::new(message),
            receipt: receipt.map(Box::new),
            _room: [place, room],
        };
        self.tell(Request::Publish(publication)).await
    }

    pub async fn tell(&self, request: Request) -> Result<(), Ending> {
        self.requests.send(request).await.map_err(|_| Ending::Shutdown)
    }

    pub async fn ask<T>(
        &self,
        request: impl FnOnce(oneshot::Sender<T>) -> Request,
    ) -> Result<T, Ending> {
        let (answer, answered) = oneshot::channel();
        self.tell(request(answer)).await?;
        answered.await.map_err(|_| Ending::Shutdown)
    }

    /// Resolves once the clients' sockets have been read dry.
    pub async fn quiet(&self) {
        loop {
            let before = self.activity.count();
            tokio::time::sleep(QUIET).await;
            // Connections that woke together with the timer have their turn first.
            tokio::task::yield_now().await;
            let is_idle = self.room.available_permits() >= self.room_bytes as usize;
            if is_idle && self.activity.count() == before {
                return;
            }
        }
    }
}

fn share(limits: &Limits) -> Arc<Semaphore> {
    Semaphore::new(limits.intake_messages_per_client.min(Semaphore::MAX_PERMITS)).into()
}
