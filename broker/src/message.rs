//! A published message, and one subscriber's copy of it.

use std::sync::Arc;

use bytes::Bytes;
use rumqttd::protocol::{PublishProperties, QoS};
use tokio::time::Instant;

use crate::ending::Ending;
use crate::{Limits, topic};

/// Held once, however many queues it waits in.
#[derive(Debug)]
pub struct Message {
    pub topic: Arc<str>,
    pub payload: Bytes,
    pub qos: QoS,
    pub retain: bool,
    pub properties: Option<Box<PublishProperties>>,
    pub published: Instant,
}

impl Message {
    /// The bytes that count against the limits on queues and on retained messages.
    pub fn size(&self) -> usize {
        self.topic.len() + self.payload.len() + self.property_bytes()
    }

    /// Refuses properties for which a subscriber would have to close its connection.
    pub fn check_properties(&self, limits: &Limits) -> Result<(), Ending> {
        let Some(properties) = &self.properties else { return Ok(()) };
        if self.property_bytes() > limits.property_bytes {
            return Err(Ending::TooLarge);
        }
        if properties.topic_alias.is_some() {
            return Err(Ending::TopicAlias);
        }
        if !properties.subscription_identifiers.is_empty() {
            return Err(Ending::Protocol("a client's message has a subscription identifier"));
        }
        let is_topic = |name: &String| topic::parse(name.as_bytes(), limits.name_bytes).is_some();
        let pairs = properties.user_properties.iter().flat_map(|(key, value)| [key, value]);
        let is_valid = pairs.chain(&properties.content_type).all(|text| topic::is_text(text))
            && properties.response_topic.iter().all(is_topic)
            && properties.payload_format_indicator.is_none_or(|format| format <= 1);
        if is_valid { Ok(()) } else { Err(Ending::Protocol("a message's property is not valid")) }
    }

    fn property_bytes(&self) -> usize {
        let Some(properties) = &self.properties else { return 0 };
        // An empty pair still takes memory.
        let pair = |(key, value): &(String, String)| {
            size_of::<(String, String)>() + key.len() + value.len()
        };
        properties.user_properties.iter().map(pair).sum::<usize>()
            + properties.response_topic.as_ref().map_or(0, String::len)
            + properties.content_type.as_ref().map_or(0, String::len)
            + properties.correlation_data.as_ref().map_or(0, Bytes::len)
    }

    /// What is left of the lifetime that an MQTT 5 publisher gave it.
    pub fn lifetime_s(&self) -> Option<u32> {
        let lifetime_s = self.properties.as_ref()?.message_expiry_interval?;
        let age_s = u32::try_from(self.published.elapsed().as_secs()).unwrap_or(u32::MAX);
        Some(lifetime_s.saturating_sub(age_s))
    }

    pub fn has_expired(&self) -> bool {
        self.lifetime_s() == Some(0)
    }
}

#[derive(Debug)]
pub struct Delivery {
    pub message: Arc<Message>,
    pub qos: QoS,
    pub origin: Origin,
    /// The MQTT 5 identifiers of the subscriptions that matched.
    pub subscription_ids: Vec<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Published just now. Only an MQTT 5 subscriber that asks for it is shown the retain flag.
    Live { retain: bool },
    /// Taken from the retained messages for a new subscription.
    Retained,
}

impl Delivery {
    /// A copy at the lower of the publisher's and the subscriber's QoS.
    pub fn new(message: &Arc<Message>, granted: QoS, origin: Origin, ids: Vec<usize>) -> Self {
        let qos = if granted < message.qos { granted } else { message.qos };
        Self { message: Arc::clone(message), qos, origin, subscription_ids: ids }
    }

    pub fn retain_flag(&self) -> bool {
        matches!(self.origin, Origin::Retained | Origin::Live { retain: true })
    }
}
