//! The sending side of one connection.

use headland_protocol::{MAX_LARGE_PAYLOAD_BYTES, Message, Packet, Site};
use rumqttc::{AsyncClient, LastWill, QoS};

/// Leaving a filter that was never taken changes nothing, and the broker answers it only after
/// reading all that came before, QoS 0 included.
const FAREWELL: &str = "headland/farewell";

/// It dies with its connection, and so does all that was given to it: nothing is ever sent late.
#[derive(Debug, Clone)]
pub struct Session {
    pub client: AsyncClient,
    /// Counts the connections of one link.
    pub number: u64,
}

impl Session {
    /// Queues a message, with the trace that it is part of, waiting for room.
    pub async fn publish(&self, site: &Site, message: &Message, traceparent: Option<&str>) {
        if let Some((topic, qos, retain, payload)) = parts(site, message, traceparent) {
            let _ = self.client.publish(topic, qos, retain, payload).await;
        }
    }

    /// Queues a message if there is room, and says whether it did.
    pub fn try_publish(&self, site: &Site, message: &Message) -> bool {
        parts(site, message, None).is_some_and(|(topic, qos, retain, payload)| {
            self.client.try_publish(topic, qos, retain, payload).is_ok()
        })
    }

    /// Has the link end once all that is queued is acknowledged. False if the connection is gone.
    pub async fn say_farewell(&self) -> bool {
        self.client.unsubscribe(FAREWELL).await.is_ok()
    }
}

pub fn last_will(site: &Site, message: &Message) -> Option<LastWill> {
    let (topic, qos, retain, payload) = parts(site, message, None)?;
    Some(LastWill::new(topic, payload, qos, retain))
}

/// `None` for a message so large that it would cost the connection, again and again.
fn parts(
    site: &Site,
    message: &Message,
    traceparent: Option<&str>,
) -> Option<(String, QoS, bool, Vec<u8>)> {
    let (topic, mut packet) = (message.topic(), message.to_packet(site));
    // What a broker keeps would join its late readers to a trace long past.
    if let Some(traceparent) = traceparent.filter(|_| !topic.is_retained()) {
        packet.set_traceparent(traceparent);
    }
    let Packet { topic: path, payload, .. } = packet;
    if payload.len() > MAX_LARGE_PAYLOAD_BYTES {
        let bytes = payload.len();
        tracing::error!("not sent: {topic} has {bytes} bytes, above {MAX_LARGE_PAYLOAD_BYTES}");
        return None;
    }
    let qos = if topic.qos() == 0 { QoS::AtMostOnce } else { QoS::AtLeastOnce };
    Some((path, qos, topic.is_retained(), payload))
}
