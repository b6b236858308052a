//! The speeds that a sound vehicle may have at a place, under a command.

use headland_geometry::wrap_rad;
use headland_protocol::{Action, Go, Obeys, Telemetry, Vehicle};

use crate::reading::Reading;

/// A vehicle may plan to slow down with only this share of its brake.
const GENTLE_BRAKE: f64 = 0.4;

/// It may take up a leg's speed, or come to rest, this far from the exact place.
const LEEWAY_M: f64 = 0.5;

/// A `go` that is valid for longer dates from before a reboot.
const LONGEST_LEASE_MS: i64 = 60_000;

/// A vehicle that turns on the spot halts for a corner of more than this.
const CORNER_RAD: f64 = 0.3;

/// Before the tolerance, and for a vehicle that has had the time to reach them.
#[derive(Debug, Clone, Copy)]
pub struct Envelope {
    pub low_mps: f64,
    pub high_mps: f64,
    /// Whether it has to halt hereabouts for a moment: to change gear, or to turn on the spot.
    pub may_halt: bool,
}

impl Envelope {
    /// By the route alone.
    pub fn of_route(reading: &Reading<'_>, vehicle: &Vehicle) -> Self {
        let (route, at_m) = (&reading.course.route, reading.track.seen_m);
        let around_m = LEEWAY_M + reading.doubt_m;
        let slowing_m = vehicle.braking_m(route.leg_at(at_m).speed_mps) / GENTLE_BRAKE;
        let (from_m, to_m) = (at_m - around_m, at_m + around_m + slowing_m);
        let legs = route.legs_within(from_m..=to_m);
        let speeds_mps = legs.iter().map(|leg| leg.speed_mps);
        let turn_rad = || wrap_rad(route.pose_at(to_m).yaw_rad - route.pose_at(from_m).yaw_rad);
        Self {
            low_mps: speeds_mps.clone().fold(f64::INFINITY, f64::min),
            high_mps: speeds_mps.fold(0.0, f64::max),
            may_halt: legs.iter().any(|leg| leg.reverse != legs[0].reverse)
                || (vehicle.turn_radius_m == 0.0 && turn_rad().abs() > CORNER_RAD),
        }
    }

    /// For a drone, which slows for any bend, and stands still to climb or descend.
    pub fn of_flight(reading: &Reading<'_>, vehicle: &Vehicle) -> Self {
        let (route, at_m) = (&reading.course.route, reading.track.seen_m);
        let (by_route, leg) = (Self::of_route(reading, vehicle), route.leg_index(at_m));
        let slowing_m = vehicle.braking_m(by_route.high_mps) / GENTLE_BRAKE + reading.doubt_m;
        let ends_m = &route.along_m()[leg..=leg + 1];
        let is_by_a_point = ends_m.iter().any(|end_m| (end_m - at_m).abs() < slowing_m + LEEWAY_M);
        let heights_m = route.points()[leg].alt_m.zip(reading.seen.report.alt_m);
        let is_climbing = heights_m.is_some_and(|(leg_m, alt_m)| (leg_m - alt_m).abs() > LEEWAY_M);
        let low_mps = if is_by_a_point || is_climbing { 0.0 } else { by_route.low_mps };
        Self { low_mps, may_halt: false, ..by_route }
    }

    /// The same under a command.
    pub fn under(self, action: &Action, reading: &Reading<'_>, vehicle: &Vehicle) -> Self {
        let go = match action {
            Action::Go(go) if is_valid(go, &reading.seen.report, vehicle) => go,
            _ => return Self { low_mps: 0.0, high_mps: 0.0, may_halt: false },
        };
        let limit_mps = go.max_speed_mps.unwrap_or(f64::INFINITY);
        let room_m = go.until_m.min(reading.course.route.length_m()) - reading.track.seen_m;
        let around_m = LEEWAY_M + reading.doubt_m;
        let sure_room_m = (room_m - around_m).max(0.0);
        let stoppable_mps = (2.0 * GENTLE_BRAKE * vehicle.brake_mps2 * sure_room_m).sqrt();
        let has_overrun = vehicle.obeys == Obeys::Authority && room_m < -around_m;
        Self {
            low_mps: self.low_mps.min(limit_mps).min(stoppable_mps),
            high_mps: if has_overrun { 0.0 } else { self.high_mps.min(limit_mps) },
            ..self
        }
    }
}

fn is_valid(go: &Go, report: &Telemetry, vehicle: &Vehicle) -> bool {
    let lease_ms = go.valid_until_ms.saturating_sub(report.time_ms);
    report.route.as_ref().is_none_or(|held| *held == go.route)
        && (vehicle.obeys != Obeys::Authority || (0..=LONGEST_LEASE_MS).contains(&lease_ms))
}
