//! Seeded negotiations of 2 to 15 agents on the fields in a folder, with messages lost and an agent
//! killed in mid-round.
//!
//! `cargo run --release --example negotiations -- FOLDER [COUNT [FIRST_SEED]]`

#![allow(clippy::unwrap_used, reason = "the rig is that of the tests")]

#[path = "../tests/negotiator/judge.rs"]
mod judge;
#[path = "../tests/negotiator/trial.rs"]
mod trial;

use std::error::Error;
use std::path::PathBuf;

use judge::Verdict;

/// The classes of the table: so much ground for each drone of the mission, and up to the next.
const HECTARES_EACH: [f64; 5] = [0.0, 0.25, 0.5, 1.0, f64::INFINITY];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let folder = arguments.next().ok_or("give a folder of field files")?;
    let mut number = |usual: u64| arguments.next().map_or(Ok(usual), |text| text.parse());
    let (count, first) = (number(1000)?, number(0)?);
    let entries = std::fs::read_dir(&folder).map_err(|cause| format!("{folder}: {cause}"))?;
    let mut fields: Vec<PathBuf> =
        entries.map(|it| Ok(it?.path())).collect::<std::io::Result<_>>()?;
    fields.retain(|path| headland_formats::read_fields(path).is_ok());
    fields.sort();
    fields.first().ok_or("the folder holds no field")?;

    let (mut verdicts, mut faults) = (Vec::new(), 0);
    for seed in first..first + count {
        let field = &fields[seed as usize % fields.len()];
        let table = trial::negotiate(field, seed).map_err(|refusal| refusal.to_string());
        let judged =
            table.and_then(|it| Ok((it.plan.vehicles.len(), it.now_s(), judge::judge(&it)?)));
        match judged {
            Ok((drones, took_s, verdict)) => {
                let each_ha = verdict.ground_m2 / 1e4 / drones as f64;
                if each_ha >= 0.5 && verdict.spread_pct > 10.0 {
                    println!("seed {seed}, {}: {verdict:?}", field.display());
                }
                verdicts.push((each_ha, took_s, verdict));
            }
            Err(fault) => {
                faults += 1;
                println!("seed {seed}, {}: {fault}", field.display());
            }
        }
    }
    println!("{} of {count} agreed soundly, on {} fields", verdicts.len(), fields.len());
    println!("ha a drone   runs  within 10 %  spread %: median, worst  rounds  takers  seconds");
    for class in HECTARES_EACH.windows(2) {
        let runs = verdicts.iter().filter(|(each_ha, ..)| (class[0]..class[1]).contains(each_ha));
        row(class, &runs.map(|(_, took_s, verdict)| (*took_s, verdict)).collect::<Vec<_>>());
    }
    if faults > 0 { Err(format!("{faults} went wrong").into()) } else { Ok(()) }
}

fn row(class: &[f64], runs: &[(f64, &Verdict)]) {
    let sorted = |figure: fn(&(f64, &Verdict)) -> f64| {
        let mut all: Vec<f64> = runs.iter().map(figure).collect();
        all.sort_by(f64::total_cmp);
        all
    };
    let median = |figure| sorted(figure).get(runs.len() / 2).copied().unwrap_or(f64::NAN);
    println!(
        "{:4} to {:<4} {:4} {:12} {:17.1} {:6.1} {:7} {:7} {:8.0}",
        class[0],
        class[1],
        runs.len(),
        runs.iter().filter(|(_, verdict)| verdict.spread_pct <= 10.0).count(),
        median(|run| run.1.spread_pct),
        sorted(|run| run.1.spread_pct).last().unwrap_or(&f64::NAN),
        median(|run| run.1.rounds.into()),
        median(|run| run.1.takers as f64),
        median(|run| run.0),
    );
}
