//! `headland init`

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use headland_mission::Select;

use super::{Outcome, note, say};

#[derive(Debug, clap::Args)]
pub struct Init {
    /// The field's boundary, in any format that `inspect` reads
    field: PathBuf,
    /// The mission file to write; it must not exist
    #[arg(long, value_name = "FILE", default_value = "mission.toml")]
    out: PathBuf,
    /// Which field of several: a name, or a number from 1 [default: the largest]
    #[arg(long, value_name = "FIELD")]
    select: Option<String>,
    /// How many tractors share the work
    #[arg(long, value_name = "N", default_value_t = 1)]
    tractors: usize,
}

impl Init {
    pub fn run(self) -> Result<Outcome> {
        let is_chosen = self.select.is_some();
        let select = self.select.map(|it| it.parse().map_or(Select::Name(it), Select::Number));
        let text = headland_mission::init(&self.field, &self.out, select.as_ref(), self.tractors)?;
        let path = self.out.display();
        let mut file =
            std::fs::File::create_new(&self.out).map_err(|cause| match cause.kind() {
                ErrorKind::AlreadyExists => anyhow!("{path} exists; give another name with --out"),
                _ => anyhow!("{path}: {cause}"),
            })?;
        file.write_all(text.as_bytes()).with_context(|| path.to_string())?;
        if !is_chosen && text.lines().any(|line| line.starts_with("select")) {
            note(
                "warning: the file holds several fields; the mission takes the largest, and lists the rest",
            );
        }
        say(format_args!(
            "Wrote {path}. Put in your own machines' figures, then:\n  \
             headland plan {path} --out out       the routes, and a picture\n  \
             headland simulate {path} --out out   a rehearsal in virtual time\n  \
             headland up {path} --start           in real time"
        ))?;
        Ok(Outcome::Done)
    }
}
