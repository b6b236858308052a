//! Speeds and sections: slow among the trees, and each side open only beside them.

use geo::Coord;
use headland_geometry::{Pose, Route, RouteError, Waypoint, distance_m};
use headland_protocol::Vehicle;

use super::alley::through;
use super::{Chart, Side};
use crate::path::{Path, moved, yaw_rad};

/// How finely the place where a section switches is found.
const STEP_M: f64 = 0.2;

/// Where a route has the sprayer on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
pub enum Spray {
    /// It only drives.
    Nowhere,
    /// On each side that the map has trees on.
    BesideTrees,
    /// From end to end, so that the mission rules alone switch it off.
    Throughout,
}

pub(super) struct Piece {
    pub path: Path,
    pub spray: Spray,
}

/// A line that a tractor brings, with speeds and sections.
pub fn drawn_route(
    chart: &Chart,
    vehicle: &Vehicle,
    level: u8,
    points: &[Coord],
    spray: Spray,
) -> Result<Route, RouteError> {
    if points.len() < 2 {
        return Err(RouteError::TooShort);
    }
    route(chart, vehicle, level, &[Piece { path: through(points), spray }])
}

pub(super) fn route(
    chart: &Chart,
    vehicle: &Vehicle,
    level: u8,
    pieces: &[Piece],
) -> Result<Route, RouteError> {
    let mut points: Vec<Waypoint> = Vec::new();
    for Piece { path, spray } in pieces {
        for (from, to) in path.legs().map(|(from, to)| (from.at, to.at)) {
            let steps = (distance_m(from, to) / STEP_M).ceil();
            let at = |step: f64| from + (to - from) * (step / steps);
            for step in (0..steps as u32).map(f64::from) {
                let pose = Pose { at: at(step + 0.5), yaw_rad: yaw_rad(from, to) };
                let (speed_mps, open) = setting(chart, vehicle, pose, *spray);
                let sections = sections(vehicle, level, open);
                let is_same = |it: &Waypoint| it.speed_mps == speed_mps && it.sections == sections;
                if step == 0.0 || !points.last().is_some_and(is_same) {
                    points.push(Waypoint { sections, ..Waypoint::new(at(step), speed_mps) });
                }
            }
        }
    }
    let sections = sections(vehicle, level, [false; 2]);
    let end = pieces.last().map(|it| Waypoint::new(it.path.end().at, vehicle.work_speed_mps));
    points.extend(end.map(|end| Waypoint { sections, ..end }));
    Route::new(points)
}

/// The speed at a pose, and whether each side sprays.
fn setting(chart: &Chart, vehicle: &Vehicle, pose: Pose, spray: Spray) -> (f64, [bool; 2]) {
    let sprayer = moved(pose, -vehicle.footprint().implement_behind_m(), 0.0);
    let open = Side::BOTH.map(|side| match spray {
        Spray::Nowhere => false,
        Spray::BesideTrees => chart.may_spray(sprayer, side),
        Spray::Throughout => true,
    });
    let parts = [sprayer.at, pose.at, pose.offset(vehicle.length_m / 2.0, 0.0)];
    let is_at_work = open.contains(&true) || parts.into_iter().any(|at| chart.has_trees(at));
    (if is_at_work { vehicle.work_speed_mps } else { vehicle.turn_speed_mps }, open)
}

/// A section in the very middle sprays both ways.
fn sections(vehicle: &Vehicle, level: u8, [left, right]: [bool; 2]) -> Vec<u8> {
    let count = vehicle.implement.map_or(0, |implement| implement.sections);
    let is_open =
        |section: usize| (left || 2 * section >= count) && (right || 2 * section + 2 <= count);
    (0..count).map(|section| if is_open(section) { level } else { 0 }).collect()
}
