//! Measures waiting in simulated missions, with and without `reorder`, on time and late.
//!
//! `cargo run --release -p headland-traffic --example waiting`

#![allow(dead_code, clippy::unwrap_used, reason = "the modules are those of the tests")]

#[path = "../tests/traffic/drive.rs"]
mod drive;
#[path = "../tests/traffic/missions.rs"]
mod missions;

use drive::Drive;
use headland_traffic::{Mover, Schedule};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const MISSIONS: u32 = 100;

/// Twelve tractors on six lanes each way, 20 m apart, from random ends and distances.
fn lanes(rng: &mut ChaCha8Rng) -> Vec<Mover> {
    let lane = |number: u32| {
        let mut ends_m = [rng.random_range(-60.0..-15.0), rng.random_range(115.0..160.0)];
        ends_m.rotate_left(rng.random_range(0..2));
        let across_m = 20.0 * f64::from(number % 6);
        let [from, to] = ends_m.map(|m| if number < 6 { (m, across_m) } else { (across_m, m) });
        missions::line(from, to)
    };
    (0..12).map(lane).collect()
}

fn main() {
    for latest_start_s in [0.0, 60.0] {
        let mut waited_s = [0.0; 2];
        for seed in 0..MISSIONS {
            let mut rng = ChaCha8Rng::seed_from_u64(seed.into());
            let movers = lanes(&mut rng);
            let schedule = Schedule::find(&movers).unwrap();
            let starts_s: Vec<f64> =
                movers.iter().map(|_| rng.random_range(0.0..=latest_start_s)).collect();
            for (waited_s, reorders) in waited_s.iter_mut().zip([false, true]) {
                let mut drive = Drive::new(&movers, schedule.clone());
                (drive.starts_s, drive.reorders) = (starts_s.clone(), reorders);
                while !drive.is_finished() {
                    drive.step();
                }
                *waited_s += drive.waited_s.iter().sum::<f64>() / f64::from(12 * MISSIONS);
            }
        }
        let [fixed_s, reordered_s] = waited_s;
        println!(
            "starts up to {latest_start_s} s late: a vehicle waits {fixed_s:.1} s under the first \
             orders, and {reordered_s:.1} s with reorder"
        );
    }
}
