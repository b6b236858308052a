//! Writes packets in a client's own version of MQTT.

use std::io;
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use rumqttd::protocol::v4::V4;
use rumqttd::protocol::v5::V5;
use rumqttd::protocol::{
    Disconnect, DisconnectProperties, Packet, Protocol, Publish, PublishProperties,
    SubscribeReasonCode,
};
use tokio::io::{AsyncWrite, AsyncWriteExt};
use tokio::time::timeout;

use super::{BUFFER_BYTES, Version};
use crate::ending::Ending;
use crate::message::Delivery;

pub struct Writer<W> {
    stream: W,
    buffer: BytesMut,
    has_grown: bool,
    version: Version,
    /// The largest packet that the client takes.
    packet_bytes: usize,
}

impl<W: AsyncWrite + Unpin> Writer<W> {
    pub fn new(stream: W, version: Version, packet_bytes: usize) -> Self {
        Self { stream, buffer: BytesMut::new(), has_grown: false, version, packet_bytes }
    }

    /// Buffers a packet, which for 3.1.1 must be without properties. False if it is too large.
    pub fn put(&mut self, packet: Packet) -> bool {
        let start = self.buffer.len();
        let written = match self.version {
            Version::V311 => V4.write(with_old_codes(packet), &mut self.buffer),
            Version::V5 => V5.write(packet, &mut self.buffer),
        };
        self.has_grown |= self.buffer.len() > 2 * BUFFER_BYTES;
        let fits = written.is_ok() && self.buffer.len() - start <= self.packet_bytes;
        if !fits {
            self.buffer.truncate(start);
        }
        fits
    }

    pub fn put_message(&mut self, delivery: Delivery, id: u16) -> bool {
        // The serial form is the only way to set the QoS and the id: flags, id, an empty topic.
        let [high, low] = id.to_be_bytes();
        let flags = (delivery.qos as u8) << 1 | u8::from(delivery.retain_flag());
        let mut publish = Publish::deserialize(Bytes::copy_from_slice(&[flags, high, low, 0, 0]));
        publish.topic = Bytes::copy_from_slice(delivery.message.topic.as_bytes());
        publish.payload = delivery.message.payload.clone();
        let properties = (self.version == Version::V5).then(|| PublishProperties {
            message_expiry_interval: delivery.message.lifetime_s(),
            subscription_identifiers: delivery.subscription_ids,
            ..delivery.message.properties.as_deref().cloned().unwrap_or_default()
        });
        self.put(Packet::Publish(publish, properties))
    }

    /// Tells an MQTT 5 client why it is disconnected; 3.1.1 has no way to.
    pub fn put_ending(&mut self, ending: Ending) {
        let (Version::V5, Some(reason_code)) = (self.version, ending.code()) else { return };
        // Always with a text: rumqttd miscounts the length of a DISCONNECT without properties.
        let properties = DisconnectProperties {
            session_expiry_interval: None,
            reason_string: Some(ending.to_string()),
            user_properties: Vec::new(),
            server_reference: None,
        };
        self.put(Packet::Disconnect(Disconnect { reason_code }, Some(properties)));
    }

    pub fn is_empty(&self) -> bool {
        self.buffer.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.buffer.len() >= BUFFER_BYTES
    }

    /// Writes the buffer out. Cancelling it loses nothing, so no packet is ever cut short.
    pub async fn flush(&mut self, stall: Duration) -> Result<(), Ending> {
        while !self.buffer.is_empty() {
            if unless_stalled(stall, self.stream.write_buf(&mut self.buffer)).await? == 0 {
                return Err(Ending::Lost);
            }
        }
        if self.has_grown {
            (self.buffer, self.has_grown) = (BytesMut::new(), false);
        }
        unless_stalled(stall, self.stream.flush()).await
    }

    /// Writes the buffer out, and ends the stream.
    pub async fn finish(&mut self, stall: Duration) -> Result<(), Ending> {
        self.flush(stall).await?;
        unless_stalled(stall, self.stream.shutdown()).await
    }
}

async fn unless_stalled<T>(
    stall: Duration,
    write: impl Future<Output = io::Result<T>>,
) -> Result<T, Ending> {
    timeout(stall, write).await.map_err(|_| Ending::TooSlow)?.map_err(|_| Ending::Lost)
}

/// 3.1.1 has a single code for a refused filter.
fn with_old_codes(mut packet: Packet) -> Packet {
    if let Packet::SubAck(ack, _) = &mut packet {
        for code in &mut ack.return_codes {
            if !matches!(code, SubscribeReasonCode::Success(_)) {
                *code = SubscribeReasonCode::Failure;
            }
        }
    }
    packet
}
