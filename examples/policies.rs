//! Both traffic policies on the same missions: the share completed, and the time lost against each
//! vehicle driving alone. `cargo run --release --example policies [SEEDS]`

use anyhow::{Context, Result, anyhow};
use headland::{Station, Tables};
use headland_campaign::{Promise, Run};
use headland_geometry::{Coord, LatLon, Route, Waypoint, distance_m};
use headland_mission::Planned;
use headland_protocol::{Implement, ImplementKind, Limits, Policy, Site, Vehicle};
use headland_service::Random;
use rand::{RngExt, SeedableRng};

const ORIGIN: LatLon = LatLon { lat: 40.31, lon: -3.48 };
const BOOM_M: f64 = 6.0;
const TURN_M: f64 = 3.0;

/// The corners of one tractor's route, from its number, the fleet's size and a swath's length.
type Layout = fn(f64, f64, f64) -> Vec<(f64, f64)>;

const LAYOUTS: [(&str, Layout); 3] = [("yard", yard), ("blocks", blocks), ("across", across)];

/// From bays beside one track to a block of two swaths each, then along the track to other bays.
fn yard(number: f64, size: f64, swath_m: f64) -> Vec<(f64, f64)> {
    let (bay, block) = (-10.0 - 9.0 * number, 2.0 * BOOM_M * number);
    let (back, rest) = (block + BOOM_M, 2.0 * BOOM_M * size + 10.0 + 9.0 * number);
    let work = [(block, 0.0), (block, swath_m), (back, swath_m), (back, 0.0)];
    [(bay, -12.0), (bay, 0.0)].into_iter().chain(work).chain([(rest, 0.0), (rest, -14.0)]).collect()
}

/// Neighbouring blocks of two swaths, every other one mirrored, so that booms pass tip to tip.
fn blocks(number: f64, _: f64, swath_m: f64) -> Vec<(f64, f64)> {
    let (west, east) = (2.0 * BOOM_M * number, 2.0 * BOOM_M * number + BOOM_M);
    match number % 2.0 == 0.0 {
        true => vec![(west, -10.0), (west, swath_m), (east, swath_m), (east, -20.0)],
        false => {
            let (start, end) = (swath_m + 10.0, swath_m + 20.0);
            vec![(east, start), (east, 0.0), (west, 0.0), (west, end)]
        }
    }
}

/// Two crews work one plot at right angles, each tractor there and back.
fn across(number: f64, size: f64, swath_m: f64) -> Vec<(f64, f64)> {
    let out = 3.0 * BOOM_M * (number / 2.0).floor();
    let far = swath_m.max(1.5 * BOOM_M * size + 10.0);
    let corners = [(out, -15.0), (out, far), (out + BOOM_M, far), (out + BOOM_M, -15.0)];
    corners.map(|(x, y)| if number % 2.0 == 0.0 { (x, y) } else { (y, x) }).to_vec()
}

/// Replaces each right angle with a quarter circle.
fn rounded(corners: &[(f64, f64)], vehicle: &Vehicle) -> Result<Route> {
    let corners: Vec<Coord> = corners.iter().map(|&it| it.into()).collect();
    let mut points = vec![Waypoint::new(corners[0], vehicle.work_speed_mps)];
    for three in corners.windows(3) {
        let [before, after] =
            [three[0], three[2]].map(|it| (it - three[1]) * TURN_M / distance_m(it, three[1]));
        for step in 0..=12 {
            let (sin, cos) = (f64::from(step) * 7.5).to_radians().sin_cos();
            let speed_mps = if step < 12 { vehicle.turn_speed_mps } else { vehicle.work_speed_mps };
            let at = three[1] + before * (1.0 - sin) + after * (1.0 - cos);
            points.push(Waypoint::new(at, speed_mps));
        }
    }
    points.extend(corners.last().map(|&end| Waypoint::new(end, vehicle.work_speed_mps)));
    Ok(Route::new(points)?)
}

