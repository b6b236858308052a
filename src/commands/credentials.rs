//! `headland credentials`

use anyhow::{Result, bail};

use super::Outcome;
use crate::cli::Common;

#[derive(Debug, clap::Args)]
pub struct Credentials {}

impl Credentials {
    pub fn run(self, _common: &Common) -> Result<Outcome> {
        bail!("credentials is not built yet")
    }
}
