//! `headland watch`

use std::pin::pin;

use anyhow::Result;
use headland_protocol::Packet;
use headland_runtime::{Client, clock};
use serde::Serialize;
use serde_json::{Value, json};

use super::bus::{Bus, LoginFlags};
use super::{Outcome, live, say};
use crate::cli::Common;

#[derive(Debug, clap::Args, Serialize)]
pub struct Watch {
    /// An MQTT filter within the site, such as 'alarm/#', or a whole one that starts with headland/
    #[arg(default_value = "#")]
    #[serde(skip)]
    filter: String,
    /// The broker [default: mqtt://127.0.0.1:1883]
    #[arg(long, value_name = "mqtt://HOST:PORT")]
    broker: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    login: LoginFlags,
}

impl Watch {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let settings = common.begin(&self)?;
        let filter = match self.filter.starts_with("headland/") {
            true => self.filter,
            false => settings.site.path(self.filter),
        };
        live::block_on(async {
            let mut signalled = pin!(live::signalled()?);
            let bus = Bus::outside_as(&settings, &["observer", "operator"])?;
            let mut client = Client::connect(bus.url(), vec![filter]).await?;
            loop {
                tokio::select! {
                    () = &mut signalled => return Ok(Outcome::Done),
                    packet = client.recv() => say(line(&packet))?,
                }
            }
        })
    }
}

fn line(packet: &Packet) -> Value {
    let Packet { topic, retained, payload } = packet;
    let mut line =
        json!({"time_ms": clock::now().as_millis(), "topic": topic, "retained": retained});
    let value = packet.value().map_err(|cause| cause.to_string());
    match value.and_then(|value| serde_json::to_value(value).map_err(|cause| cause.to_string())) {
        Ok(value) => line["payload"] = value,
        Err(cause) => (line["error"], line["bytes"]) = (json!(cause), json!(payload.len())),
    }
    line
}
