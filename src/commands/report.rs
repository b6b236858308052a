//! `headland report`

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use headland_recording::Recorded;
use headland_report::Error;

use super::{Outcome, note, warn};
use crate::cli::Common;
use crate::view::printable;

#[derive(Debug, clap::Args)]
pub struct Report {
    /// A recording (.mcap), whose other parts are found beside it, or a folder of recordings
    #[arg(value_name = "LOG")]
    recording: PathBuf,
    /// The file to write: .html, .csv or .geojson; may be repeated
    #[arg(long, value_name = "FILE", required = true)]
    out: Vec<PathBuf>,
    /// The mission's name, id, or id's beginning, where there are several [default: the newest]
    #[arg(long, value_name = "ID")]
    mission: Option<String>,
}

type Format = fn(&headland_report::Report) -> String;

impl Report {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        // The reader logs what the report's own warnings say better.
        if common.asks_for_log() {
            common.begin(&())?;
        }
        let formats: Vec<Format> = self.out.iter().map(|out| format(out)).collect::<Result<_>>()?;
        let report = match headland_report::Report::of(&self.choose()?) {
            Err(cause @ Error::NoPlan) => bail!("{}: {cause}", self.recording.display()),
            read => read?,
        };
        warn(&report.flaws());
        for (out, format) in self.out.iter().zip(formats) {
            out.parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::write(out, format(&report)))
                .with_context(|| format!("{}: cannot write the report", out.display()))?;
            note(format_args!("Wrote {}", out.display()));
        }
        Ok(Outcome::Done)
    }

    fn choose(&self) -> Result<Recorded> {
        let found = headland_recording::find(&self.recording)?;
        found.unreadable.iter().for_each(|cause| note(format_args!("warning: {cause}")));
        let mut missions = found.missions;
        let listed = missions.iter().map(|it| printable(&format!("{} ({})", it.id, it.name)));
        let listed = Vec::from_iter(listed).join(", ");
        if let Some(wanted) = &self.mission {
            missions.retain(|mission| {
                mission.id.as_str().starts_with(wanted) || mission.name == *wanted
            });
            let path = self.recording.display();
            ensure!(missions.len() == 1, "{path}: --mission must name one of {listed}");
        } else if missions.len() > 1 {
            note(format_args!("Reporting on the first of {listed}; --mission names another"));
        }
        missions.into_iter().next().context("no mission is recorded here")
    }
}

fn format(out: &Path) -> Result<Format> {
    let path = out.display();
    let is_recording = out.is_file() && headland_recording::read(out).is_ok();
    ensure!(!is_recording, "{path} is a recording, and is never overwritten");
    let extension = out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let opening = match extension.as_str() {
        "csv" => "\u{feff}mission,record,",
        "geojson" | "json" => r#"{"type":"FeatureCollection","version":"#,
        _ => "",
    };
    // Fields and routes come in these formats too.
    let mut held = Vec::new();
    let _ = fs::File::open(out).and_then(|it| it.take(opening.len() as u64).read_to_end(&mut held));
    ensure!(
        held.is_empty() || held == opening.as_bytes(),
        "{path} holds something other than a report; choose another name, or remove it"
    );
    Ok(match extension.as_str() {
        "" | "html" | "htm" => headland_report::Report::html,
        "csv" => headland_report::Report::csv,
        "geojson" | "json" => headland_report::Report::geojson,
        "pdf" => bail!("{path}: for a PDF, write the report as .html and print it from a browser"),
        _ => bail!("{path}: a report's name ends in .html, .csv or .geojson"),
    })
}
