//! rumqttc as it comes, over TLS.

use headland_access::{client_config, read_certificates};
use rumqttc::{
    AsyncClient, ConnectionError, Event, EventLoop, Incoming, LastWill, MqttOptions, Publish, QoS,
    SubscribeReasonCode, TlsConfiguration, Transport,
};

use crate::soon;
use crate::station::Station;

pub struct Stock {
    client: AsyncClient,
    events: EventLoop,
    heard: Vec<Publish>,
}

impl Stock {
    pub async fn new(station: &Station, user: &str) -> Self {
        Self::with_will(station, user, None).await.unwrap()
    }

    /// The will, if any, is retained.
    pub async fn with_will(
        station: &Station,
        user: &str,
        will: Option<&str>,
    ) -> Result<Self, ConnectionError> {
        let mut options =
            MqttOptions::new("", "127.0.0.1", station.broker.tls_address().unwrap().port());
        let tls = client_config(read_certificates(&station.folder.authority()).unwrap()).unwrap();
        let [user, password] = station.login(user);
        options.set_transport(Transport::Tls(TlsConfiguration::Rustls(tls)));
        options.set_credentials(user, password);
        if let Some(topic) = will {
            options.set_last_will(LastWill::new(topic, "will", QoS::AtMostOnce, true));
        }
        let (client, mut events) = AsyncClient::new(options, 100);
        events.network_options.set_tcp_nodelay(true);
        events.network_options.set_connection_timeout(60);
        soon(events.poll()).await?;
        Ok(Self { client, events, heard: Vec::new() })
    }

    /// Whether the broker grants it.
    pub async fn subscribe(&mut self, filter: &str) -> bool {
        self.client.subscribe(filter, QoS::AtMostOnce).await.unwrap();
        loop {
            if let Some(Incoming::SubAck(ack)) = self.next().await.unwrap() {
                return ack.return_codes != [SubscribeReasonCode::Failure];
            }
        }
    }

    /// Asks for it to be retained, and returns once the broker has dealt with it.
    pub async fn publish(&mut self, topic: &str, text: &str) -> Result<(), ConnectionError> {
        self.client.publish(topic, QoS::AtLeastOnce, true, text).await.unwrap();
        while !matches!(self.next().await?, Some(Incoming::PubAck(_))) {}
        Ok(())
    }

    /// What has come before a message with this text.
    pub async fn hear_until(&mut self, text: &str) -> Vec<Publish> {
        loop {
            if let Some(at) = self.heard.iter().position(|it| it.payload == text) {
                return self.heard.drain(..=at).take(at).collect();
            }
            self.next().await.unwrap();
        }
    }

    async fn next(&mut self) -> Result<Option<Incoming>, ConnectionError> {
        Ok(match soon(self.events.poll()).await? {
            Event::Incoming(Incoming::Publish(publish)) => {
                self.heard.push(publish);
                None
            }
            Event::Incoming(other) => Some(other),
            Event::Outgoing(_) => None,
        })
    }
}
