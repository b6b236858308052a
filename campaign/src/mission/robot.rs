//! A robot, and a route that meets another's.

use std::f64::consts::{PI, TAU};

use headland_geometry::{Coord, Route};
use headland_protocol::{Implement, ImplementKind, Obeys, Vehicle};
use headland_service::Random;
use rand::RngExt;

use super::pen::Pen;
use super::{Entry, comes_within};
use crate::shape::towards;

/// Further apart than this, two footprints have no conflict.
const CLEAR_M: f64 = 2.2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Meeting {
    Crossing,
    Lane,
    HeadOn,
    Parks,
    Starts,
}

/// One try; `None` if its ends are where they would make most missions impossible.
pub(super) fn draw(
    fleet: &[Entry],
    size: usize,
    pause_share: f64,
    random: &mut Random,
) -> Option<Entry> {
    let vehicle = vehicle(fleet.len(), pause_share, random)?;
    let (meeting, words, turn_rad) = match random.random_range(0..20) {
        _ if fleet.is_empty() => (Meeting::Lane, "is met", 0.0),
        0..6 => (Meeting::Crossing, "crosses", either_way(random.random_range(0.4..2.7), random)),
        6..11 => (Meeting::Lane, "shares a lane with", 0.0),
        11..16 => (Meeting::HeadOn, "drives head-on at", PI),
        16..18 => (Meeting::Parks, "parks in the way of", random.random_range(0.0..TAU)),
        _ => (Meeting::Starts, "starts in the way of", random.random_range(0.0..TAU)),
    };
    let other = fleet.get(random.random_range(0..fleet.len().max(1)));
    let (at, yaw_rad, due_s) = match other {
        Some(other) => {
            // Away from the meeting that it has already, so that a large fleet spreads out.
            let is_elsewhere = random.random_bool(if fleet.len() < 4 { 0.2 } else { 0.8 });
            let elsewhere_m = other.route.length_m() * random.random_range(0.15..0.85);
            let along_m = if is_elsewhere { elsewhere_m } else { other.meeting_m };
            let pose = other.route.pose_at(along_m);
            (pose.at, pose.yaw_rad + turn_rad, other.route.time_at_s(along_m))
        }
        None => (Coord::zero(), random.random_range(0.0..TAU), random.random_range(10.0..20.0)),
    };
    let aside_m = if random.random_bool(0.3) { random.random_range(-4.0..4.0) } else { 0.0 };
    let at = at + towards(yaw_rad + PI / 2.0) * aside_m;

    let mut before = Pen::new(at, yaw_rad + PI);
    if meeting != Meeting::Starts {
        let time_s = (due_s + random.random_range(-4.0..4.0)).clamp(8.0, 25.0);
        arm(&mut before, &vehicle, meeting, time_s, random);
    }
    let mut after = Pen::new(at, yaw_rad);
    if meeting != Meeting::Parks {
        arm(&mut after, &vehicle, meeting, random.random_range(10.0..20.0), random);
        if random.random_bool(0.08) {
            after.straight(-random.random_range(2.0..5.0), vehicle.turn_speed_mps);
        }
    }
    let mut points = before.inwards();
    let index = points.len();
    points.extend(after.onwards());
    let route = Route::new(points).ok()?;
    let meeting_m = *route.along_m().get(index)?;
    let story = other.map_or(words.to_owned(), |other| format!("{words} {}", other.vehicle.id));
    let entry = Entry::new(vehicle, route, meeting_m, story);

    // A few are left to the planner, however they lie.
    let is_wild = random.random_bool(0.25 / (size * size) as f64);
    let is_host = |it: &Entry| other.is_some_and(|other| other.vehicle.id == it.vehicle.id);
    let fits = |it: &Entry| {
        let blocks = |entry: &Entry, end: usize, other: &Entry| {
            let end = end * (entry.sweep.len() - 1);
            comes_within(&entry.sweep[end..=end], &other.sweep, CLEAR_M)
        };
        let may_block = |how| meeting == how && is_host(it);
        (may_block(Meeting::Starts) || !blocks(&entry, 0, it))
            && (may_block(Meeting::Parks) || !blocks(&entry, 1, it))
            && !blocks(it, 0, &entry)
            && !blocks(it, 1, &entry)
    };
    (is_wild || fleet.iter().all(fits)).then_some(entry)
}

/// The way from the meeting to one end of the route: a straight, mostly a curve, and a straight.
fn arm(pen: &mut Pen, vehicle: &Vehicle, meeting: Meeting, time_s: f64, random: &mut Random) {
    let (work_mps, turn_mps) = (vehicle.work_speed_mps, vehicle.turn_speed_mps);
    let is_lane = matches!(meeting, Meeting::Lane | Meeting::HeadOn);
    let straight_m = random.random_range(2.0..if is_lane { 14.0 } else { 8.0 });
    pen.straight(straight_m, work_mps);
    let mut left_s = time_s - straight_m / work_mps;
    if is_lane || random.random_bool(0.5) {
        let radius_m = vehicle.turn_radius_m * random.random_range(1.1..1.8);
        let most_rad = if random.random_bool(0.15) { PI } else { PI / 2.0 };
        let angle_rad = random.random_range(0.5..most_rad);
        pen.arc(either_way(angle_rad, random), radius_m, turn_mps);
        left_s -= angle_rad * radius_m / turn_mps;
    }
    pen.straight((left_s * work_mps).max(random.random_range(4.0..10.0)), work_mps);
}

fn either_way(angle_rad: f64, random: &mut Random) -> f64 {
    if random.random_bool(0.5) { angle_rad } else { -angle_rad }
}

fn vehicle(number: usize, pause_share: f64, random: &mut Random) -> Option<Vehicle> {
    let length_m: f64 = random.random_range(1.5..5.5);
    let work_speed_mps = random.random_range(3.0..10.0) / 3.6;
    let implement = Implement {
        kind: ImplementKind::SprayerBoom,
        width_m: length_m * random.random_range(0.6..2.0),
        length_m: random.random_range(0.5..2.0),
        sections: 4,
    };
    Some(Vehicle {
        obeys: if random.random_bool(pause_share) { Obeys::Pause } else { Obeys::Authority },
        length_m,
        width_m: length_m * random.random_range(0.4..0.6),
        turn_radius_m: length_m * random.random_range(0.8..1.2),
        brake_mps2: random.random_range(0.6..2.0),
        work_speed_mps,
        turn_speed_mps: work_speed_mps * random.random_range(0.6..1.0),
        implement: random.random_bool(0.5).then_some(implement),
        ..Vehicle::tractor(format!("t{}", number + 1).parse().ok()?)
    })
}
