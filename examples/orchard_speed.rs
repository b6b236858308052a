//! How many orchard tractors one core keeps up with: `cargo run --release --example orchard_speed`.
//!
//! The demo is simulated once. Its tractor's readings are then given, under 50 names and as the
//! bytes that the broker would deliver, to one orchard service on this thread. The time covers
//! decoding, localisation, the semantic state, the rules, and encoding all that the service says.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "it measures real time")]

use anyhow::{Context, Result, ensure};
use headland::{Rehearsal, Station, Tables};
use headland_mission::{Mission, Planned, demos};
use headland_protocol::sensing::Said;
use headland_protocol::{Message, Phase, Site, Status, Vehicle, VehicleId};
use headland_service::{Input, Instant, Outbox, Random, seconds};
use rand::SeedableRng;

const TRACTORS: usize = 50;

/// From the yard, down one alley, and round the first turn.
const DRIVEN_S: f64 = 85.0;

fn main() -> Result<()> {
    let tables = Tables::load(None)?;
    for stereo in [false, true] {
        let folder = tempfile::tempdir()?;
        let demo = demos().iter().find(|demo| demo.name == "orchard").context("no demo")?;
        let mut planned =
            Mission::load(&demo.export(folder.path())?)?.plan(&mut Random::seed_from_u64(1))?;
        planned.plan.vehicles[0].sensors.as_mut().context("no sensors")?.stereo = stereo;
        let busy_s = serve(&planned, &tables, &record(&planned, &tables)?)?;
        println!(
            "{}: {TRACTORS} tractors for {DRIVEN_S} s took {busy_s:.1} s, which is {:.1} % of a \
             core, or {:.0} tractors to one",
            if stereo { "laser and camera" } else { "laser alone" },
            100.0 * busy_s / DRIVEN_S,
            TRACTORS as f64 * DRIVEN_S / busy_s
        );
        ensure!(busy_s < DRIVEN_S, "one core does not keep up");
    }
    Ok(())
}

fn record(planned: &Planned, tables: &Tables) -> Result<Vec<(Instant, Message)>> {
    let station = Station::new(Site::default(), tables.clone(), Some(planned.clone()));
    let mut rehearsal = Rehearsal::new(Station { start: true, ..station }, 1, Instant::ZERO)?;
    let mut readings = Vec::new();
    rehearsal.advance(seconds(DRIVEN_S), &mut |now, message| match message {
        Message::Sensing(_, Said::Estimate(_) | Said::Diagnosis(_)) => {}
        Message::Sensing(..) => readings.push((now, message.clone())),
        _ => {}
    });
    Ok(readings)
}

/// The seconds that it took.
fn serve(planned: &Planned, tables: &Tables, readings: &[(Instant, Message)]) -> Result<f64> {
    let ids =
        (0..TRACTORS).map(|it| format!("t{it}").parse()).collect::<Result<Vec<VehicleId>, _>>()?;
    let mut plan = planned.plan.clone();
    let like = |id: &VehicleId| Vehicle { id: id.clone(), ..planned.plan.vehicles[0].clone() };
    plan.vehicles = ids.iter().map(like).collect();
    let route = planned.routes.values().next().context("no route")?;
    let status = Status { phase: Phase::Running, ..Status::planned(&plan) };
    let routes = ids.iter().map(|id| Message::Route(id.clone(), route.clone()));
    let mut service = headland_orchard::blueprint(tables.orchard.clone()).build(1, None)?;
    let (mut out, mut scans, mut judged) = (Outbox::default(), 0, 0);
    for message in [Message::Plan(plan), Message::Status(status)].into_iter().chain(routes) {
        service.handle(Instant::ZERO, Input::Message(&message), &mut out);
    }
    let began = std::time::Instant::now();
    for (now, reading) in readings {
        let Message::Sensing(_, said) = reading else { continue };
        let bytes = reading.encode();
        for id in &ids {
            let topic = Message::Sensing(id.clone(), said.clone()).topic();
            service.handle(*now, Input::Message(&Message::decode(topic, &bytes)?), &mut out);
            scans += usize::from(matches!(said, Said::Scan(_)));
            for message in out.take_messages() {
                judged += usize::from(matches!(message, Message::Orchard(..)));
                std::hint::black_box(message.encode());
            }
        }
    }
    let busy_s = began.elapsed().as_secs_f64();
    let hz = scans as f64 / TRACTORS as f64 / DRIVEN_S;
    ensure!(hz > 3.9 && judged * 100 >= scans * 97, "{judged} of {scans} scans, at {hz:.1} Hz");
    Ok(busy_s)
}
