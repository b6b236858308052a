//! Measures the localiser against the simulated orchard.
//!
//! `cargo run --release --example localisation -- [tours|faults|drift] [FIRST_SEED] [COUNT]`
//!
//! Every seed is another orchard, season, speed and set of sensor errors. Seeds below 100,000 were
//! used for tuning or in tests; the figures in `docs/localisation.md` come from the default.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/localiser/rig/mod.rs"]
mod rig;

use std::ops::Range;
use std::process::ExitCode;

use headland_protocol::sensing::Instrument;
use rig::faults::{self, KINDS};
use rig::{Sample, Trial, Trip, quantile};

const UNSEEN: u32 = 500_000;

/// The receiver counts as faulty while it is this far off.
const FAULT_M: f64 = 0.2;

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let number = |index: usize, usual| words.get(index).map_or(Ok(usual), |it| it.parse::<u32>());
    let seeds = |usual| {
        let first = number(1, UNSEEN).ok()?;
        Some(first..first.checked_add(number(2, usual).ok().filter(|&it| it > 0)?)?)
    };
    let done = match words.first().map(String::as_str) {
        Some("tours") => seeds(200).map(tours),
        Some("faults") => seeds(60).map(isolation),
        Some("drift") => seeds(100).map(drift),
        _ => None,
    };
    done.map_or_else(
        || {
            eprintln!("usage: localisation tours|faults|drift [FIRST_SEED] [COUNT]");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn percent<T>(all: &[T], passes: impl Fn(&T) -> bool) -> f64 {
    100.0 * all.iter().filter(|it| passes(it)).count() as f64 / all.len() as f64
}

/// Prints the errors of some tours, and returns those across the row during faults.
fn errors(name: &str, trips: &[Trip]) -> Option<[f64; 2]> {
    let all: Vec<&Sample> = trips.iter().flat_map(|it| &it.samples).collect();
    let rows: Vec<&Sample> = all.iter().copied().filter(|it| it.is_in_rows).collect();
    let faulty: Vec<&Sample> =
        rows.iter().copied().filter(|it| it.is_gnss_wrong(FAULT_M)).collect();
    println!("{name}: {:.0} % of tours finished", percent(trips, |it| it.has_finished));
    let mut last = None;
    for (when, samples) in [("in rows", &rows), ("in rows, during faults", &faulty)] {
        let of =
            |part: fn(&Sample) -> f64, share| quantile(samples.iter().map(|it| part(it)), share);
        samples.first()?;
        let squares = samples.iter().map(|it| it.error_m.y.powi(2)).sum::<f64>();
        let (rms_m, most_m) =
            ((squares / samples.len() as f64).sqrt(), of(|it| it.error_m.y, 0.95));
        println!(
            "  {when} ({:.0} min): across rms {rms_m:.3}, 95 % {most_m:.3}, worst {:.2} m, {:.1} % \
             under 0.15 m; along 95 % {:.2}, worst {:.2} m; \
             off the alley 95 % {:.3}, worst {:.2} m; \
             {:.1} % within the stated accuracy, whose median is {:.2} m",
            samples.len() as f64 / 240.0,
            of(|it| it.error_m.y, 1.0),
            percent(samples, |it| it.error_m.y.abs() < 0.15),
            of(|it| it.error_m.x, 0.95),
            of(|it| it.error_m.x, 1.0),
            of(|it| it.off_alley_m, 0.95),
            of(|it| it.off_alley_m, 1.0),
            percent(samples, |it| it.is_within_accuracy()),
            of(|it| it.accuracy_m, 0.5),
        );
        last = Some([rms_m, most_m]);
    }
    last
}

fn tours(seeds: Range<u32>) {
    let run = |is_supervised, seeds: Range<u32>| -> Vec<_> {
        seeds.map(|seed| Trial { is_supervised, ..Trial::new(seed) }.run()).collect()
    };
    let trips = run(true, seeds.clone());
    if let (Some(ours), Some(plain)) =
        (errors("supervised", &trips), errors("unsupervised", &run(false, seeds.clone())))
    {
        let (rms, most) = (plain[0] / ours[0], plain[1] / ours[1]);
        println!("during faults, unsupervised over supervised: rms {rms:.1}, 95 % {most:.1}");
    }
    let hours = trips.iter().map(|it| it.samples.len()).sum::<usize>() as f64 / 14_400.0;
    let mut count = 0;
    for (seed, trip) in seeds.zip(&trips) {
        for (number, sensor) in trip.false_drops() {
            let Sample { time_s, diagnosis, .. } = &trip.samples[number];
            let cause = diagnosis.sensors[sensor as usize].cause.as_deref().unwrap_or_default();
            println!("  seed {seed} at {time_s:.0} s: {} dropped, as {cause}", sensor.name());
            count += 1;
        }
    }
    println!("{count} false isolations in {hours:.1} h: {:.2} an hour", f64::from(count) / hours);
    let all = trips.iter().flat_map(|it| &it.samples);
    let sound: Vec<_> = all.filter(|it| !it.is_gnss_wrong(0.1)).collect();
    let used = percent(&sound, |it| it.trusts(Instrument::Gnss));
    println!("a sound receiver is trusted {used:.1} % of the time");
}

fn isolation(seeds: Range<u32>) {
    println!("{:<34}{:>11}{:>10}{:>22}", "fault", "within 2 s", "median s", "another dropped too");
    for kinds in KINDS.chunk_by(|one, other| one.0 == other.0) {
        let mut all = Vec::new();
        for &kind in kinds {
            let outcomes: Vec<_> = seeds.clone().map(|seed| faults::inject(kind, seed)).collect();
            row(&format!("{} {}", kind.0.name(), kind.1), &outcomes);
            all.extend(outcomes);
        }
        row(&format!("{}, all {}", kinds[0].0.name(), all.len()), &all);
    }
}

fn row(name: &str, outcomes: &[faults::Outcome]) {
    let in_time = percent(outcomes, |it| it.delay_s <= 2.0);
    let median_s = quantile(outcomes.iter().map(|it| it.delay_s), 0.5);
    let wronged = percent(outcomes, |it| !it.wronged.is_empty());
    let late = outcomes.iter().filter(|it| it.delay_s > 2.0);
    let (in_rows, outside): (Vec<_>, Vec<_>) = late.partition(|it| it.is_in_rows);
    println!(
        "{name:<34}{in_time:>9.1} %{median_s:>10.2}{wronged:>20.1} %   \
         late: {} in rows, {} outside",
        in_rows.len(),
        outside.len()
    );
}

fn drift(seeds: Range<u32>) {
    for speed_mps in [0.005..0.01, 0.01..0.03, 0.03..0.15] {
        let outcomes: Vec<_> =
            seeds.clone().map(|it| faults::drift(it, speed_mps.clone())).collect();
        let across_m = |share| quantile(outcomes.iter().map(|it| it.across_m), share);
        let any_m = |share| quantile(outcomes.iter().map(|it| it.any_m), share);
        println!(
            "{speed_mps:?} m/s: {:.0} % found by 1.2 m. Until then, across the row: {:.0} % under \
             0.5 m, 95 % {:.2}, worst {:.2} m; in any direction: {:.0} % under 0.5 m, 95 % {:.2} m",
            percent(&outcomes, |it| it.is_found),
            percent(&outcomes, |it| it.across_m < 0.5),
            across_m(0.95),
            across_m(1.0),
            percent(&outcomes, |it| it.any_m < 0.5),
            any_m(0.95),
        );
    }
}
