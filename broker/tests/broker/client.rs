//! A client that does only what a test tells it to.

use std::collections::VecDeque;
use std::io;

use bytes::Bytes;
use headland_broker::Broker;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use crate::packet::*;
use crate::soon;

pub struct Client {
    stream: BufReader<TcpStream>,
    version: u8,
    /// Messages that came while another packet was awaited, with their ids.
    inbox: VecDeque<(Message, u16)>,
}

impl Client {
    pub async fn socket(broker: &Broker, version: u8) -> Self {
        let stream = soon(TcpStream::connect(broker.address())).await.unwrap();
        stream.set_nodelay(true).unwrap();
        Self { stream: BufReader::new(stream), version, inbox: VecDeque::new() }
    }

    /// The client, and the body of its CONNACK.
    pub async fn knock(broker: &Broker, connect: &Connect) -> (Self, Bytes) {
        let mut client = Self::socket(broker, connect.version).await;
        client.send(&connect.bytes()).await;
        let answer = client.expect(CONNACK).await;
        (client, answer)
    }

    pub async fn connect(broker: &Broker, connect: &Connect) -> Self {
        let (client, answer) = Self::knock(broker, connect).await;
        assert_eq!(answer[..2], [0, 0], "expected a welcome to a new session");
        client
    }

    pub async fn new(broker: &Broker, version: u8) -> Self {
        Self::connect(broker, &Connect::new(version, "")).await
    }

    pub async fn subscribed(broker: &Broker, version: u8, filter: &str, qos: u8) -> Self {
        let mut client = Self::new(broker, version).await;
        assert_eq!(client.subscribe(&[filter], qos).await, [qos]);
        client
    }

    pub async fn send(&mut self, bytes: &[u8]) {
        soon(self.stream.write_all(bytes)).await.unwrap();
    }

    /// Returns the broker's code for each filter.
    pub async fn subscribe(&mut self, filters: &[impl AsRef<str>], options: u8) -> Vec<u8> {
        let entries = filters.iter().flat_map(|filter| [text(filter.as_ref()), vec![options]]);
        let entries: Vec<_> = entries.flatten().collect();
        let properties = properties(self.version, &[]);
        self.send(&frame(0x82, &[&[0, 1], &properties, &entries])).await;
        self.expect(SUBACK).await[2 + properties.len()..].to_vec()
    }

    pub async fn unsubscribe(&mut self, filter: &str) {
        self.send(&frame(0xa2, &[&[0, 1], &properties(self.version, &[]), &text(filter)])).await;
        self.expect(UNSUBACK).await;
    }

    /// Returns once the message is in its subscribers' queues.
    pub async fn publish(&mut self, message: &Message) {
        self.publish_all([message.clone()]).await;
    }

    /// Sends a burst, and returns once all of it is in its subscribers' queues.
    pub async fn publish_all(&mut self, messages: impl IntoIterator<Item = Message>) {
        let messages: Vec<_> = messages.into_iter().zip((1..=u16::MAX).cycle()).collect();
        let burst: Vec<_> = messages.iter().map(|(m, id)| m.bytes(self.version, *id)).collect();
        self.send(&burst.concat()).await;
        for (message, id) in messages.iter().filter(|(message, _)| message.qos > 0) {
            let receipt = if message.qos == 1 { PUBACK } else { PUBREC };
            assert_eq!(self.expect(receipt).await[..], id.to_be_bytes());
        }
        for (_, id) in messages.iter().filter(|(message, _)| message.qos == 2) {
            self.send(&frame(PUBREL, &[&id.to_be_bytes()])).await;
            self.expect(PUBCOMP).await;
        }
        // Requests are served in turn, so this one's answer comes after the messages.
        self.unsubscribe("nothing").await;
    }

    /// The next message, acknowledged as its QoS demands.
    pub async fn receive(&mut self) -> Message {
        let (message, id) = self.receive_unacknowledged().await;
        let id = id.to_be_bytes();
        if message.qos == 1 {
            self.send(&frame(PUBACK, &[&id])).await;
        } else if message.qos == 2 {
            self.send(&frame(PUBREC, &[&id])).await;
            assert_eq!(self.expect(PUBREL).await[..], id);
            self.send(&frame(PUBCOMP, &[&id])).await;
        }
        message
    }

    pub async fn receive_unacknowledged(&mut self) -> (Message, u16) {
        if let Some(early) = self.inbox.pop_front() {
            return early;
        }
        let (first, body) = self.packet().await.expect("the broker hung up");
        Message::parse(self.version, first, body)
    }

    /// Every message that is queued for this client, found by sending itself a last one.
    pub async fn drain(&mut self) -> Vec<Message> {
        let last = message(&format!("$last/{}", self.stream.get_ref().local_addr().unwrap()), "");
        assert_eq!(self.subscribe(&[&last.topic], 0).await, [0]);
        self.publish(&last).await;
        let mut messages = Vec::new();
        loop {
            match self.receive().await {
                message if message == last => return messages,
                message => messages.push(message),
            }
        }
    }

    /// The body of the next packet that is not a message.
    pub async fn expect(&mut self, wanted: u8) -> Bytes {
        loop {
            let (first, body) = self.packet().await.expect("the broker hung up");
            if first >> 4 != 3 {
                assert_eq!(first, wanted, "{body:?}");
                return body;
            }
            self.inbox.push_back(Message::parse(self.version, first, body));
        }
    }

    pub async fn ping(&mut self) {
        self.send(&[PINGREQ, 0]).await;
        self.expect(PINGRESP).await;
    }

    /// Reads until the broker hangs up, and returns the reason if it gave one.
    pub async fn closed(mut self) -> Option<u8> {
        let mut reason = None;
        while let Some((first, body)) = self.packet().await {
            reason = (first == DISCONNECT).then(|| body[0]);
        }
        reason
    }

    /// `None` once the broker has hung up.
    pub async fn packet(&mut self) -> Option<(u8, Bytes)> {
        let read = async {
            let first = self.stream.read_u8().await?;
            let mut length = 0;
            for shift in [0, 7, 14, 21] {
                let byte = self.stream.read_u8().await?;
                length |= usize::from(byte & 127) << shift;
                if byte < 128 {
                    break;
                }
            }
            let mut body = vec![0; length];
            self.stream.read_exact(&mut body).await?;
            io::Result::Ok((first, body.into()))
        };
        soon(read).await.ok()
    }
}
