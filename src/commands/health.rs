//! `headland health`

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use anyhow::Result;
use headland_protocol::{self as protocol, Duty, Filter, Message, ServiceId, Site};
use headland_runtime::{BrokerUrl, Client};
use serde::Serialize;
use tokio::time::timeout;

use super::bus::{Bus, LoginFlags};
use super::{Outcome, live, say};
use crate::cli::Common;
use crate::station::is_named;

/// Two heartbeats may be lost.
const LISTENING: Duration = Duration::from_millis(3500);

/// What a broker has kept follows a subscription at once.
const RETAINED: Duration = Duration::from_millis(100);

#[derive(Debug, clap::Args, Serialize)]
pub struct Health {
    /// Only wait for a heartbeat of this service; or for an answer, if it is `broker`
    #[serde(skip)]
    name: Option<String>,
    /// The broker [default: mqtt://127.0.0.1:1883]
    #[arg(long, value_name = "mqtt://HOST:PORT")]
    broker: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    login: LoginFlags,
}

/// A service's last word, and whether it was heard live.
type Pulses = BTreeMap<ServiceId, (protocol::Health, bool)>;

impl Health {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let settings = common.begin(&self)?;
        let (bus, site) = (Bus::outside_as(&settings, &["observer", "operator"])?, &settings.site);
        let is_alive = |(health, is_live): &(protocol::Health, bool)| health.up && *is_live;
        let has_named = |pulses: &Pulses| {
            self.name.as_ref().is_some_and(|name| {
                name == "broker" || pulses.iter().any(|(id, it)| is_named(id, name) && is_alive(it))
            })
        };
        let pulses = match live::block_on(listen(bus.url(), site, LISTENING, has_named)) {
            Ok(pulses) => pulses,
            // A container's health check may end only with 0 or 1.
            Err(cause) => return Ok(Outcome::Incomplete(format!("{cause:#}"))),
        };
        if let Some(name) = &self.name {
            let silent = Outcome::Incomplete(format!("{name} has sent no heartbeat"));
            return Ok(if has_named(&pulses) { Outcome::Done } else { silent });
        }
        for (id, (health, is_live)) in &pulses {
            say(format_args!("{:<24} {}", id.to_string(), describe(health, *is_live)))?;
        }
        let alive =
            BTreeSet::from_iter(pulses.iter().filter(|it| is_alive(it.1)).map(|it| it.0.role()));
        let missed = BTreeSet::from_iter(pulses.keys().map(ServiceId::role));
        let missed = Vec::from_iter(missed.difference(&alive).map(ToString::to_string));
        Ok(match (pulses.is_empty(), missed.is_empty()) {
            (true, _) => Outcome::Incomplete(format!("no service runs on the site {}", site.0)),
            (false, false) => Outcome::Incomplete(format!("not running: {}", missed.join(", "))),
            (false, true) => Outcome::Done,
        })
    }
}

fn describe(health: &protocol::Health, is_live: bool) -> String {
    let state = match health.replica.as_ref().map(|replica| replica.duty) {
        _ if health.stopped => "stopped",
        _ if !health.up => "lost",
        _ if !is_live => "silent",
        Some(Duty::Standby | Duty::Claiming) => "standing by",
        _ => "up",
    };
    let dropped =
        (health.dropped > 0).then(|| format!("; has refused {} messages", health.dropped));
    let disk = health.storage_error.as_ref().map(|cause| format!("; {}", cause.escape_debug()));
    format!("{state}{}{}", dropped.unwrap_or_default(), disk.unwrap_or_default())
}

/// The services that the broker takes to be up, so that a replica can pick another name. With no
/// broker there are none; two that then share a name still tell each other apart.
pub async fn running(url: &BrokerUrl, site: &Site) -> BTreeSet<ServiceId> {
    let pulses = listen(url, site, RETAINED, |_| false).await.unwrap_or_default();
    pulses.into_iter().filter(|(_, (health, _))| health.up).map(|(id, _)| id).collect()
}

async fn listen(
    url: &BrokerUrl,
    site: &Site,
    at_most: Duration,
    is_enough: impl Fn(&Pulses) -> bool,
) -> Result<Pulses> {
    let mut client = Client::connect(url, vec![site.path(Filter::Health)]).await?;
    let mut pulses = Pulses::new();
    let gather = async {
        while !is_enough(&pulses) {
            let packet = client.recv().await;
            if let Some(Ok(Message::Health(id, health))) = packet.open(site) {
                pulses.insert(id, (health, !packet.retained));
            }
        }
    };
    let _ = timeout(at_most, gather).await;
    let _ = client.close().await;
    Ok(pulses)
}
