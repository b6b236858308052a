//! Times scheduling, and the work for each report as the fleet grows.
//!
//! `cargo run --release -p headland-traffic --example scale`

#![allow(clippy::disallowed_methods, reason = "a benchmark needs the clock")]
#![allow(dead_code, clippy::unwrap_used, reason = "the module is that of the tests")]

#[path = "../tests/traffic/missions.rs"]
mod missions;

use std::time::Instant;

use headland_traffic::{Ledger, Mover, Schedule};
use missions::{field, line};

/// Fields in rows, with four tractors in each, and a fifth vehicle on a track across them.
fn farm(vehicles: u32) -> Vec<Mover> {
    let plot = |plot: u32| {
        let (x, y) = (f64::from(plot % 20) * 200.0, f64::from(plot / 20) * 250.0);
        let mut movers = field((x, y), 4, 6, 100.0);
        movers.push(line((x - 20.0, y + 50.0), (x + 160.0, y + 50.0)));
        movers
    };
    (0..vehicles / 5).flat_map(plot).collect()
}

/// Every vehicle crosses half of the others, so that nothing can be decided locally.
fn lattice(vehicles: u32) -> Vec<Mover> {
    let far_m = 10.0 * f64::from(vehicles) + 20.0;
    let pair = |at_m: f64| [line((-20.0, at_m), (far_m, at_m)), line((at_m, -20.0), (at_m, far_m))];
    (0..vehicles / 2).flat_map(|lane| pair(20.0 * f64::from(lane))).collect()
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let began = Instant::now();
    (work(), began.elapsed().as_secs_f64())
}

/// The time for each round of reports and grants in a mission at 4 Hz and 2 m/s, and their number.
fn rounds_s(movers: &[Mover], mut ledger: Ledger) -> (Vec<f64>, usize) {
    let mut driving: Vec<(usize, f64)> =
        movers.iter().map(|mover| mover.route.length_m()).enumerate().collect();
    let (mut rounds_s, mut reports) = (Vec::new(), 0);
    while !driving.is_empty() {
        reports += driving.len();
        let ((), round_s) = timed(|| {
            driving.retain(|&(vehicle, length_m)| {
                let at_m = ledger.granted_m(vehicle).min(ledger.progress_m(vehicle) + 0.5);
                ledger.report(vehicle, at_m);
                ledger.extend(vehicle, at_m + 10.0);
                at_m < length_m
            });
        });
        rounds_s.push(round_s);
    }
    (rounds_s, reports)
}

/// Takes each round's best of several runs, which leaves out what other programs do meanwhile.
fn report_ns(movers: &[Mover]) -> f64 {
    // Both fleets are large enough for coarse cells, so that they are scheduled alike.
    assert!(movers.iter().map(|mover| mover.route.length_m()).sum::<f64>() > 50_000.0);
    let ledger = Ledger::new(Schedule::find(movers).unwrap());
    let (mut best_s, reports) = rounds_s(movers, ledger.clone());
    for _ in 0..4 {
        for (best_s, round_s) in best_s.iter_mut().zip(rounds_s(movers, ledger.clone()).0) {
            *best_s = best_s.min(round_s);
        }
    }
    1e9 * best_s.iter().sum::<f64>() / reports as f64
}

fn main() {
    let [few_ns, many_ns] = [100, 1000].map(|vehicles| report_ns(&farm(vehicles)));
    let ratio = many_ns / few_ns;
    println!("report and extend: {few_ns:.0} ns at 100, {many_ns:.0} at 1,000: {ratio:.2} times");

    for (name, movers) in [
        ("3 tractors side by side on 10 ha", field((0.0, 0.0), 3, 18, 310.0)),
        ("6 tractors side by side, 50 km each", field((0.0, 0.0), 6, 50, 1000.0)),
        ("2,000 vehicles in 400 fields", farm(2000)),
        ("200 vehicles in a lattice", lattice(200)),
    ] {
        let (schedule, find_s) = timed(|| Schedule::find(&movers).unwrap());
        let driving_s: f64 = movers.iter().map(|mover| mover.route.duration_s()).sum();
        let waiting_pct = 100.0 * schedule.expected_waits_s().iter().sum::<f64>() / driving_s;
        let (conflicts, mut ledger) = (schedule.conflict_count(), Ledger::new(schedule));
        let ((), retire_s) = timed(|| ledger.retire(0));
        println!(
            "{name}: {conflicts} conflicts, found and ordered in {find_s:.2} s, \
             {waiting_pct:.1} % waiting; a retirement takes {retire_s:.3} s"
        );
    }
}
