//! `headland inspect`

use std::path::PathBuf;

use anyhow::Result;

use super::{Outcome, say, warn};

#[derive(Debug, clap::Args)]
pub struct Inspect {
    /// A field or route file, or the folder of an ISOXML set or an AgOpenGPS field
    file: PathBuf,
    /// Print one JSON object instead of words
    #[arg(long)]
    json: bool,
}

impl Inspect {
    pub fn run(self) -> Result<Outcome> {
        let inspection = headland_formats::inspect(&self.file)?;
        warn(inspection.warnings());
        match self.json {
            true => say(serde_json::to_string(&inspection)?)?,
            false => say(inspection.to_string().trim_end())?,
        }
        Ok(Outcome::Done)
    }
}
