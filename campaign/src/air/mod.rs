//! Draws a mission of drones whose routes cross, in a field that may have a no-fly zone.

mod faults;

pub(crate) use faults::{recalls, script};
use headland_geometry::{Coord, Frame, Route, Waypoint};
use headland_mission::Planned;
use headland_protocol::air::{Airframe, Controller, Descent, Wind};
use headland_protocol::{Limits, Obeys, Policy, Start, Vehicle};
use headland_service::Random;
use rand::RngExt;

use crate::mission::{Drawn, ORIGIN};
use crate::shape::length;

/// The field is a square around the origin, and so is its no-fly zone. These are half their sides.
pub(crate) const FIELD_M: f64 = 50.0;
pub(crate) const ZONE_M: f64 = 10.0;

/// Routes keep this far from both.
const MARGIN_M: f64 = 4.0;

/// Between any two places where drones stand by plan.
const PADS_APART_M: f64 = 3.0;

pub(crate) fn draw(random: &mut Random) -> Result<Drawn, String> {
    let (frame, has_zone) = (Frame::new(ORIGIN), random.random_bool(0.5));
    let pause_share = if random.random_bool(0.25) { 0.5 } else { 0.0 };
    let (is_layered, has_yard) = (random.random_bool(0.6), random.random_bool(0.5));
    let (mut fleet, mut lines, mut pads) = (Vec::new(), Vec::new(), Vec::new());
    for number in 0..random.random_range(2..=4) {
        let alt_m = 8.0 + if is_layered { 7.5 * f64::from(number) } else { 0.0 };
        let mut vehicle = drone(number + 1, pause_share, random)?;
        let route = std::iter::repeat_with(|| route(&vehicle, alt_m, has_yard, random))
            .flatten()
            .find(|route| fits(route, has_zone, &pads))
            .ok_or("no route was drawn")?;
        pads.extend(ends(&route));
        let pad = frame.to_lat_lon(ends(&route)[0]);
        vehicle.start = Some(Start { lat: pad.lat, lon: pad.lon, heading_deg: None });
        lines.push(line(&vehicle, &route));
        fleet.push((vehicle, Some(route)));
    }
    let limits = Limits { command_delay_s: 1.25, ..Limits::default() };
    let planned =
        Planned::of_routes("Campaign", ORIGIN, limits, Policy::RightOfWay, fleet, vec![], random);
    let mut planned = planned.map_err(|error| error.to_string())?;
    let square = |half_m: f64| {
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
        Vec::from(corners.map(|corner| frame.to_lat_lon(Coord::from(corner) * half_m)))
    };
    planned.plan.field =
        [FIELD_M].into_iter().chain(has_zone.then_some(ZONE_M)).map(square).collect();
    let (speed_mps, from_deg) = (random.random_range(0.0..8.0), random.random_range(0.0..360.0));
    planned.script.stage.wind = Some(Wind { speed_mps, from_deg, gust_mps: 0.15 * speed_mps });
    lines.push(format!("wind of {speed_mps:.1} m/s from {from_deg:.0}; no-fly zone: {has_zone}"));
    Ok(Drawn { planned, refusals: 0, lines, starts_in_the_way: false })
}

/// Short batteries and short hovers bring recalls and failsafes into a short run.
fn drone(number: u32, pause_share: f64, random: &mut Random) -> Result<Vehicle, String> {
    let airframe = Airframe {
        endurance_s: random.random_range(150.0..400.0),
        hover_s: random.random_range(5.0..15.0),
        failsafe: Some(if random.random_bool(0.3) { Descent::Return } else { Descent::Land }),
        controller: if random.random_bool(0.3) {
            Controller::Pid
        } else {
            Controller::Backstepping
        },
        swap_s: 5.0,
        has_own_route: true,
        ..Airframe::default()
    };
    let speed_mps = random.random_range(4.0..9.0);
    Ok(Vehicle {
        obeys: if random.random_bool(pause_share) { Obeys::Pause } else { Obeys::Authority },
        work_speed_mps: speed_mps,
        turn_speed_mps: speed_mps,
        airframe: Some(Box::new(airframe)),
        ..Vehicle::drone(format!("d{number}").parse().map_err(|_| "a drone has a bad id")?)
    })
}

/// Two or three legs. Half come back to their pad, and some change height on the way.
fn route(vehicle: &Vehicle, alt_m: f64, has_yard: bool, random: &mut Random) -> Option<Route> {
    let reach_m = FIELD_M - MARGIN_M;
    let mut place = |to_m: f64| Coord::from([(); 2].map(|()| random.random_range(-reach_m..to_m)));
    let pad = place(if has_yard { 15.0 - reach_m } else { reach_m });
    let mut places = vec![pad, place(reach_m), place(reach_m)];
    places.extend(random.random_bool(0.5).then_some(pad));
    let leg = |at| Waypoint {
        sections: vec![1],
        alt_m: Some(alt_m + if random.random_bool(0.15) { 7.5 } else { 0.0 }),
        ..Waypoint::new(at, vehicle.work_speed_mps)
    };
    Route::new(places.into_iter().map(leg).collect()).ok()
}

fn ends(route: &Route) -> [Coord; 2] {
    [0.0, route.length_m()].map(|along_m| route.pose_at(along_m).at)
}

fn fits(route: &Route, has_zone: bool, pads: &[Coord]) -> bool {
    let mut places = (0..=route.length_m() as u32).map(|m| route.pose_at(f64::from(m)).at);
    let is_by_zone = |at: Coord| at.x.abs().max(at.y.abs()) < ZONE_M + MARGIN_M;
    let is_taken = |end: &Coord| pads.iter().any(|&pad| length(pad - *end) < PADS_APART_M);
    route.length_m() > 30.0
        && !(has_zone && places.any(is_by_zone))
        && !ends(route).iter().any(is_taken)
}

fn line(vehicle: &Vehicle, route: &Route) -> String {
    let airframe = vehicle.airframe.clone().unwrap_or_default();
    let point =
        |it: &Waypoint| format!("({:.1}, {:.1}, {:.1})", it.at.x, it.at.y, it.alt_m.unwrap_or(0.0));
    format!(
        "{} obeys {:?}, {:.1} m/s, {:.0} s of battery, hovers {:.0} s and then must {}; {}",
        vehicle.id,
        vehicle.obeys,
        vehicle.work_speed_mps,
        airframe.endurance_s,
        airframe.hover_s,
        airframe.failsafe.map_or("", Descent::word),
        Vec::from_iter(route.points().iter().map(point)).join(" "),
    )
}
