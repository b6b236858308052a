//! A vehicles' MQTT broker.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::time::Duration;

use headland_access::{Password, client_config, read_certificates, read_password};
use headland_link::{Entry, HostPort};
use rumqttc::{
    AsyncClient, Event, EventLoop, MqttOptions, NetworkOptions, Packet, QoS, SubscribeFilter,
    SubscribeReasonCode, TlsConfiguration, Transport,
};
use tokio::sync::mpsc::Receiver;

use super::line::{Teller, discard};
use super::{Incoming, Outgoing, Peer};

const MAX_PACKET_BYTES: usize = 16 * 1024 * 1024;
const KEEP_ALIVE: Duration = Duration::from_secs(5);
const QUEUE: usize = 256;

/// One connection. A new one each time, since `rumqttc` would send what the old one had queued.
pub async fn join(
    at: &HostPort,
    entry: &Entry,
    filters: &[String],
    teller: &Teller,
    to_send: &mut Receiver<Outgoing>,
) -> io::Result<()> {
    let (client, mut events) = AsyncClient::new(options(at, entry)?, QUEUE);
    let mut network = NetworkOptions::new();
    network.set_tcp_nodelay(true);
    events.set_network_options(network);
    events.poll().await.map_err(io::Error::other)?;
    let filter = |path: &String| SubscribeFilter::new(path.clone(), QoS::AtLeastOnce);
    client.try_subscribe_many(filters.iter().map(filter)).map_err(io::Error::other)?;
    discard(to_send);
    // The broker takes the subscription before anything that is published from here on.
    teller.tell(Incoming::Up).await;
    teller.tell(Incoming::Opened(Peer::Only)).await;
    let write = async {
        while let Some(outgoing) = to_send.recv().await {
            if let Outgoing::Message { topic, payload } = outgoing {
                let _ = client.publish(topic, QoS::AtMostOnce, false, payload).await;
            }
        }
        let _ = client.disconnect().await;
        std::future::pending().await
    };
    let outcome = tokio::select! {
        outcome = read(&mut events, teller) => outcome,
        outcome = write => outcome,
    };
    teller.tell(Incoming::Closed(Peer::Only)).await;
    outcome
}

fn options(at: &HostPort, entry: &Entry) -> io::Result<MqttOptions> {
    let id = format!("headland-{:012x}", RandomState::new().hash_one(at.port) >> 16);
    // An IPv6 address is dialled in brackets, and stands in a certificate without.
    let is_bare = entry.ca.is_some() || !at.host.contains(':');
    let host = if is_bare { at.host.clone() } else { format!("[{}]", at.host) };
    let mut options = MqttOptions::new(id, host, at.port);
    options.set_clean_session(true).set_keep_alive(KEEP_ALIVE);
    options.set_max_packet_size(MAX_PACKET_BYTES, MAX_PACKET_BYTES);
    if let Some(user) = &entry.user {
        let password = entry.password_file.as_ref().map(|path| read_password(path.as_ref()));
        let password = password.transpose().map_err(io::Error::other)?;
        options.set_credentials(user, password.as_ref().map_or("", Password::reveal));
    }
    if let Some(path) = &entry.ca {
        let tls = read_certificates(path.as_ref()).and_then(client_config);
        let tls = TlsConfiguration::Rustls(tls.map_err(io::Error::other)?);
        options.set_transport(Transport::Tls(tls));
    }
    Ok(options)
}

async fn read(events: &mut EventLoop, teller: &Teller) -> io::Result<()> {
    loop {
        match events.poll().await.map_err(io::Error::other)? {
            Event::Incoming(Packet::Publish(publish)) => {
                let (payload, is_retained) = (publish.payload.to_vec(), publish.retain);
                teller.tell(Incoming::Message { topic: publish.topic, payload, is_retained }).await;
            }
            Event::Incoming(Packet::SubAck(ack))
                if ack.return_codes.contains(&SubscribeReasonCode::Failure) =>
            {
                return Err(io::Error::other("it does not let this user read the robot's topics"));
            }
            Event::Outgoing(rumqttc::Outgoing::Disconnect) => return Ok(()),
            _ => {}
        }
    }
}
