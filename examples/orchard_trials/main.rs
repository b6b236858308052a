//! Seeded orchard missions through the whole station, judged by the simulator's truth.
//!
//! `cargo run --release --example orchard_trials -- safety`, or `states`.

mod confusion;
mod judge;
mod plot;
mod run;
mod scenario;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};
use confusion::Confusion;
use headland::Tables;
use headland_orchard::semantic::Eyes;
use judge::{Verdict, judge};
use run::Run;
use scenario::{Scenario, Trouble};

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Trial {
    /// Wrong maps, wrong plans and people: is anything touched, or sprayed in the wrong place?
    Safety,
    /// How often the semantic state is right, with the laser alone
    States,
    /// The same with a stereo camera
    Stereo,
}

#[derive(Debug, Parser)]
struct Asked {
    trial: Trial,
    /// The first seed
    #[arg(long, default_value_t = 50_000)]
    from: u64,
    /// How many [default: 200 for safety, and otherwise 40]
    #[arg(long)]
    missions: Option<u64>,
    /// A folder with other rules, or another model
    #[arg(long)]
    configs: Option<PathBuf>,
}

fn main() -> Result<()> {
    let asked = Asked::parse();
    let tables = Tables::load(asked.configs.as_deref())?;
    let seeds = |usual| asked.from..asked.from + asked.missions.unwrap_or(usual);
    match asked.trial {
        Trial::Safety => safety(seeds(200), &tables),
        Trial::States => states(seeds(40), &tables, Eyes::Laser),
        Trial::Stereo => states(seeds(40), &tables, Eyes::Stereo),
    }
}

fn states(seeds: Range<u64>, tables: &Tables, eyes: Eyes) -> Result<()> {
    let (mut confusion, mut outcomes) = (Confusion::default(), Vec::new());
    for seed in seeds {
        let scenario = Scenario::new(seed, Trouble::None, eyes == Eyes::Stereo)?;
        let run = Run::of(&scenario.planned, tables, seed, None)?;
        confusion.add(&scenario, &run, &tables.orchard.model, eyes);
        outcomes.push(outcome(&scenario, &run, Trouble::None)?);
    }
    println!("{confusion}\n");
    table(&[(Trouble::None, outcomes)].into());
    Ok(())
}

fn safety(seeds: Range<u64>, tables: &Tables) -> Result<()> {
    let mut outcomes = BTreeMap::<_, Vec<_>>::new();
    for seed in seeds {
        let trouble = Trouble::ALL[(seed % 10) as usize];
        let scenario =
            Scenario::new(seed, trouble, false).with_context(|| format!("seed {seed}"))?;
        let crash_s = (seed % 3 == 0).then_some(8 + (seed % 41) as u32);
        let run = Run::of(&scenario.planned, tables, seed, crash_s)?;
        outcomes.entry(trouble).or_default().push(outcome(&scenario, &run, trouble)?);
    }
    table(&outcomes);
    let unsafe_runs = outcomes.values().flatten().filter(|it| !it.verdict.is_safe()).count();
    ensure!(unsafe_runs == 0, "{unsafe_runs} missions sprayed too far out, or touched something");
    Ok(())
}

struct Outcome {
    verdict: Verdict,
    is_complete: bool,
    detours: u64,
}

/// Tells of each mission on standard error as it ends.
fn outcome(scenario: &Scenario, run: &Run, trouble: Trouble) -> Result<Outcome> {
    let (verdict, Run { is_complete, detours, alarms, .. }) = (judge(scenario, run)?, run);
    let end = run.truth.last().map(|(_, it)| scenario.truth.to_plot(it.position, 0.0).at);
    let (end, Verdict { outside_m, tree_gap_m, sprayed, trees, .. }) =
        (end.unwrap_or_default(), verdict);
    eprintln!(
        "{} {trouble:?}: {}{} at {:.0}, {:.0}; {outside_m:.2} m out, gap {tree_gap_m:.2} m, \
         {sprayed} of {trees} trees; {alarms:?}",
        scenario.seed,
        if verdict.is_safe() { "" } else { "UNSAFE, " },
        if *is_complete { "completed" } else { "stopped" },
        end.x,
        end.y,
    );
    Ok(Outcome { verdict, is_complete: *is_complete, detours: *detours })
}

fn words(trouble: Trouble) -> &'static str {
    match trouble {
        Trouble::People => "people",
        Trouble::HeadlandObstacle => "obstacle in the headland",
        Trouble::ShortRows => "short rows",
        Trouble::UnmappedRoad => "unmapped road",
        Trouble::FelledRow => "felled row",
        Trouble::ShiftedMap => "shifted map",
        Trouble::SwappedKinds => "dense and sparse swapped",
        Trouble::SprayingRoute => "route that always sprays",
        Trouble::RouteThroughRow => "route through a row",
        Trouble::BothWrong => "map and route wrong",
        Trouble::None => "none",
    }
}

fn table(outcomes: &BTreeMap<Trouble, Vec<Outcome>>) {
    println!(
        "| trouble | missions | unsafe | completed | detours | trees sprayed | furthest spray | \
         nearest tree | nearest person |\n{}|",
        "| --- ".repeat(9)
    );
    for (trouble, all) in outcomes {
        let sum = |of: fn(&Outcome) -> usize| all.iter().map(of).sum::<usize>();
        let least =
            |of: fn(&Verdict) -> f64| all.iter().map(|it| of(&it.verdict)).fold(f64::MAX, f64::min);
        let person = Some(least(|it| it.person_gap_m)).filter(|gap_m| *gap_m < f64::MAX);
        println!(
            "| {} | {} | {} | {} | {} | {} % | {:.2} m | {:.2} m | {} |",
            words(*trouble),
            all.len(),
            sum(|it| usize::from(!it.verdict.is_safe())),
            sum(|it| usize::from(it.is_complete)),
            sum(|it| it.detours as usize),
            100 * sum(|it| it.verdict.sprayed) / sum(|it| it.verdict.trees).max(1),
            least(|it| -it.outside_m).abs(),
            least(|it| it.tree_gap_m),
            person.map_or(String::new(), |gap_m| format!("{gap_m:.2} m")),
        );
    }
}
