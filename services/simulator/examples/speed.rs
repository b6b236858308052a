//! How much faster than real time three tractors are simulated, on short routes and on long ones.

#![allow(clippy::disallowed_methods, reason = "a benchmark needs a clock")]

use std::error::Error;

use headland_geometry::{Frame, LatLon, Route};
use headland_protocol::*;
use headland_service::{Input, Instant, Outbox, seconds};
use headland_simulator::{Options, blueprint};

const SIMULATED_S: f64 = 3600.0;

fn main() -> Result<(), Box<dyn Error>> {
    let short = times_real_time(8_000)?;
    let long = times_real_time(100_000)?;
    println!("  8,000 points a route: {short:.0} times real time");
    println!("100,000 points a route: {long:.0} times real time, {:.2} of that", long / short);
    Ok(())
}

/// An hour on a winding route, with a command in answer to every report.
fn times_real_time(points: u32) -> Result<f64, Box<dyn Error>> {
    let mut simulator = blueprint(Options::default()).build(1, None)?;
    let (mut out, mut seq) = (Outbox::default(), 0);
    for message in briefing(points)? {
        simulator.handle(Instant::ZERO, Input::Message(&message), &mut out);
    }
    let (began, end) = (std::time::Instant::now(), Instant::ZERO + seconds(SIMULATED_S));
    while let Some(now) = simulator.next_deadline().filter(|&due| due < end) {
        simulator.handle(now, Input::Deadline, &mut out);
        for message in out.take_messages().collect::<Vec<_>>() {
            let Message::Telemetry(id, report) = message else { continue };
            let (until_m, valid_until_ms) =
                (now.since_s(Instant::ZERO) + 9.0, report.time_ms + 1500);
            let go = Go {
                route: "r".into(),
                until_m,
                valid_until_ms,
                max_speed_mps: None,
                implement_off: false,
            };
            seq += 1;
            let (action, reason) = (Action::Go(go), String::new());
            let command = Command { seq, action, reason, restarts: None, pressure_pct: None };
            simulator.handle(now, Input::Message(&Message::Command(id, command)), &mut out);
        }
    }
    Ok(SIMULATED_S / began.elapsed().as_secs_f64())
}

fn briefing(points: u32) -> Result<Vec<Message>, Box<dyn Error>> {
    let origin = LatLon { lat: 40.0, lon: -3.0 };
    let line = (0..points).map(|n| f64::from(n) / 2.0).map(|x| (x, 3.0 * (x / 4.0).sin()));
    let route = RoutePlan::new("r".into(), &Route::through(line, 0.8)?, &Frame::new(origin));
    let kind = ImplementKind::SprayerBoom;
    let implement = Some(Implement { kind, width_m: 6.0, length_m: 0.5, sections: 12 });
    let ids: [VehicleId; 3] = ["t1".parse()?, "t2".parse()?, "t3".parse()?];
    let tractor = |id| Vehicle { implement, route: Some(route.id.clone()), ..Vehicle::tractor(id) };
    let plan = Plan {
        mission: "m".into(),
        name: String::new(),
        origin,
        limits: Limits::default(),
        policy: Policy::default(),
        margin_m: 0.0,
        field: Vec::new(),
        treat: Vec::new(),
        vehicles: ids.clone().map(tractor).into(),
        revision: 0,
        survey: None,
        orchard: None,
    };
    let script =
        Script { mission: plan.mission.clone(), faults: Vec::new(), stage: Default::default() };
    let status = Status { phase: Phase::Running, ..Status::planned(&plan) };
    let mut messages = vec![Message::Plan(plan), Message::Script(script), Message::Status(status)];
    messages.extend(ids.map(|id| Message::Route(id, route.clone())));
    Ok(messages)
}
