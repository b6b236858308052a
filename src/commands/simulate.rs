//! `headland simulate`

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, bail};
use headland_logger::Destination;
use headland_protocol::{Message, air, code};
use headland_runtime::Settings;
use headland_service::Instant;
use serde_json::{Map, Value, json};

use super::tracks::Tracks;
use super::{Outcome, load, note, plan, say};
use crate::cli::Common;
use crate::view::{outcome_of, printable, summary};
use crate::{Ending, Journal, Rehearsal, Station, Tables};

/// Of `summary.json`.
const SUMMARY_VERSION: u32 = 1;

#[derive(Debug, clap::Args)]
pub struct Simulate {
    /// The mission file
    #[arg(required_unless_present = "campaign")]
    mission: Option<PathBuf>,
    /// The folder for tracks.csv, alarms.jsonl, summary.json and mission.mcap
    #[arg(long, value_name = "DIR", required_unless_present = "campaign")]
    out: Option<PathBuf>,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Instead of a mission file, run N seeded missions with faults, from --seed on
    #[arg(long, value_name = "N", conflicts_with_all = ["mission", "out"])]
    campaign: Option<NonZeroU64>,
    /// How many of the campaign's runs go at once [default: one for each core]
    #[arg(long, value_name = "J", conflicts_with_all = ["mission", "out"])]
    jobs: Option<NonZeroUsize>,
}

impl Simulate {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        if let Some(runs) = self.campaign {
            return super::campaign::run(runs.get(), self.seed, self.jobs, common);
        }
        let (mission, out) = self.mission.zip(self.out).context("give a mission file and --out")?;
        simulate(&mission, &out, self.seed, common.begin(&())?)
    }
}

fn simulate(mission: &Path, out: &Path, seed: u64, settings: Settings) -> Result<Outcome> {
    let tables = Tables::load(settings.configs.as_deref())?;
    let mut planned = plan(&load(mission)?, seed)?;
    planned.check_simulable(true)?;
    super::plan::foresee(&mut planned).with_context(|| mission.display().to_string())?;
    let figures = planned.figures.clone();

    let place = |name: &str| out.join(name).display().to_string();
    let create = |name: &str| File::create(out.join(name)).with_context(|| place(name));
    fs::create_dir_all(out).with_context(|| out.display().to_string())?;
    set_aside(&out.join("mission.mcap"))?;
    let mut alarms = BufWriter::new(create("alarms.jsonl")?);
    let tracks = Arc::new(Mutex::new(Tracks::new(create("tracks.csv")?)));
    let shared = Arc::clone(&tracks);
    let truth = move |now, fleet: &[_]| {
        shared.lock().unwrap_or_else(PoisonError::into_inner).add(now, fleet);
    };
    let station = Station {
        start: true,
        simulator: Some(headland_simulator::Options {
            everyone: true,
            truth: Some(Arc::new(truth)),
        }),
        recording: Some(Destination::File(out.join("mission.mcap"))),
        ..Station::new(settings.site, tables, Some(planned))
    };

    let mut rehearsal = Rehearsal::new(station, seed, Instant::ZERO)?;
    let (mut journal, mut written) = (Journal::default(), Ok(()));
    let mut survey = None;
    let ending = rehearsal.finish(&mut |_, message| {
        if let Message::Plan(plan) = message {
            survey.clone_from(&plan.survey);
        }
        if let Some(alarm) = journal.hear(message).filter(|_| written.is_ok()) {
            written = writeln!(alarms, "{}", json!(alarm));
        }
    });
    let lock = || tracks.lock().unwrap_or_else(PoisonError::into_inner);
    put_flight_alarms_first(&mut rehearsal);
    let text = summary(&rehearsal.overview, rehearsal.world.now());
    let outcome = outcome_of(&rehearsal.overview);
    let mut report = report(&rehearsal, ending, &lock());
    rehearsal.close(&mut |_, message| _ = journal.hear(message));
    lock().finish().with_context(|| place("tracks.csv"))?;
    written.and_then(|()| alarms.flush()).with_context(|| place("alarms.jsonl"))?;
    report["seed"] = json!(seed);
    report["alarms"] = json!(journal.raised());
    report["faults"] = json!(journal.faults());
    report["field"] = json!(figures.field);
    if let Some(survey) = &survey {
        let agreements = survey.agreements.len();
        let covered_pct = survey.ending.as_ref().map(|ending| ending.covered_pct);
        report["survey"] = json!({
            "planned": figures.survey,
            "agreements": agreements,
            "covered_pct": covered_pct,
        });
    }
    writeln!(create("summary.json")?, "{report:#}").with_context(|| place("summary.json"))?;
    if journal.raised().contains_key(code::RECORDING_FAILED) {
        bail!("{}: the recording could not be written whole", place("mission.mcap"));
    }

    say(format_args!("{text} (simulated)"))?;
    if let Some(ending) = survey.and_then(|survey| survey.ending) {
        say(format_args!("Photographed: {:.1} % of the ground", ending.covered_pct))?;
    }
    let counts: Vec<_> =
        journal.faults().iter().map(|(code, n)| format!("{n} {}", printable(code))).collect();
    say(format_args!(
        "Fault alarms: {}",
        if counts.is_empty() { "none".into() } else { counts.join(", ") }
    ))?;
    note(format_args!("Wrote the tracks, alarms, summary and recording to {}", out.display()));
    Ok(outcome)
}

/// A drone that the wind keeps down is given no route, and the cause says more than that effect.
fn put_flight_alarms_first(rehearsal: &mut Rehearsal) {
    for unit in rehearsal.overview.rows.values_mut().filter_map(|row| row.unit.as_mut()) {
        if unit.holds.first().is_some_and(|hold| hold.reason == "no-route") {
            unit.holds.sort_by_key(|hold| !air::CODES.contains(&hold.reason.as_str()));
        }
    }
}

fn report(rehearsal: &Rehearsal, ending: Ending, tracks: &Tracks) -> Value {
    let round = |value: f64| (value * 100.0).round() / 100.0;
    let overview = &rehearsal.overview;
    let vehicles = overview.rows.iter().map(|(id, row)| {
        let tally = tracks.tallies.get(id).copied().unwrap_or_default();
        let figures = json!({
            "finished": row.is_finished(),
            "waited_s": round(tally.waited_s),
            "distance_m": round(tally.distance_m),
            "untreated_m": row.progress.as_ref().map(|it| round(it.untreated_m)),
            "held_by": row.why().filter(|_| !row.is_finished()),
        });
        (id.to_string(), figures)
    });
    json!({
        "version": SUMMARY_VERSION,
        "name": overview.plan.as_ref().map(|plan| &plan.name),
        "completed": ending == Ending::Completed,
        "ending": ending,
        "duration_s": round(overview.elapsed_s(rehearsal.world.now())),
        "vehicles": Map::from_iter(vehicles),
    })
}

/// Recordings are never overwritten, so an earlier run's gets a number.
fn set_aside(recording: &Path) -> Result<()> {
    let is_taken = |path: &Path| path.symlink_metadata().is_ok();
    if !is_taken(recording) {
        return Ok(());
    }
    let numbered = (1_u64..).map(|n| recording.with_file_name(format!("mission-{n}.mcap")));
    let free = numbered.into_iter().find(|path| !is_taken(path)).context("no name is free")?;
    fs::rename(recording, &free).with_context(|| recording.display().to_string())?;
    note(format_args!("Kept the earlier recording as {}", free.display()));
    Ok(())
}
