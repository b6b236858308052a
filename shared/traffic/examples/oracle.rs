//! Compares right of way with an exhaustive search, over many small missions.
//!
//! `cargo run --release -p headland-traffic --example oracle -- [MISSIONS [DOUBT_M]]`
//!
//! With a doubt of 0, the oracle's vehicles know exactly where they are.

#![allow(dead_code, clippy::unwrap_used, reason = "the modules are those of the tests")]

#[path = "../tests/traffic/judge.rs"]
mod judge;
#[path = "../tests/traffic/missions.rs"]
mod missions;
#[path = "../tests/traffic/oracle.rs"]
mod oracle;

use std::error::Error;

use oracle::{DOUBT_M, Family, Tally};

fn main() -> Result<(), Box<dyn Error>> {
    let count = std::env::args().nth(1).map_or(Ok(1000), |it| it.parse())?;
    let doubt_m = std::env::args().nth(2).map_or(Ok(DOUBT_M), |it| it.parse())?;
    let families: [(&str, Family); 2] = [("grid", missions::grid), ("yard", missions::yard)];
    for (name, family) in families {
        let tally = Tally::of(family, count, doubt_m);
        let solved = f64::from(tally.solved);
        let solved_pct = 100.0 * solved / (solved + tally.missed.len() as f64);
        println!("{name}: {solved_pct:.2} % of the possible missions solved; {tally:?}");
        if !tally.wrongly_accepted.is_empty() {
            return Err("an impossible mission was accepted".into());
        }
    }
    Ok(())
}
