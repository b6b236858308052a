//! `headland replay`

mod recording;
mod track;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use headland_protocol::Limits;

use super::Outcome;
use super::inspect::log::Log;
use crate::cli::Common;

#[derive(Debug, clap::Args)]
pub struct Replay {
    /// A recording (.mcap), a folder of them, an NMEA log or a .tlog
    #[arg(value_name = "LOG")]
    file: PathBuf,
    /// For a vehicle's log: the route that it should have driven
    #[arg(long, value_name = "FILE", conflicts_with = "mission")]
    route: Option<PathBuf>,
    /// With --route: the speed that it should have kept [default: any]
    #[arg(long, value_name = "KMH", requires = "route")]
    speed_kmh: Option<f64>,
    /// For a vehicle's log, a mission file; for recordings, a mission's id [default: the newest]
    #[arg(long, value_name = "FILE|ID")]
    mission: Option<PathBuf>,
    /// Whose log it is, where the mission or the route's file has several vehicles
    #[arg(long, value_name = "ID")]
    vehicle: Option<String>,
    /// Which vehicle of a .tlog to read [default: the first]
    #[arg(long, value_name = "NUMBER")]
    system: Option<u8>,
    /// Try another limit, such as speed_tolerance_kmh=0.5; may be repeated
    #[arg(long = "limit", value_name = "KEY=VALUE")]
    limits: Vec<String>,
}

impl Replay {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        common.begin(&())?;
        self.override_limits(&mut Limits::default())?;
        let log = if is_mcap(&self.file) { None } else { Log::read(&self.file)? };
        match log {
            Some(log) => track::replay(&self, log)?,
            None => recording::replay(&self)?,
        }
        Ok(Outcome::Done)
    }

    fn override_limits(&self, limits: &mut Limits) -> Result<()> {
        for given in &self.limits {
            let error = |cause: String| anyhow!("--limit {given:?}: {cause}");
            let (key, value) =
                given.split_once('=').ok_or_else(|| error("write KEY=VALUE".into()))?;
            let keys = limits.by_key().map(|(key, _)| key).join(", ");
            let limit = limits.by_key().into_iter().find(|(known, _)| *known == key.trim());
            let (_, limit) = limit.ok_or_else(|| error(format!("the limits are {keys}")))?;
            *limit = value.trim().parse().map_err(|_| error("the value is no number".into()))?;
            limits.check().map_err(|cause| error(cause.to_string()))?;
        }
        Ok(())
    }
}

fn is_mcap(path: &Path) -> bool {
    let mut magic = [0; 5];
    File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == *b"\x89MCAP"
}
