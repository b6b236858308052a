//! A vehicle's own log, through the supervisors, as though it had been told to drive a route.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use headland_geometry::{Frame, Route};
use headland_link::nmea::Antenna;
use headland_link::{Address, Protocol};
use headland_mission::Planned;
use headland_protocol::{
    Action, Command, Go, Limits, Link, MAX_RANGE_M, Message, Obeys, Phase, Plan, Policy, RoutePlan,
    Site, Status, Telemetry, Vehicle, VehicleState,
};
use headland_runtime::Replay;
use headland_service::{Duration, Instant, Random};
use rand::SeedableRng;

use crate::Journal;
use crate::commands::inspect::log::Log;
use crate::commands::{load, note, plan, say, warn};
use crate::station::is_named;

/// Where no speed is given, it only bounds how fast the vehicle is followed along its route.
const ANY_SPEED_KMH: f64 = 30.0;

/// Faster than this, a vehicle is under way, and not a receiver's noise.
const UNDER_WAY_MPS: f64 = 0.3;

/// A longer gap is shown as one of this length, since the services live through every second.
const LONGEST_GAP_MS: i64 = 3_600_000;

/// In the 23rd century. A later time is damage.
const LATEST_MS: i64 = 1 << 43;

pub fn replay(asked: &super::Replay, mut log: Log) -> Result<()> {
    let path = asked.file.display();
    let (mut plan, route) = match (&asked.route, &asked.mission) {
        (Some(route), _) => of_route(asked, route, &log)?,
        (_, Some(mission)) => of_mission(asked, mission)?,
        _ => bail!(
            "{path} is a vehicle's log; name what it should have driven with --route or --mission"
        ),
    };
    asked.override_limits(&mut plan.limits)?;
    let reports = reports(asked, &mut log, &plan, &route)?;
    let (Some((_, first)), frame) = (reports.first(), Frame::new(plan.origin)) else {
        bail!("{path}: the log holds no position")
    };
    let range_km = frame.range_m(first.position()) / 1e3;
    ensure!(range_km * 1e3 <= MAX_RANGE_M, "{path}: the log is {range_km:.0} km from the route");

    let (mut journal, mut printed, mut progress) = (Journal::default(), Ok(()), None);
    let has_speed = asked.route.is_none() || asked.speed_kmh.is_some();
    supervise(plan, &route, reports, has_speed, &mut |_, message| {
        if let Message::Progress(_, newest) = message {
            progress = Some(newest.along_m);
        }
        if let Some(alarm) = journal.hear(message).filter(|_| printed.is_ok()) {
            printed = say(serde_json::json!(alarm));
        }
    })?;
    printed?;
    let (along_m, length_m) = (progress.unwrap_or(0.0), route.length_m());
    note(format_args!("It came {along_m:.0} m along a route of {length_m:.0} m."));
    note(format_args!("{:<28} {:>8}", "alarms raised", journal.raised().values().sum::<u64>()));
    journal.raised().iter().for_each(|(code, count)| note(format_args!("{code:<28} {count:>8}")));
    Ok(())
}

/// A compact tractor, whose usual fix is good enough.
fn of_route(asked: &super::Replay, path: &Path, log: &Log) -> Result<(Plan, RoutePlan)> {
    let id = asked.vehicle.as_deref().unwrap_or("vehicle");
    let drawn = headland_formats::read_route(path, id)?;
    warn(&drawn.warnings);
    let speed_kmh = asked.speed_kmh.unwrap_or(ANY_SPEED_KMH);
    ensure!((0.1..=180.0).contains(&speed_kmh), "--speed-kmh must be from 0.1 to 180");
    let origin = *drawn.points.first().context("the route has no point")?;
    let points = drawn.points.iter().map(|&point| Frame::new(origin).to_local(point));
    let route =
        Route::through(points, speed_kmh / 3.6).with_context(|| path.display().to_string())?;

    let mut vehicle = Vehicle::tractor(id.parse()?);
    (vehicle.work_speed_mps, vehicle.turn_speed_mps) = (speed_kmh / 3.6, speed_kmh / 3.6);
    let mut errors_m =
        Vec::from_iter(log.fixes().iter().filter_map(|(_, fix)| Some((*fix)?.error_m())));
    errors_m.sort_by(f64::total_cmp);
    vehicle.position_error_m =
        *errors_m.get(errors_m.len() / 2).unwrap_or(&vehicle.position_error_m);
    let (fleet, random) = (vec![(vehicle, Some(route))], &mut Random::seed_from_u64(0));
    let (limits, policy) = (Limits::default(), Policy::Predictive);
    alone(Planned::of_routes(id, origin, limits, policy, fleet, Vec::new(), random)?, None)
}

