//! `headland check`

use anyhow::{Result, bail};

use super::Outcome;
use crate::cli::Common;

#[derive(Debug, clap::Args)]
pub struct Check {}

impl Check {
    pub fn run(self, _common: &Common) -> Result<Outcome> {
        bail!("check is not built yet")
    }
}
