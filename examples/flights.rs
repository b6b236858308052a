//! The fault campaign's missions of drones alone, for every seed and not only each twelfth.
//! `cargo run --release --example flights [RUNS [FIRST_SEED]]`; a single run tells its story.

use anyhow::{Result, ensure};
use headland::{Station, Tables};
use headland_campaign::Totals;
use headland_protocol::Site;

fn main() -> Result<()> {
    let number = |n, default: u64| std::env::args().nth(n).map_or(Ok(default), |it| it.parse());
    let (runs, first) = (number(1, 200)?, number(2, 0)?);
    let tables = Tables::load(None)?;
    let services = |planned, simulator| {
        let station = Station::new(Site::default(), tables.clone(), Some(planned));
        Station { simulator: Some(simulator), ..station }.blueprints()
    };
    let mut totals = Totals::default();
    for seed in first..first.saturating_add(runs) {
        let run = headland_campaign::fly(seed, &services, runs == 1);
        run.story.iter().for_each(|line| println!("{line}"));
        run.failure.iter().for_each(|failure| println!("seed {seed}: {failure}"));
        totals.add(&run);
    }
    println!("{totals}");
    ensure!(totals.failed() == 0, "{} of {runs} runs broke a promise", totals.failed());
    Ok(())
}
