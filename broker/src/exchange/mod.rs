//! The one place where clients meet. It serves their requests strictly in turn, and that is what
//! orders a retained copy before newer messages, and an old connection's will before the first
//! words of the one that replaces it.

mod intake;
mod retained;
pub mod router;
mod sessions;
mod subscriptions;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use rumqttd::protocol::{
    Filter, Packet, RetainForwardRule, SubAck, SubscribeReasonCode, UnsubAckReason, has_wildcards,
};
use tokio::sync::mpsc;
use tokio::time::{Instant, MissedTickBehavior};

pub use self::intake::{Activity, Intake, Request, Subscription};
pub use self::sessions::{Applicant, SessionId};

use self::intake::Publication;
use self::retained::Retained;
use self::router::Router;
use self::sessions::Sessions;
use self::subscriptions::{Subscriptions, Terms};
use crate::ending::Ending;
use crate::message::{Delivery, Message, Origin};
use crate::{Error, Limits};

const HEALTH_INTERVAL: Duration = Duration::from_secs(1);
/// The most requests taken at once. A batch never waits to fill.
const BATCH: usize = 256;

pub struct Exchange {
    router: Router,
    limits: Arc<Limits>,
    sessions: Sessions,
    subscriptions: Subscriptions,
    retained: Retained,
    is_shutting_down: bool,
}

impl Exchange {
    pub fn new(router: Router, limits: Arc<Limits>) -> Self {
        Self {
            router,
            limits,
            sessions: Sessions::default(),
            subscriptions: Subscriptions::default(),
            retained: Retained::default(),
            is_shutting_down: false,
        }
    }

    /// Serves until the router fails.
    pub async fn run(mut self, mut queue: mpsc::Receiver<Request>) -> Result<Infallible, Error> {
        let mut health = tokio::time::interval(HEALTH_INTERVAL);
        health.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut requests = Vec::with_capacity(BATCH);
        loop {
            tokio::select! {
                1.. = queue.recv_many(&mut requests, BATCH) => self.serve(&mut requests).await?,
                _ = health.tick() => {
                    self.router.check_health().await?;
                    self.retained.sweep();
                }
            }
        }
    }

    async fn serve(&mut self, requests: &mut Vec<Request>) -> Result<(), Error> {
        let mut publications = Vec::new();
        for request in requests.drain(..) {
            if !matches!(request, Request::Publish(_)) {
                self.publish(&mut publications).await?;
            }
            // An answer finds nobody only when its connection has ended, and then Leave follows.
            match request {
                Request::Publish(publication) => publications.push(publication),
                Request::Join(applicant, answer) => _ = answer.send(self.join(applicant).await?),
                Request::Subscribe(subscription, answer) => {
                    _ = answer.send(self.subscribe(subscription).await?);
                }
                Request::Unsubscribe(session, filters, answer) => {
                    _ = answer.send(filters.iter().map(|f| self.unsubscribe(session, f)).collect());
                }
                Request::Leave(session, ending, answer) => {
                    self.leave(session, ending).await?;
                    _ = answer.send(());
                }
                Request::Shutdown => {
                    self.is_shutting_down = true;
                    self.sessions.all().for_each(|session| session.outbox.close(Ending::Shutdown));
                }
            }
        }
        self.publish(&mut publications).await
    }

    async fn publish(&mut self, publications: &mut Vec<Publication>) -> Result<(), Error> {
        if publications.is_empty() || self.is_shutting_down {
            publications.clear();
            return Ok(());
        }
        let topics: Vec<_> = publications.iter().map(|p| &p.message.topic).collect();
        let matched = self.router.route(&topics).await?;
        for (publication, wildcards) in publications.drain(..).zip(matched) {
            // A connection that was taken over has had its last word: its will.
            let Some(publisher) = self.sessions.get(publication.from) else { continue };
            if let Some(receipt) = publication.receipt {
                publisher.outbox.reply(*receipt);
            }
            self.distribute(&publication.message, publication.from, &wildcards);
        }
        Ok(())
    }

    fn distribute(&mut self, message: &Arc<Message>, from: SessionId, wildcards: &[Arc<str>]) {
        if message.retain {
            self.retained.keep(message, &self.limits);
        }
        self.subscriptions.copies(message, from, wildcards, |subscriber, delivery| {
            if let Some(session) = self.sessions.get(subscriber)
                && session.account.may_read(&message.topic)
            {
                session.outbox.deliver(delivery);
            }
        });
    }

