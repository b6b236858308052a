//! The work for each telemetry message at 1,000 vehicles against 100, at equal density.
//! `cargo run --release --example scaling`; it reads its processor time from Linux's `/proc`.
//!
//! Each fleet is simulated once and recorded. The services under test are then fed from the
//! recording, so that the simulator's own work is not counted.

use anyhow::{Context, Result, ensure};
use headland::{Station, Tables};
use headland_geometry::{LatLon, Route};
use headland_mission::Planned;
use headland_protocol::{Limits, Message, Policy, Site, Vehicle};
use headland_runtime::World;
use headland_service::{Blueprint, Instant, Random};
use rand::{RngExt, SeedableRng};

const ORIGIN: LatLon = LatLon { lat: 40.31, lon: -3.48 };

/// Each plot has four tractors, two northwards and two eastwards, with four crossings.
const PLOT_M: f64 = 50.0;

/// The measurement leaves out the start, when the orders of passage are settled once.
const FROM: Instant = Instant::from_micros(6_000_000);
const UNTIL: Instant = Instant::from_micros(36_000_000);

/// The two sizes take turns, so that a change in the machine's load meets both.
const ROUNDS: u32 = 2;

/// Linux counts processor time in hundredths of a second.
const TICK_US: f64 = 1e4;

struct Recording {
    station: Station,
    messages: Vec<(Instant, Message)>,
}

fn record(size: u32) -> Result<Recording> {
    let mut random = Random::seed_from_u64(1);
    let columns = (size / 4).isqrt();
    let tractor = |number: u32| {
        let [x, y] = [number / 4 % columns, number / 4 / columns].map(|it| f64::from(it) * PLOT_M);
        let lane = 15.0 + 10.0 * f64::from(number / 2 % 2);
        let ends = [0.0, 40.0]
            .map(|m| if number.is_multiple_of(2) { (x + lane, y + m) } else { (x + m, y + lane) });
        let work_speed_mps = random.random_range(3.0..4.5) / 3.6;
        let vehicle = Vehicle { work_speed_mps, ..Vehicle::tractor(format!("t{number}").parse()?) };
        Ok((vehicle, Some(Route::through(ends, work_speed_mps)?)))
    };
    let fleet = (0..size).map(tractor).collect::<Result<_>>()?;
    let (limits, policy) = (Limits::default(), Policy::RightOfWay);
    let planned = Planned::of_routes("", ORIGIN, limits, policy, fleet, vec![], &mut random)?;
    let station = Station::new(Site::default(), Tables::load(None)?, Some(planned));
    let station = Station { start: true, ..station };
    let mut messages = Vec::new();
    world(station.clone().blueprints())?.run_until(UNTIL, &mut |now, message| {
        if feeds_collision(message) || feeds_station(message) {
            messages.push((now, message.clone()));
        }
    });
    Ok(Recording { station: Station { simulator: None, ..station }, messages })
}

fn feeds_collision(message: &Message) -> bool {
    use Message::{Plan, Progress, Route, Status, Telemetry, Unit};
    matches!(message, Plan(_) | Route(..) | Status(_) | Telemetry(..) | Unit(..) | Progress(..))
}

fn feeds_station(message: &Message) -> bool {
    matches!(message, Message::Telemetry(..) | Message::Fault(..))
}

fn world(blueprints: Vec<Blueprint>) -> Result<World> {
    let mut world = World::new(1, Site::default());
    blueprints.into_iter().try_for_each(|blueprint| world.add(blueprint))?;
    Ok(world)
}

/// User and system time, which are the 14th and 15th fields.
fn processor_us() -> Result<f64> {
    let text = std::fs::read_to_string("/proc/self/stat").context("/proc/self/stat")?;
    let fields = text.rsplit(')').next().unwrap_or_default().split_whitespace();
    fields.skip(11).take(2).map(|ticks| Ok(ticks.parse::<f64>()? * TICK_US)).sum()
}

/// The processor time taken, and the reports that it was taken for.
fn replay(recording: &Recording, is_whole: bool) -> Result<[f64; 2]> {
    let mut world = world(match is_whole {
        true => recording.station.clone().blueprints(),
        false => vec![headland_collision::blueprint()],
    })?;
    let feeds = if is_whole { feeds_station } else { feeds_collision };
    let (mut began_us, mut reports, mut cleared) = (None, 0_u32, 0_u32);
    for (at, message) in recording.messages.iter().filter(|(_, message)| feeds(message)) {
        if *at >= FROM && began_us.is_none() {
            (began_us, reports, cleared) = (Some(processor_us()?), 0, 0);
        }
        world.run_until(*at, &mut |_, message| match message {
            Message::Telemetry(..) => reports += 1,
            Message::Clearance(_, clearance) if clearance.wait.is_none() => cleared += 1,
            _ => {}
        });
        world.publish(message.clone());
    }
    ensure!(2 * cleared > reports, "only {cleared} of {reports} reports were cleared to drive");
    Ok([processor_us()? - began_us.context("nothing was recorded")?, reports.into()])
}

fn main() -> Result<()> {
    let fleets = [(record(100)?, 10), (record(1000)?, 1)];
    println!("Microseconds of processor time for each report (simulated fleets, no network)");
    println!("                  100   1,000   ratio");
    for (name, is_whole) in [("collision", false), ("all services", true)] {
        let mut sums = [[0.0; 2]; 2];
        for _ in 0..ROUNDS {
            for ((recording, repeats), sum) in fleets.iter().zip(&mut sums) {
                for _ in 0..*repeats {
                    let [time_us, reports] = replay(recording, is_whole)?;
                    *sum = [sum[0] + time_us, sum[1] + reports];
                }
            }
        }
        let [small_us, large_us] = sums.map(|[time_us, reports]| time_us / reports);
        println!("{name:<13}{small_us:>8.1}{large_us:>8.1}{:>8.2}", large_us / small_us);
    }
    Ok(())
}
