//! `headland report`

use anyhow::{Result, bail};

use super::Outcome;
use crate::cli::Common;

#[derive(Debug, clap::Args)]
pub struct Report {}

impl Report {
    pub fn run(self, _common: &Common) -> Result<Outcome> {
        bail!("report is not built yet")
    }
}