    async fn join(&mut self, applicant: Applicant) -> Result<Option<SessionId>, Error> {
        if self.is_shutting_down {
            return Ok(None);
        }
        if let Some(old) = self.sessions.rival_of(&applicant) {
            self.leave(old, Ending::TakenOver).await?;
        }
        let account = &applicant.account;
        let has_room = self.sessions.count_of(account) < account.allowance.connections
            && (account.is_needed() || self.sessions.count() < self.limits.connections);
        Ok(has_room.then(|| self.sessions.open(applicant)))
    }

    async fn leave(&mut self, id: SessionId, ending: Ending) -> Result<(), Error> {
        let Some(session) = self.sessions.close(id) else { return Ok(()) };
        session.outbox.close(ending);
        for filter in &session.filters {
            self.drop_subscription(id, filter);
        }
        let will_is_due =
            !matches!(ending, Ending::Goodbye | Ending::Revoked) && !self.is_shutting_down;
        if let Some(will) = session.will.filter(|_| will_is_due) {
            let will = Arc::new(Message { published: Instant::now(), ..will });
            let wildcards = self.router.route(&[&will.topic]).await?.concat();
            self.distribute(&will, id, &wildcards);
        }
        Ok(())
    }

    async fn subscribe(&mut self, asked: Subscription) -> Result<Vec<SubscribeReasonCode>, Error> {
        let mut codes = Vec::new();
        let mut copies = Vec::new();
        for filter in asked.filters {
            codes.push(match filter {
                Ok(filter) => self.add(asked.session, filter, asked.id, &mut copies).await?,
                Err(refusal) => refusal,
            });
        }
        if let Some(session) = self.sessions.get(asked.session) {
            if let Some((pkid, mut return_codes)) = asked.acknowledge {
                return_codes.extend(&codes);
                session.outbox.reply(Packet::SubAck(SubAck { pkid, return_codes }, None));
            }
            copies.into_iter().for_each(|copy| session.outbox.deliver(copy));
        }
        Ok(codes)
    }

    /// Adds or renews one subscription, and collects the retained messages that it is owed.
    async fn add(
        &mut self,
        subscriber: SessionId,
        filter: Filter,
        id: Option<usize>,
        copies: &mut Vec<Delivery>,
    ) -> Result<SubscribeReasonCode, Error> {
        let Some(session) = self.sessions.get_mut(subscriber) else {
            return Ok(SubscribeReasonCode::Failure);
        };
        let path: Arc<str> = filter.path.into();
        let is_new = !session.filters.contains(&path);
        if is_new {
            let (limits, is_needed) = (&self.limits, session.account.is_needed());
            let most = limits.subscriptions_per_client.min(session.account.allowance.subscriptions);
            let has_room = session.filters.len() < most
                && (is_needed || self.subscriptions.count() < limits.subscriptions)
                && (!has_wildcards(&path) || self.router.add(&path, is_needed).await?);
            if !has_room {
                return Ok(SubscribeReasonCode::QuotaExceeded);
            }
            session.filters.insert(Arc::clone(&path));
        }
        let wants_retained = match filter.retain_forward_rule {
            RetainForwardRule::OnEverySubscribe => true,
            RetainForwardRule::OnNewSubscribe => is_new,
            RetainForwardRule::Never => false,
        };
        let qos = filter.qos;
        if wants_retained {
            let copy = |message| Delivery::new(message, qos, Origin::Retained, Vec::from_iter(id));
            let kept = self.retained.matching(&path);
            copies.extend(kept.filter(|it| session.account.may_read(&it.topic)).map(copy));
        }
        let terms = Terms {
            qos,
            no_local: filter.nolocal,
            retain_as_published: filter.preserve_retain,
            id,
        };
        self.subscriptions.insert(path, subscriber, terms);
        Ok(SubscribeReasonCode::Success(qos))
    }

    fn unsubscribe(&mut self, id: SessionId, filter: &str) -> UnsubAckReason {
        if !self.sessions.get_mut(id).is_some_and(|session| session.filters.remove(filter)) {
            return UnsubAckReason::NoSubscriptionExisted;
        }
        self.drop_subscription(id, filter);
        UnsubAckReason::Success
    }

    fn drop_subscription(&mut self, id: SessionId, filter: &str) {
        self.subscriptions.remove(filter, id);
        if !self.subscriptions.has_subscribers(filter) {
            self.router.remove(filter);
        }
    }
}
