//! Cuts a client's stream into packets.

use std::time::Duration;

use bytes::{Buf, BytesMut};
use rumqttd::protocol::{Error, v4};
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::time::timeout;

use super::BUFFER_BYTES;
use super::decode::PUBLISH;
use crate::ending::Ending;
use crate::exchange::Activity;
use crate::{Allowance, Limits};

pub struct Reader<R> {
    stream: R,
    buffer: BytesMut,
    publish_bytes: usize,
    control_bytes: usize,
    activity: Activity,
}

impl<R: AsyncRead + Unpin> Reader<R> {
    pub fn new(stream: R, limits: &Limits, activity: Activity) -> Self {
        Self {
            stream,
            buffer: BytesMut::new(),
            publish_bytes: limits.connect_packet_bytes,
            control_bytes: limits.connect_packet_bytes.min(limits.control_packet_bytes),
            activity,
        }
    }

    /// From now on takes packets as large as a known user may send.
    pub fn allow(&mut self, allowance: &Allowance, limits: &Limits) {
        self.publish_bytes = limits.packet_bytes.min(allowance.packet_bytes);
        let all_filters = allowance.subscriptions.saturating_mul(limits.name_bytes);
        self.control_bytes = limits.control_packet_bytes.min(all_filters.max(BUFFER_BYTES));
    }

    /// The next whole packet. Any byte breaks a `silence`, so a slow link may carry a large one.
    pub async fn frame(&mut self, silence: Option<Duration>) -> Result<BytesMut, Ending> {
        loop {
            self.activity.note();
            if let Some(length) = self.frame_length()?.filter(|&n| n <= self.buffer.len()) {
                return Ok(self.take(length));
            }
            // Room follows the bytes that came, never the length that a header claims.
            if self.buffer.capacity() - self.buffer.len() < BUFFER_BYTES / 2 {
                self.buffer.reserve(BUFFER_BYTES);
            }
            let read = self.stream.read_buf(&mut self.buffer);
            let read = match silence {
                Some(silence) => timeout(silence, read).await.map_err(|_| Ending::Silent)?,
                None => read.await,
            };
            if !matches!(read, Ok(1..)) {
                return Err(Ending::Lost);
            }
        }
    }

    /// Reads until the client closes. Closing a socket with unread bytes resets it, and a reset
    /// can destroy the last packets on their way to the client.
    pub async fn discard_the_rest(&mut self) {
        let _ = tokio::io::copy(&mut self.stream, &mut tokio::io::sink()).await;
    }

    fn frame_length(&self) -> Result<Option<usize>, Ending> {
        let Some((first, rest)) = self.buffer.split_first() else { return Ok(None) };
        let length = match v4::length(rest.iter()) {
            Ok((length_bytes, remaining)) => 1 + length_bytes + remaining,
            Err(Error::InsufficientBytes(_)) => return Ok(None),
            Err(_) => return Err(Ending::Malformed),
        };
        let limit = if first >> 4 == PUBLISH { self.publish_bytes } else { self.control_bytes };
        if length > limit { Err(Ending::TooLarge) } else { Ok(Some(length)) }
    }

    fn take(&mut self, length: usize) -> BytesMut {
        // A copy: a slice would keep the whole buffer alive for as long as its message is retained.
        let frame = BytesMut::from(&self.buffer[..length]);
        self.buffer.advance(length);
        if length > BUFFER_BYTES {
            self.buffer = BytesMut::from(&self.buffer[..]);
        }
        frame
    }
}
