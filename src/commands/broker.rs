//! `headland broker`

use anyhow::Result;
use serde::Serialize;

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
            let mut broker = live::bind(live::resolve("listen", &settings.listen)?).await?;
            note(format_args!("Broker: mqtt://{}", broker.address()));
            tokio::select! {
                () = signalled => broker.shutdown().await,
                failure = broker.failed() => return Ok(Outcome::Incomplete(failure.to_string())),
            }
            Ok(Outcome::Done)
        })
    }
}
