//! The broker that a command works on, and how each of its clients gets in.

use std::net::SocketAddr;

use anyhow::Result;
use headland_broker::{Broker, Limits};
use headland_protocol::ServiceId;
use headland_runtime::{BrokerUrl, Settings};

use super::{live, note};

/// An embedded broker, or the way to one that runs elsewhere.
pub struct Bus {
    embedded: Option<Broker>,
    url: BrokerUrl,
}

impl Bus {
    /// Starts the embedded broker. With `any_port`, a free port will do if its own is taken.
    pub async fn host(settings: &Settings, any_port: bool) -> Result<Self> {
        let address = live::resolve("listen", &settings.listen)?;
        let broker = match Broker::bind(address, Limits::default()).await {
            Err(error) if error.is_address_in_use() && any_port => {
                Broker::bind(SocketAddr::new(address.ip(), 0), Limits::default()).await?
            }
            bound => bound?,
        };
        if !address.ip().is_loopback() {
            note(format_args!("warning: anyone who can reach {address} can command the fleet"));
        }
        Ok(Self { url: broker.address().into(), embedded: Some(broker) })
    }

    /// The broker of the settings: an outside one, or else the one that `up` would embed.
    pub fn outside(settings: &Settings) -> Result<Self> {
        let url = match &settings.broker {
            Some(url) => url.clone(),
            None => live::resolve("listen", &settings.listen)?.into(),
        };
        Ok(Self { embedded: None, url })
    }

    /// The way in for the command itself, which reads and sends the operator's requests.
    pub fn url(&self) -> &BrokerUrl {
        &self.url
    }

    /// The way in for a service.
    pub fn url_for(&self, _service: &ServiceId) -> Result<BrokerUrl> {
        Ok(self.url.clone())
    }

    /// Resolves only if the embedded broker has failed. Cancel-safe.
    pub async fn failed(&mut self) -> String {
        match &mut self.embedded {
            Some(broker) => broker.failed().await.to_string(),
            None => std::future::pending().await,
        }
    }

    /// Ends the embedded broker.
    pub async fn close(self) {
        if let Some(broker) = self.embedded {
            broker.shutdown().await;
        }
    }
}
