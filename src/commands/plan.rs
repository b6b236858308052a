//! `headland plan`

use std::path::PathBuf;

use anyhow::Result;

use super::{Outcome, load, note, plan, say};

#[derive(Debug, clap::Args)]
pub struct Plan {
    /// The mission file
    mission: PathBuf,
    /// The folder for the routes and the picture
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Print the figures as JSON instead of a table
    #[arg(long)]
    json: bool,
}

impl Plan {
    pub fn run(self) -> Result<Outcome> {
        let planned = plan(&load(&self.mission)?, 0)?;
        let written = planned.write(&self.out)?;
        match self.json {
            true => say(serde_json::to_string(&planned.figures)?)?,
            false => say(planned.figures.to_string().trim_end())?,
        }
        written.iter().for_each(|path| note(format_args!("Wrote {}", path.display())));
        Ok(Outcome::Done)
    }
}
