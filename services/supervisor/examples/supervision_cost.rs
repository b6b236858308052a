//! What each supervisor spends on a report, deadlines included, in fleets of 100 and of 1,000.
//!
//! `cargo run --release -p headland-supervisor --example supervision_cost`
#![allow(clippy::disallowed_methods, reason = "a benchmark reads the clock")]

use std::error::Error;

use headland_geometry::{Frame, LatLon, Route, Waypoint};
use headland_protocol::{
    Implement, ImplementKind, Limits, Message, Phase, Plan, Policy, RoutePlan, Status, Telemetry,
    Vehicle,
};
use headland_service::{Blueprint, Input, Instant, Outbox};

const REPORTS: u64 = 100_000;
const SPEED_MPS: f64 = 0.8;

/// A running mission on parallel lanes, then its reports at 4 Hz.
fn timeline(vehicles: u64) -> Result<Vec<(Instant, Message)>, Box<dyn Error>> {
    let frame = Frame::new(LatLon { lat: 40.3, lon: -3.5 });
    let boom =
        Implement { kind: ImplementKind::SprayerBoom, width_m: 6.0, length_m: 0.5, sections: 12 };
    let mut plan = Plan {
        mission: "m".into(),
        name: String::new(),
        origin: frame.origin(),
        limits: Limits::default(),
        policy: Policy::RightOfWay,
        margin_m: 0.5,
        field: Vec::new(),
        treat: Vec::new(),
        vehicles: Vec::new(),
        revision: 0,
        survey: None,
        orchard: None,
    };
    let mut messages = Vec::new();
    for lane in 0..vehicles {
        let tractor = Vehicle::tractor(format!("t{lane}").parse()?);
        let point = |x: u32| Waypoint {
            sections: vec![1; 12],
            ..Waypoint::new((f64::from(2 * x), 10.0 * lane as f64).into(), SPEED_MPS)
        };
        let route = RoutePlan::new("r".into(), &Route::new((0..110).map(point).collect())?, &frame);
        messages.push((Instant::ZERO, Message::Route(tractor.id.clone(), route)));
        plan.vehicles.push(Vehicle { route: Some("r".into()), implement: Some(boom), ..tractor });
    }
    let status = Status { phase: Phase::Running, ..Status::planned(&plan) };
    messages.extend(
        [Message::Status(status), Message::Plan(plan.clone())].map(|it| (Instant::ZERO, it)),
    );
    for number in 0..REPORTS {
        let (now, lane) = (Instant::from_micros(number * 250_000 / vehicles), number % vehicles);
        let at =
            frame.to_lat_lon((SPEED_MPS * now.since_s(Instant::ZERO), 10.0 * lane as f64).into());
        let report = Telemetry::new(now.as_millis(), at, 90.0, SPEED_MPS);
        let report = Telemetry { sections: Some(vec![1; 12]), ..report };
        messages.push((now, Message::Telemetry(plan.vehicles[lane as usize].id.clone(), report)));
    }
    Ok(messages)
}

fn cost_ns(blueprint: &Blueprint, timeline: &[(Instant, Message)]) -> Result<f64, Box<dyn Error>> {
    let (mut service, mut out) = (blueprint.build(1, None)?, Outbox::default());
    let (briefing, reports) = timeline.split_at(timeline.len() - REPORTS as usize);
    let mut play = |messages: &[(Instant, Message)]| {
        for (now, message) in messages {
            if service.next_deadline().is_some_and(|due| due <= *now) {
                service.handle(*now, Input::Deadline, &mut out);
            }
            service.handle(*now, Input::Message(message), &mut out);
            drop(out.take_messages());
        }
    };
    play(briefing);
    let began = std::time::Instant::now();
    play(reports);
    Ok(began.elapsed().as_nanos() as f64 / REPORTS as f64)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (small, large) = (timeline(100)?, timeline(1000)?);
    println!("{:<12}{:>12}{:>14}{:>8}", "supervisor", "ns at 100", "ns at 1,000", "ratio");
    for blueprint in headland_supervisor::blueprints() {
        // The least of several runs is the one that other programs disturbed least.
        let (mut small_ns, mut large_ns) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..5 {
            small_ns = small_ns.min(cost_ns(&blueprint, &small)?);
            large_ns = large_ns.min(cost_ns(&blueprint, &large)?);
        }
        let (name, ratio) = (&blueprint.id.instance, large_ns / small_ns);
        println!("{name:<12}{small_ns:>12.0}{large_ns:>14.0}{ratio:>8.2}");
    }
    Ok(())
}
