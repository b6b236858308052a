//! What a connected client says. Each of its messages and filters is vetted here.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::mem;
use std::time::Duration;

use rumqttd::protocol::{
    Filter, Packet, PingResp, PubAck, PubAckReason, PubComp, PubCompReason, PubRec, PubRecReason,
    PubRel, PubRelReason, QoS, Subscribe, SubscribeReasonCode, UnsubAck, Unsubscribe,
    has_wildcards,
};
use tokio::io::AsyncRead;
use tokio::time::Instant;

use crate::ending::Ending;
use crate::exchange::{Intake, Request, SessionId, Subscription};
use crate::gate::{Account, Gate};
use crate::message::Message;
use crate::outbox::Outbox;
use crate::wire::{self, Incoming, Reader, Version};
use crate::{Limits, topic};

/// Filters go to the exchange a few at a time, so that others' messages pass between them.
const FILTERS_PER_TURN: usize = 16;
/// A wildcard filter is compared with the retained messages, so it counts as this many messages.
const WILDCARD_COST: usize = 10;

pub struct Inbound<'a> {
    pub session: SessionId,
    pub version: Version,
    pub account: &'a Account,
    pub limits: &'a Limits,
    pub gate: &'a Gate,
    pub intake: &'a Intake,
    pub outbox: &'a Outbox,
    /// QoS 2 messages that were passed on, and must not be again until they are released.
    pub unreleased: BTreeSet<u16>,
    /// Whether a forbidden message of this connection has been logged.
    pub has_warned: bool,
}

