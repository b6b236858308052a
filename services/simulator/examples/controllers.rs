//! Backstepping with Frenet-Serret feed-forward against PID, at 2, 5 and 10 m/s in a 10 m/s wind.
//!
//! `cargo run --release --example controllers [-- GENERATIONS [SEED]]`
//!
//! Each law is tuned for each speed by the same differential evolution, with the same seed and the
//! same number of flights, on a slalom. It is then measured on a circle and on a survey's lanes, in
//! winds from other directions and with other seeds.

use std::f64::consts::{PI, TAU};

use headland_protocol::air::{Controller, Wind};
use headland_service::Random;
use headland_simulator::trial::{Errors, Gains, Trial};
use rand::{RngExt, SeedableRng};

const WIND: Wind = Wind { speed_mps: 10.0, from_deg: 0.0, gust_mps: 1.5 };

/// Of the circle and of the turns between lanes. Errors in per cent are of this.
const RADIUS_M: f64 = 25.0;
const LANE_M: f64 = 80.0;

/// A position that is known at once, and one from a plain satellite receiver.
const LATENCIES_S: [f64; 2] = [0.0, 0.2];

const POPULATION: usize = 24;
const TEST_FLIGHTS: u32 = 12;

/// What a tenth more power is worth in metres of error, so that tuning does not buy accuracy with
/// rotors that chatter.
const POWER_M: f64 = 0.1;

/// The least and the most of each gain. Either law's range spans the same loops, from far too slack
/// to unstable: backstepping's `c1 c2 + λ + 1`, `c1 + c2` and `c2 λ` are PID's three gains.
fn range(law: Controller) -> [[(f64, f64); 3]; 2] {
    match law {
        Controller::Backstepping => {
            [[(0.1, 14.0), (0.1, 14.0), (0.05, 30.0)], [(2.0, 40.0), (2.0, 40.0), (0.5, 300.0)]]
        }
        Controller::Pid => {
            [[(1.0, 227.0), (0.2, 28.0), (0.005, 420.0)], [(5.0, 1900.0), (4.0, 80.0), (1.0, 12e3)]]
        }
    }
}

fn slalom(along_m: f64) -> f64 {
    (TAU * along_m / 70.0).sin() / 20.0
}

fn circle(_: f64) -> f64 {
    1.0 / RADIUS_M
}

fn lanes(along_m: f64) -> f64 {
    let period_m = LANE_M + PI * RADIUS_M;
    let side = if ((along_m / period_m) as u32).is_multiple_of(2) { 1.0 } else { -1.0 };
    if along_m % period_m < LANE_M { 0.0 } else { side / RADIUS_M }
}

/// A point of the unit cube as gains, evenly by ratio.
fn gains(law: Controller, point: [f64; 6]) -> Gains {
    let gain = |level: usize, n: usize| {
        let (least, most) = range(law)[level][n];
        least * (most / least).powf(point[3 * level + n])
    };
    [0, 1].map(|level| [0, 1, 2].map(|n| gain(level, n)))
}

fn cost(law: Controller, task: Trial, point: [f64; 6]) -> f64 {
    let flight = |(seed, from_deg)| {
        let wind = Wind { from_deg, ..WIND };
        let trial = Trial { wind, seed, ..task };
        let cost = |it: Errors| it.position_m + it.altitude_m + 10.0 * POWER_M * it.power;
        trial.fly(law, gains(law, point)).map_or(1e3, cost)
    };
    [(1, 70.0), (2, 190.0), (3, 310.0)].map(flight).iter().sum()
}

/// Differential evolution, in its form current-to-best/1/bin.
fn tune(law: Controller, task: Trial, generations: u64, seed: u64) -> Gains {
    let mut random = Random::seed_from_u64(seed);
    let scored = |point| (cost(law, task, point), point);
    let mut crowd = [(); POPULATION].map(|()| scored([(); 6].map(|()| random.random::<f64>())));
    let best = |crowd: &[(f64, [f64; 6])]| {
        crowd.iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or([0.5; 6], |it| it.1)
    };
    for number in (0..generations).flat_map(|_| 0..POPULATION) {
        let (own, best) = (crowd[number].1, best(&crowd));
        let [a, b] = [(); 2].map(|()| crowd[random.random_range(0..POPULATION)].1);
        let child = scored(std::array::from_fn(|n| match random.random_bool(0.9) {
            true => (own[n] + 0.6 * (best[n] - own[n] + a[n] - b[n])).clamp(0.0, 1.0),
            false => own[n],
        }));
        if child.0 < crowd[number].0 {
            crowd[number] = child;
        }
    }
    gains(law, best(&crowd))
}

fn measure(law: Controller, gains: Gains, task: Trial, curvature_per_m: fn(f64) -> f64) -> String {
    let flight = |number: u32| {
        let wind = Wind { from_deg: 360.0 * f64::from(number) / f64::from(TEST_FLIGHTS), ..WIND };
        let (seed, duration_s) = (1000 + u64::from(number), 90.0);
        Trial { curvature_per_m, duration_s, wind, seed, ..task }.fly(law, gains)
    };
    let flown = Vec::from_iter((0..TEST_FLIGHTS).filter_map(flight));
    let mean = |of: fn(&Errors) -> f64| flown.iter().map(of).sum::<f64>() / flown.len() as f64;
    let position_m = mean(|it| it.position_m);
    format!(
        "{position_m:8.3} {:6.2} {:7.2} {:8.3} {:6.2} {:4}",
        100.0 * position_m / RADIUS_M,
        flown.iter().map(|it| it.worst_m).fold(0.0, f64::max),
        mean(|it| it.altitude_m),
        mean(|it| it.power),
        TEST_FLIGHTS as usize - flown.len(),
    )
}

fn main() -> Result<(), std::num::ParseIntError> {
    let number = |n, default| std::env::args().nth(n).map_or(Ok(default), |it| it.parse());
    let (generations, seed) = (number(1, 60)?, number(2, 1)?);
    for latency_s in LATENCIES_S {
        println!("Position and velocity {latency_s} s late");
        println!("m/s law          path    error m      % worst m height m  power lost");
        for speed_mps in [2.0, 5.0, 10.0] {
            let (curvature_per_m, duration_s) = (slalom, 20.0);
            let task =
                Trial { curvature_per_m, speed_mps, duration_s, wind: WIND, latency_s, seed };
            for law in [Controller::Backstepping, Controller::Pid] {
                let (gains, name) = (tune(law, task, generations, seed), format!("{law:?}"));
                println!("{speed_mps:3} {name:12} circle {}", measure(law, gains, task, circle));
                println!("{speed_mps:3} {name:12} lanes  {}", measure(law, gains, task, lanes));
                println!("    gains {gains:.2?}");
            }
        }
    }
    Ok(())
}
