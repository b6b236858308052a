//! `headland train`: a model of the semantic state, from recorded tours.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use headland_orchard::semantic::{Sample, Score, Tour, score, train};
use headland_orchard::{CANOPY_M, HEADLAND_M, complete_map};
use headland_protocol::Message;
use headland_protocol::orchard::Map;
use headland_recording::Recorded;
use headland_service::Stored;

use super::{Outcome, note, say, warn};
use crate::view::printable;

#[derive(Debug, clap::Args)]
pub struct Train {
    /// Recordings of an orchard tractor's tours, each a file or a folder; best one for each season
    #[arg(required = true, value_name = "LOG")]
    tours: Vec<PathBuf>,
    /// A map with the true zones [default: that of each tour's mission]
    #[arg(long, value_name = "FILE")]
    zones: Option<PathBuf>,
    /// Where to write the model; --configs finds it under the default name
    #[arg(long, value_name = "FILE", default_value = "orchard-model.json")]
    out: PathBuf,
}

impl Train {
    pub fn run(&self) -> Result<Outcome> {
        let out = self.out.display();
        let is_out = |path: &PathBuf| {
            path.canonicalize().is_ok_and(|path| self.out.canonicalize().is_ok_and(|it| it == path))
        };
        ensure!(!self.tours.iter().chain(&self.zones).any(is_out), "--out {out}: that is an input");
        let zones = self.zones.as_deref().map(|it| complete_map(it, CANOPY_M, HEADLAND_M));
        let zones = zones.transpose()?.inspect(|file| warn(&file.warnings)).map(|file| file.map);
        let mut tours = Vec::new();
        for path in &self.tours {
            let found = headland_recording::find(path)?;
            found.unreadable.iter().for_each(|cause| note(format_args!("warning: {cause}")));
            for mission in &found.missions {
                tours.push(
                    read(mission, zones.as_ref()).with_context(|| path.display().to_string())?,
                );
            }
        }
        let model = train(&tours)?;
        write(&self.out, &model.to_text()).with_context(|| format!("{out} cannot be written"))?;
        for (name, samples) in &tours {
            let Score { scans, observed, glanced } = score(&model, samples);
            let [observed, glanced] =
                [observed, glanced].map(|it| 100.0 * it as f64 / scans as f64);
            say(format_args!(
                "{}: {scans} scans, {observed:.1} % right ({glanced:.1} % without the automaton)",
                printable(name)
            ))?;
        }
        let eyes = if model.has_stereo() { "with or without a camera" } else { "alone" };
        say(format_args!(
            "Wrote {out}, for the laser {eyes}. It will do less well on other days."
        ))?;
        Ok(Outcome::Done)
    }
}

fn read(mission: &Recorded, zones: Option<&Map>) -> Result<(String, Vec<Sample>)> {
    let mut tour: Option<Tour> = None;
    for entry in mission.read() {
        match (entry?.1.open(&mission.site).and_then(Result::ok), &mut tour) {
            (Some(message), Some(tour)) => tour.hear(&message),
            (Some(Message::Plan(plan)), None) => match zones.or(plan.orchard.as_ref()) {
                Some(zones) => tour = Some(Tour::new(&plan, zones)),
                None => bail!("its mission has no [orchard]; record an orchard tractor's tour"),
            },
            _ => {}
        }
    }
    let tour = tour.context("the recording holds no mission")?.finish();
    ensure!(!tour.1.is_empty(), "it holds no scans of an orchard tractor that knew where it was");
    Ok(tour)
}

/// A model that is there already is replaced whole or not at all.
fn write(path: &Path, text: &str) -> Result<()> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    // Made as any file is, since a service under another user has to read it.
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().make_in(folder, create)?;
    writeln!(file, "{text}")?;
    file.persist(path)?;
    Ok(())
}