impl Inbound<'_> {
    pub async fn run(
        mut self,
        reader: &mut Reader<impl AsyncRead + Unpin>,
        silence: Option<Duration>,
    ) -> Result<Infallible, Ending> {
        loop {
            let packet = wire::decode(reader.frame(silence).await?, self.version)?;
            self.handle(packet).await?;
            // A buffer full of packets that need no waiting must not keep the thread.
            tokio::task::consume_budget().await;
        }
    }

    async fn handle(&mut self, packet: Packet) -> Result<(), Ending> {
        match packet {
            Packet::Publish(publish, properties) => {
                self.publish(Incoming::new(publish, properties)).await?;
            }
            Packet::Subscribe(subscribe, properties) => {
                self.subscribe(subscribe, properties.and_then(|p| p.id)).await?;
            }
            Packet::Unsubscribe(unsubscribe, _) => self.unsubscribe(unsubscribe).await?,
            Packet::PubRec(PubRec { pkid, reason }, _) => match reason {
                PubRecReason::Success | PubRecReason::NoMatchingSubscribers => {
                    let reason = PubRelReason::Success;
                    self.outbox.reply(Packet::PubRel(PubRel { pkid, reason }, None));
                }
                _ => self.outbox.release(pkid),
            },
            Packet::PubAck(PubAck { pkid, .. }, _) | Packet::PubComp(PubComp { pkid, .. }, _) => {
                self.outbox.release(pkid);
            }
            Packet::PubRel(PubRel { pkid, .. }, _) => {
                self.unreleased.remove(&pkid);
                let reason = PubCompReason::Success;
                self.outbox.reply(Packet::PubComp(PubComp { pkid, reason }, None));
            }
            Packet::PingReq(_) => {
                self.account.pay(1, 0).await?;
                self.outbox.reply(Packet::PingResp(PingResp));
            }
            _ => return Err(Ending::Protocol("a second CONNECT")),
        }
        Ok(())
    }

    async fn publish(&mut self, incoming: Incoming) -> Result<(), Ending> {
        let pkid = incoming.id;
        let message = self.vet_message(incoming)?;
        self.account.pay_for_message(&message.topic, message.size()).await?;
        if !self.account.may_publish(&message.topic) {
            return self.forbid(&message, pkid);
        }
        let receipt = match message.qos {
            QoS::AtMostOnce => None,
            QoS::AtLeastOnce => {
                Some(Packet::PubAck(PubAck { pkid, reason: PubAckReason::Success }, None))
            }
            QoS::ExactlyOnce => {
                let receipt = Packet::PubRec(PubRec { pkid, reason: PubRecReason::Success }, None);
                if !self.unreleased.insert(pkid) {
                    self.outbox.reply(receipt);
                    return Ok(());
                }
                Some(receipt)
            }
        };
        self.intake.publish(self.session, message, receipt).await
    }

    /// Drops a message, and keeps the connection: a gateway's slip about one vehicle must not cut
    /// off the others. MQTT 3.1.1 has no way to say so, except to hang up.
    fn forbid(&mut self, message: &Message, pkid: u16) -> Result<(), Ending> {
        if !self.has_warned && self.gate.may_warn() {
            self.has_warned = true;
            let (user, topic) = (&self.account.name, &message.topic);
            tracing::warn!(user, "message dropped: the user may not publish on {topic:?}");
        }
        if self.version == Version::V311 && self.account.only_reads() {
            return Err(Ending::OnlyReads);
        }
        let (ack, rec) = match self.version {
            Version::V311 => (PubAckReason::Success, PubRecReason::Success),
            Version::V5 => (PubAckReason::NotAuthorized, PubRecReason::NotAuthorized),
        };
        self.outbox.reply(match message.qos {
            QoS::AtMostOnce => return Ok(()),
            QoS::AtLeastOnce => Packet::PubAck(PubAck { pkid, reason: ack }, None),
            QoS::ExactlyOnce => Packet::PubRec(PubRec { pkid, reason: rec }, None),
        });
        Ok(())
    }

    fn vet_message(&self, incoming: Incoming) -> Result<Message, Ending> {
        let topic =
            topic::parse(&incoming.topic, self.limits.name_bytes).ok_or(Ending::BadTopic)?;
        let message = Message {
            topic: topic.into(),
            payload: incoming.payload,
            qos: incoming.qos,
            retain: incoming.retain && self.account.may_retain(topic),
            properties: incoming.properties.map(Box::new),
            published: Instant::now(),
        };
        message.check_properties(self.limits)?;
        Ok(message)
    }

    async fn subscribe(&self, subscribe: Subscribe, id: Option<usize>) -> Result<(), Ending> {
        if subscribe.pkid == 0 || id == Some(0) {
            return Err(Ending::Protocol("an identifier in SUBSCRIBE is zero"));
        }
        let mut codes = Vec::new();
        let mut rest = subscribe.filters.into_iter().map(|filter| self.vet_filter(filter));
        while rest.len() > 0 {
            let filters: Vec<_> = rest.by_ref().take(FILTERS_PER_TURN).collect();
            let wide = filters.iter().flatten().filter(|it| has_wildcards(&it.path)).count();
            self.account.pay(filters.len() + wide * (WILDCARD_COST - 1), 0).await?;
            let acknowledge = (rest.len() == 0).then(|| (subscribe.pkid, mem::take(&mut codes)));
            let subscription = Subscription { session: self.session, filters, id, acknowledge };
            codes.extend(self.intake.ask(|answer| Request::Subscribe(subscription, answer)).await?);
        }
        Ok(())
    }

    fn vet_filter(&self, filter: Filter) -> Result<Filter, SubscribeReasonCode> {
        if !topic::is_filter(&filter.path, self.limits.name_bytes) {
            Err(SubscribeReasonCode::TopicFilterInvalid)
        } else if filter.path.starts_with("$share/") {
            Err(SubscribeReasonCode::SharedSubscriptionsNotSupported)
        } else if !self.account.may_read(&filter.path) {
            Err(SubscribeReasonCode::NotAuthorized)
        } else {
            Ok(filter)
        }
    }

    async fn unsubscribe(&self, Unsubscribe { pkid, filters }: Unsubscribe) -> Result<(), Ending> {
        if pkid == 0 || filters.is_empty() {
            return Err(Ending::Protocol("UNSUBSCRIBE has no packet id or no filter"));
        }
        let mut reasons = Vec::new();
        for filters in filters.chunks(FILTERS_PER_TURN) {
            self.account.pay(filters.len(), 0).await?;
            let request = |answer| Request::Unsubscribe(self.session, filters.to_vec(), answer);
            reasons.extend(self.intake.ask(request).await?);
        }
        self.outbox.reply(Packet::UnsubAck(UnsubAck { pkid, reasons }, None));
        Ok(())
    }
}
