//! A vehicle that only reports, on a way that the robots can keep clear of.
//!
//! It heeds nothing, so no base station could keep it from driving into a robot that had stopped in
//! its way. It therefore crosses one robot's straight and no other route, and it either stands on
//! that straight from the start, or is on its way there and due within the guard's horizon.

use std::f64::consts::FRAC_PI_2;

use headland_geometry::Route;
use headland_protocol::{Obeys, Vehicle};
use headland_service::Random;
use rand::RngExt;

use super::{Entry, comes_within};
use crate::shape::towards;

const TRIES: u32 = 40;

/// The robot's route is straight for so many metres on both sides of the crossing.
const STRAIGHT_M: usize = 8;

/// Kept from all other ground that robots use.
const CLEAR_M: f64 = 2.5;

pub(super) fn draw(fleet: &[Entry], random: &mut Random) -> Option<Entry> {
    (0..TRIES).find_map(|_| attempt(fleet, random))
}

fn attempt(fleet: &[Entry], random: &mut Random) -> Option<Entry> {
    let host = &fleet[random.random_range(0..fleet.len())];
    let middle = random.random_range(0..host.sweep.len());
    let (first, last) = (middle.checked_sub(STRAIGHT_M)?, middle + STRAIGHT_M);
    let pose = host.route.pose_at(middle as f64);
    let is_straight = |m: usize| (host.route.pose_at(m as f64).yaw_rad - pose.yaw_rad).abs() < 0.01;
    if last >= host.sweep.len() || !(first..=last).all(is_straight) {
        return None;
    }
    let speed_mps = random.random_range(1.0..3.0);
    let vehicle = Vehicle {
        obeys: Obeys::Nothing,
        work_speed_mps: speed_mps,
        turn_speed_mps: speed_mps,
        ..Vehicle::tractor("watched".parse().ok()?)
    };
    let across =
        towards(pose.yaw_rad + if random.random_bool(0.5) { FRAC_PI_2 } else { -FRAC_PI_2 });
    let before_m =
        if random.random_bool(0.5) { speed_mps * random.random_range(4.0..12.0) } else { 0.0 };
    let ends = [pose.at - across * before_m, pose.at + across * random.random_range(12.0..20.0)];
    let route = Route::through(ends, speed_mps).ok()?;
    let entry = Entry::new(vehicle, route, before_m, format!("crosses {}", host.vehicle.id));

    let others = fleet.iter().filter(|it| it.vehicle.id != host.vehicle.id);
    let mut forbidden =
        others.map(|it| &it.sweep[..]).chain([&host.sweep[..=first], &host.sweep[last..]]);
    forbidden.all(|ground| !comes_within(&entry.sweep, ground, CLEAR_M)).then_some(entry)
}
