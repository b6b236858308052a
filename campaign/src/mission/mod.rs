//! Draws a mission in which each vehicle meets one that was drawn before it.

mod pen;
mod robot;
mod watched;

use headland_geometry::{LatLon, Route};
use headland_mission::Planned;
use headland_protocol::{Limits, Policy, Vehicle};
use headland_service::Random;
use rand::RngExt;

use crate::shape::{Shape, towards};

pub(crate) const ORIGIN: LatLon = LatLon { lat: 40.31, lon: -3.48 };

/// A seed whose missions are refused this often is a failure.
const MOST_REFUSALS: u64 = 200;

/// The share of missions with vehicles that only pause, and of those with a watched one.
const WITH_PAUSE: f64 = 0.4;
const WITH_WATCHED: f64 = 0.15;

/// A mission that the planner has accepted.
pub(crate) struct Drawn {
    pub planned: Planned,
    /// How many were refused before it.
    pub refusals: u64,
    /// A line about each vehicle.
    pub lines: Vec<String>,
    /// Whether the last vehicle is a watched one that starts in a robot's way.
    pub starts_in_the_way: bool,
}

/// A vehicle with its route.
struct Entry {
    vehicle: Vehicle,
    route: Route,
    /// Its footprint at every metre, the end included.
    sweep: Vec<Shape>,
    /// Where on its route it meets the other.
    meeting_m: f64,
    story: String,
}

impl Entry {
    fn new(vehicle: Vehicle, route: Route, meeting_m: f64, story: String) -> Self {
        let poses = (0..=route.length_m().ceil() as u32).map(|m| route.pose_at(f64::from(m)));
        let sweep = poses.map(|it| Shape::new(&vehicle, it.at, towards(it.yaw_rad))).collect();
        Self { vehicle, route, sweep, meeting_m, story }
    }

    fn line(&self) -> String {
        let Self { vehicle: it, route, story, .. } = self;
        let boom = it.implement.map(|it| format!(" + {:.1} x {:.1} m", it.length_m, it.width_m));
        let [from, to] = [0.0, route.length_m()].map(|along_m| route.pose_at(along_m).at);
        format!(
            "{} obeys {:?}, {:.1} x {:.1} m{}, {:.2} m/s, brakes {:.1} m/s2; \
             {:.1} m from ({:.1}, {:.1}) to ({:.1}, {:.1}); {story} at {:.1} m",
            it.id,
            it.obeys,
            it.length_m,
            it.width_m,
            boom.unwrap_or_default(),
            it.work_speed_mps,
            it.brake_mps2,
            route.length_m(),
            from.x,
            from.y,
            to.x,
            to.y,
            self.meeting_m,
        )
    }
}

fn comes_within(ours: &[Shape], theirs: &[Shape], limit_m: f64) -> bool {
    ours.iter().any(|a| theirs.iter().any(|b| a.gap_below_m(b, limit_m).is_some()))
}

pub(crate) fn draw(random: &mut Random) -> Result<Drawn, String> {
    let size = match random.random_range(0..100) {
        0..78 => random.random_range(2..=4),
        78..96 => random.random_range(5..=8),
        96..99 => random.random_range(9..=16),
        _ => random.random_range(17..=30),
    };
    let pause_share = if random.random_bool(WITH_PAUSE) { 0.5 } else { 0.0 };
    let has_watched = size > 2 && random.random_bool(WITH_WATCHED);
    let command_delay_s = if random.random_bool(0.5) { 0.5 } else { 1.25 };
    let limits = Limits { command_delay_s, ..Limits::default() };
    for refusals in 0..MOST_REFUSALS {
        let mut fleet = Vec::new();
        let mut starts_in_the_way = false;
        while fleet.len() < size {
            let is_watched = has_watched && fleet.len() + 1 == size;
            let watched = is_watched.then(|| watched::draw(&fleet, random)).flatten();
            starts_in_the_way = watched.as_ref().is_some_and(|entry| entry.meeting_m == 0.0);
            fleet.extend(watched.or_else(|| robot::draw(&fleet, size, pause_share, random)));
        }
        let lines = fleet.iter().map(Entry::line).collect();
        let fleet = fleet.into_iter().map(|entry| (entry.vehicle, Some(entry.route))).collect();
        let policy = Policy::RightOfWay;
        match Planned::of_routes("Campaign", ORIGIN, limits, policy, fleet, Vec::new(), random) {
            Ok(planned) => return Ok(Drawn { planned, refusals, lines, starts_in_the_way }),
            Err(error) if error.refusal().is_some() => {}
            Err(error) => return Err(error.to_string()),
        }
    }
    Err(format!("the planner refused {MOST_REFUSALS} missions in a row"))
}
