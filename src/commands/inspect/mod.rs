//! `headland inspect`

pub(super) mod log;

use std::path::{Path, PathBuf};

use anyhow::Result;
use headland_formats::{Area, read_fields, read_treatment};
use log::Log;

use super::{Outcome, say, warn};

#[derive(Debug, clap::Args)]
pub struct Inspect {
    /// A field, a route, an NMEA log or a .tlog; or an ISOXML or AgOpenGPS folder
    file: PathBuf,
    /// Print one JSON object instead of words
    #[arg(long)]
    json: bool,
    /// Which vehicle of a .tlog to read [default: the first]
    #[arg(long, value_name = "NUMBER")]
    system: Option<u8>,
}

impl Inspect {
    pub fn run(self) -> Result<Outcome> {
        let inspection = match headland_formats::inspect(&self.file) {
            Ok(inspection) => inspection,
            Err(refusal) => return self.show(Log::read(&self.file)?.ok_or(refusal)?),
        };
        warn(inspection.warnings());
        match self.json {
            true => say(serde_json::to_string(&inspection)?)?,
            false => {
                say(inspection.to_string().trim_end())?;
                treatment(&self.file).map(say).transpose()?;
            }
        }
        Ok(Outcome::Done)
    }

    fn show(&self, mut log: Log) -> Result<Outcome> {
        log.select(&self.file, self.system)?;
        match self.json {
            true => say(serde_json::to_string(&log.facts())?)?,
            false => say(log)?,
        }
        Ok(Outcome::Done)
    }
}

/// What a weed map leaves to treat, where some of its polygons have a rate of zero.
fn treatment(path: &Path) -> Option<String> {
    let zones = read_treatment(path).ok()?;
    zones.warnings.iter().find(|warning| warning.contains("rate of zero"))?;
    let (treated, all) = (zones.areas.len(), read_fields(path).ok()?.areas.len());
    let area_ha = zones.areas.iter().map(Area::area_m2).sum::<f64>() / 1e4;
    (treated < all).then(|| {
        format!("As a map: {treated} of the {all} have a rate above zero, {area_ha:.2} ha to treat")
    })
}