fn fleet(layout: Layout, size: u32, seed: u64) -> Result<Vec<(Vehicle, Option<Route>)>> {
    let mut random = Random::seed_from_u64(seed * 100 + u64::from(size));
    let swath_m = random.random_range(35.0..60.0);
    let kind = ImplementKind::SprayerBoom;
    let tractor = |number: u32| {
        let work_speed_mps = random.random_range(3.0..6.0) / 3.6;
        let vehicle = Vehicle {
            work_speed_mps,
            turn_speed_mps: work_speed_mps * 2.0 / 3.0,
            turn_radius_m: 2.7,
            implement: Some(Implement { kind, width_m: BOOM_M, length_m: 0.5, sections: 12 }),
            ..Vehicle::tractor(format!("t{number}").parse()?)
        };
        let route = rounded(&layout(number.into(), size.into(), swath_m), &vehicle)?;
        Ok((vehicle, Some(route)))
    };
    (0..size).map(tractor).collect()
}

fn drive(fleet: &[(Vehicle, Option<Route>)], policy: Policy, seed: u64) -> Result<Run> {
    let (limits, random) = (Limits::default(), &mut Random::seed_from_u64(seed));
    let planned = Planned::of_routes("", ORIGIN, limits, policy, fleet.to_vec(), vec![], random)?;
    let tables = Tables::load(None)?;
    let services = |planned, simulator| {
        let station = Station::new(Site::default(), tables.clone(), Some(planned));
        Station { simulator: Some(simulator), ..station }.blueprints()
    };
    headland_campaign::drive(planned, seed, &services).map_err(|cause| anyhow!(cause))
}

/// The sum of the times of arrival, if the mission was completed.
fn total_s(run: &Run) -> Option<f64> {
    run.arrivals_s.iter().copied().sum::<Option<f64>>().filter(|_| run.failure.is_none())
}

/// Right of way first, then the predictive policy.
#[derive(Default)]
struct Score {
    missions: u32,
    completed: [u32; 2],
    contacts: [u32; 2],
    both: u32,
    lost_s: [f64; 2],
}

impl Score {
    fn add(&mut self, runs: &[Run; 2], alone_s: f64) {
        self.missions += 1;
        let is_both = runs.iter().all(|run| total_s(run).is_some());
        self.both += u32::from(is_both);
        for (policy, run) in runs.iter().enumerate() {
            let is_contact =
                run.failure.as_ref().is_some_and(|it| it.promise == Promise::NoContact);
            self.completed[policy] += u32::from(total_s(run).is_some());
            self.contacts[policy] += u32::from(is_contact);
            self.lost_s[policy] += total_s(run).filter(|_| is_both).map_or(0.0, |s| s - alone_s);
        }
    }

    fn print(&self, name: &str) {
        let Self { missions, completed: [ours, theirs], contacts, both, lost_s } = self;
        let ratio =
            if lost_s[1] > 0.0 { format!("{:.2}", lost_s[0] / lost_s[1]) } else { "-".into() };
        print!(
            "{name:<12}{missions:>9}{ours:>8} /{theirs:>3}{:>8} /{:>3}",
            contacts[0], contacts[1]
        );
        println!("{both:>6}{:>8.0} /{:>5.0}{ratio:>7}", lost_s[0], lost_s[1]);
    }
}

fn main() -> Result<()> {
    let seeds: u64 = std::env::args().nth(1).map_or(Ok(4), |it| it.parse()).context("SEEDS")?;
    println!("Simulated. Pairs are right of way / predictive; time is lost where both complete.");
    println!("             missions    completed     contacts  both         lost_s  ratio");
    let (mut all, mut by_layout) = (Score::default(), LAYOUTS.map(|_| Score::default()));
    for size in [2, 3, 6, 12] {
        let mut of_size = Score::default();
        for ((name, layout), of_layout) in LAYOUTS.into_iter().zip(&mut by_layout) {
            for seed in 0..seeds {
                let fleet = fleet(layout, size, seed)?;
                let mut alone_s = 0.0;
                for one in fleet.chunks(1) {
                    let run = drive(one, Policy::RightOfWay, seed)?;
                    alone_s += total_s(&run).with_context(|| format!("{:?}", run.failure))?;
                }
                let ours = drive(&fleet, Policy::RightOfWay, seed)?;
                if let Some(failure) = &ours.failure {
                    println!("{name}, {size} tractors, seed {seed}: {failure}");
                }
                let runs = [ours, drive(&fleet, Policy::Predictive, seed)?];
                for score in [&mut all, &mut of_size, of_layout] {
                    score.add(&runs, alone_s);
                }
            }
        }
        of_size.print(&format!("{size} tractors"));
    }
    LAYOUTS.iter().zip(by_layout).for_each(|((name, _), score)| score.print(name));
    all.print("all");
    Ok(())
}