fn of_mission(asked: &super::Replay, path: &Path) -> Result<(Plan, RoutePlan)> {
    let planned = plan(&load(path)?, 0)?;
    alone(planned, asked.vehicle.as_deref()).with_context(|| path.display().to_string())
}

/// A plan with one vehicle, which is held to its route as a robot would be.
fn alone(planned: Planned, id: Option<&str>) -> Result<(Plan, RoutePlan)> {
    let Planned { mut plan, mut routes, .. } = planned;
    let ids = Vec::from_iter(routes.keys().map(|id| id.to_string())).join(", ");
    ensure!(!routes.is_empty(), "no vehicle has a route");
    routes.retain(|own, _| id.is_none_or(|id| own.as_str() == id));
    let (Some((id, route)), None) = (routes.pop_first(), routes.pop_first()) else {
        bail!("--vehicle must name one that has a route: {ids}")
    };
    plan.vehicles.retain(|vehicle| vehicle.id == id);
    plan.vehicles.iter_mut().for_each(|vehicle| vehicle.obeys = Obeys::Pause);
    Ok((plan, route))
}

fn reports(
    asked: &super::Replay,
    log: &mut Log,
    plan: &Plan,
    route: &RoutePlan,
) -> Result<Vec<(i64, Telemetry)>> {
    let (vehicle, frame) = (&plan.vehicles[0], Frame::new(plan.origin));
    let address = match &vehicle.link {
        Link::Bridge(text) => Some(text.parse::<Address>()?.protocol),
        Link::Sim | Link::Mqtt => None,
    };
    let (antenna, system) = match address {
        Some(Protocol::Nmea(options)) => (options.antenna, None),
        Some(Protocol::Mavlink(options)) => (Antenna::default(), options.system),
        _ => (Antenna::default(), None),
    };
    log.select(&asked.file, asked.system.or(system))?;
    Ok(log.reports(vehicle, antenna, frame.to_heading(route.to_route(&frame)?.pose_at(0.0))))
}

/// Alarms are dated by the log's own clock.
fn supervise(
    plan: Plan,
    route: &RoutePlan,
    reports: Vec<(i64, Telemetry)>,
    has_speed: bool,
    output: &mut dyn FnMut(Instant, &Message),
) -> Result<()> {
    let (site, id) = (Site::default(), plan.vehicles[0].id.clone());
    let mut supervisors = headland_supervisor::blueprints();
    supervisors.retain(|it| has_speed || !is_named(&it.id, "supervisor-speed"));
    let mut last_ms = reports.first().map_or(0, |(first_ms, _)| *first_ms.clamp(&0, &LATEST_MS));
    let mut now = Instant::ZERO + Duration::from_millis(last_ms.unsigned_abs());
    let mut replay = Replay::new(site.clone(), now, supervisors)?;
    let mut feed = |at, message: Message| replay.feed(at, message.to_packet(&site), output);
    let status = Status { phase: Phase::Running, starts: 1, ..Status::planned(&plan) };
    feed(now, Message::Plan(plan))?;
    feed(now, Message::Route(id.clone(), route.clone()))?;
    feed(now, Message::Status(status))?;

    // To stand before setting off, or after arriving, is no wrong speed.
    let is_under_way = |(_, report): &(i64, Telemetry)| report.speed_mps.abs() > UNDER_WAY_MPS;
    let drive = reports.iter().position(is_under_way).zip(reports.iter().rposition(is_under_way));
    for (index, (at_ms, report)) in reports.into_iter().enumerate() {
        let gap_ms = at_ms - std::mem::replace(&mut last_ms, at_ms);
        now = now + Duration::from_millis(gap_ms.clamp(0, LONGEST_GAP_MS).unsigned_abs());
        let go = Go {
            route: route.id.clone(),
            until_m: route.length_m(),
            valid_until_ms: report.time_ms,
            max_speed_mps: None,
            implement_off: false,
        };
        let (action, state) = match drive {
            Some((first, last)) if (first..=last).contains(&index) => {
                (Action::Go(go), VehicleState::Moving)
            }
            Some((_, last)) if index > last => (Action::Pause, VehicleState::Paused),
            _ => (Action::Pause, VehicleState::Ready),
        };
        let (seq, reason) = (index as i64, "replay".to_owned());
        let command = Command { seq, action, reason, restarts: None, pressure_pct: None };
        feed(now, Message::Command(id.clone(), command))?;
        feed(now, Message::Telemetry(id.clone(), Telemetry { state, seq: Some(seq), ..report }))?;
    }
    Ok(())
}
