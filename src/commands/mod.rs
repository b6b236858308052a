//! One file for each command, and the steps that several of them take.

pub mod broker;
pub mod bus;
mod campaign;
pub mod check;
mod choice;
pub mod credentials;
pub mod demo;
pub mod health;
pub mod init;
pub mod inspect;
pub mod live;
pub mod plan;
pub mod replay;
pub mod report;
pub mod send;
pub mod service;
pub mod simulate;
mod tracks;
pub mod train;
pub mod up;
pub mod watch;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use headland_mission::{Mission, Planned};
use headland_service::Random;
use rand::SeedableRng;

/// How a command ended that had nothing wrong with its input.
#[derive(Debug)]
pub enum Outcome {
    Done,
    /// With what to tell the user.
    Incomplete(String),
}

/// Prints a result.
fn say(line: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{line}")
}

/// Prints progress. A terminal that has gone must not keep vehicles from being stopped.
pub fn note(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
}

/// Where a container finds a file that was named on its host.
fn as_mounted(file: &Path, folder: Option<&Path>) -> Result<PathBuf> {
    let Some(folder) = folder else { return Ok(file.into()) };
    Ok(folder.join(file.file_name().context("--mission names no file")?))
}

pub fn load(path: &Path) -> Result<Mission> {
    let mission = Mission::load(path).map_err(|error| {
        let is_toml = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"));
        match !is_toml && headland_formats::read_fields(path).is_ok() {
            true => anyhow!(
                "{} is a field, not a mission; `headland init` makes one of it",
                path.display()
            ),
            false => error.into(),
        }
    })?;
    warn(mission.warnings());
    Ok(mission)
}

/// The seed is for ids only.
pub fn plan(mission: &Mission, seed: u64) -> Result<Planned> {
    let planned = mission.plan(&mut Random::seed_from_u64(seed))?;
    warn(&planned.warnings);
    Ok(planned)
}
