//! `headland broker`

use anyhow::Result;
use headland_runtime::BrokerUrl;
use serde::Serialize;

use super::bus::{self, LoginFlags, TlsFlags};
use super::{Outcome, live, note};
use crate::cli::Common;

#[derive(Debug, clap::Args, Serialize)]
pub struct Broker {
    /// Where to listen without TLS, or `off` [default: 127.0.0.1:1883]
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    tls: TlsFlags,
    #[command(flatten)]
    #[serde(flatten)]
    login: LoginFlags,
}

impl Broker {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let settings = common.begin(&self)?;
        live::block_on(async {
            let signalled = live::signalled()?;
            let mut broker = bus::start(bus::setup(&settings)?).await?;
            if settings.plain_listen().is_some() {
                note(format_args!("Broker: {}", BrokerUrl::from(broker.address())));
            }
            tokio::select! {
                () = signalled => broker.shutdown().await,
                failure = broker.failed() => return Ok(Outcome::Incomplete(failure.to_string())),
            }
            Ok(Outcome::Done)
        })
    }
}
