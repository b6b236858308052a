//! Simulates fault-free cycles of 100 m rows, 3 m apart, and prints their time, energy and stops.
//!
//! `cargo run --release --example agribot_cycles -- [CYCLES] [SEED]`

use anyhow::{Context, Result, ensure};
use headland::{Ending, Journal, Rehearsal, Station, Tables};
use headland_geometry::{Frame, LatLon};
use headland_mission::{Mission, Planned};
use headland_protocol::cable::{Measure, Reading, Said};
use headland_protocol::{Message, Site};
use headland_service::{Instant, Random};
use rand::SeedableRng;

/// The moment that a cart begins to drag, with each cart's meters: used, and solar.
type Mark = (f64, [[f64; 2]; 2]);

fn main() -> Result<()> {
    let argument = |place: usize, usual: u64| {
        std::env::args().nth(place).map_or(Ok(usual), |it| it.parse()).context("[CYCLES] [SEED]")
    };
    let (cycles, seed) = (argument(1, 100)?, argument(2, 0)?);
    ensure!(cycles > 0, "give at least one cycle");
    let station = Station::new(Site::default(), Tables::load(None)?, Some(plan(cycles + 1)?));
    let mut rehearsal = Rehearsal::new(Station { start: true, ..station }, seed, Instant::ZERO)?;

    let (mut marks, mut meters_wh) = (Vec::new(), [[0.0; 2]; 2]);
    let (mut journal, mut state, mut stops) = (Journal::default(), String::new(), 0);
    let ending = rehearsal.finish(&mut |now, message| {
        journal.hear(message);
        match message {
            Message::Cable(
                _,
                Said::Reading(Reading {
                    cart,
                    measure: Measure::Power { used_wh, solar_wh, .. },
                    ..
                }),
            ) => meters_wh[cart.index()] = [*used_wh, *solar_wh],
            Message::Cable(_, Said::Sequence(sequence)) if sequence.state != state => {
                state.clone_from(&sequence.state);
                stops += usize::from(state == "stop");
                if state.starts_with("drive") && marks.len() == sequence.rows_done {
                    marks.push((now.since_s(Instant::ZERO), meters_wh));
                }
            }
            _ => {}
        }
    });
    println!("{cycles} simulated cycles: {ending:?}, {stops} stops, alarms {:?}", journal.faults());
    print_cycles(&marks);
    ensure!(ending == Ending::Completed && stops == 0, "the work did not go through");
    Ok(())
}

fn plan(rows: u64) -> Result<Planned> {
    let frame = Frame::new(LatLon { lat: 41.9, lon: 12.5 });
    let end = |x: f64, row: u64| {
        let LatLon { lat, lon } = frame.to_lat_lon((x, 3.0 * row as f64).into());
        format!("{{ lat = {lat}, lon = {lon} }}")
    };
    let row = |row| format!("{{ from = {}, to = {} }},\n", end(0.0, row), end(100.0, row));
    let rows: String = (0..rows).map(row).collect();
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("mission.toml");
    let agribot = "id = 'a1'\nkind = 'agribot'\nlink = 'sim'\npower = { battery_wh = 100000 }";
    std::fs::write(&path, format!("[[vehicles]]\n{agribot}\nrows = [\n{rows}]\n"))?;
    Ok(Mission::load(&path)?.plan(&mut Random::seed_from_u64(0))?)
}

/// In a cycle, one heavy cart drags, lifts, shifts and lowers; the other only shifts.
fn print_cycles(marks: &[Mark]) {
    let cycle = |(row, pair): (usize, &[Mark])| {
        let gain_wh = |cart: usize, meter: usize| pair[1].1[cart][meter] - pair[0].1[cart][meter];
        let (working, other) = (1 - row % 2, row % 2);
        let time_s = pair[1].0 - pair[0].0;
        [time_s, gain_wh(working, 0), gain_wh(working, 1), gain_wh(other, 0), gain_wh(other, 1)]
    };
    let cycles: Vec<_> = marks.windows(2).enumerate().map(cycle).collect();
    let names = [
        "time, s",
        "working cart used, Wh",
        "its panels, Wh",
        "other cart used, Wh",
        "its panels, Wh",
    ];
    for (place, name) in names.into_iter().enumerate() {
        let values = || cycles.iter().map(|cycle| cycle[place]);
        let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
        let mean = values().sum::<f64>() / cycles.len() as f64;
        println!("{name:>22}: mean {mean:6.1}, from {least:6.1} to {most:6.1}");
    }
}
