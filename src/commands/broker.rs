//! `headland broker`

use anyhow::Result;
use serde::Serialize;

use super::bus::Bus;
use super::{Outcome, live, note};
use crate::cli::Common;

#[derive(Debug, clap::Args, Serialize)]
pub struct Broker {
    /// Where to listen [default: 127.0.0.1:1883]
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
}

impl Broker {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let settings = common.begin(&self)?;
        live::block_on(async {
            let signalled = live::signalled()?;
            let mut bus = Bus::host(&settings, false).await?;
            note(format_args!("Broker: {}", bus.url()));
            tokio::select! {
                () = signalled => bus.close().await,
                failure = bus.failed() => return Ok(Outcome::Incomplete(failure)),
            }
            Ok(Outcome::Done)
        })
    }
}
