//! The rule of Conesa-Muñoz et al. (Sensors 2015): advance both vehicles along their routes in
//! small steps of time, and pause one if their safety areas meet.

use headland_geometry::{Coord, Footprint, Outline, Route, distance_m};
use headland_protocol::{Risk, Vehicle};

use crate::proximity::NOISE_M;

const STEP_S: f64 = 0.5;

/// What one vehicle is expected to do.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Forecast<'a> {
    pub vehicle: &'a Vehicle,
    pub route: &'a Route,
    pub along_m: f64,
    /// Where it stops.
    pub until_m: f64,
    /// How far it would go on if it were paused now.
    pub stopping_m: f64,
    /// Whether its safety area reaches ahead of it, the further the faster it drives.
    pub looks_ahead: bool,
}

/// A predicted collision.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Meeting {
    pub in_s: f64,
    pub at: Coord,
}

/// Whom a meeting pauses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pause {
    First,
    Second,
    Both,
}

pub(crate) fn risk(in_s: f64) -> Risk {
    match in_s {
        ..5.0 => Risk::High,
        ..10.0 => Risk::Medium,
        _ => Risk::Low,
    }
}

impl Forecast<'_> {
    pub fn paused(self) -> Self {
        Self { until_m: self.until_m.min(self.along_m + self.stopping_m), ..self }
    }

    fn travel_m(&self) -> f64 {
        (self.until_m - self.along_m).max(0.0)
    }

    fn along_after_m(&self, elapsed_s: f64) -> f64 {
        let along_m = self.route.along_at_m(self.route.time_at_s(self.along_m) + elapsed_s);
        along_m.min(self.along_m + self.travel_m())
    }

    /// The footprint there, and again where it could stop from there.
    fn safety_area(&self, footprint: &Footprint, along_m: f64) -> [Outline; 2] {
        let speed_mps = if self.looks_ahead { self.route.leg_at(along_m).speed_mps } else { 0.0 };
        let stop_m = along_m + speed_mps * STEP_S + self.vehicle.braking_m(speed_mps);
        [along_m, stop_m.min(self.until_m).max(along_m)]
            .map(|m| footprint.at(self.route.pose_at(m)))
    }
}

/// When the two first come within `keep_m`, and nearer than they are.
pub(crate) fn meeting(pair: [Forecast<'_>; 2], keep_m: f64, horizon_s: f64) -> Option<Meeting> {
    let footprints = pair.map(|it| it.vehicle.footprint());
    let [here, there] = pair.map(|it| it.route.pose_at(it.along_m));
    let reach_m = footprints[0].reach_m() + footprints[1].reach_m() + keep_m;
    if distance_m(here.at, there.at) > reach_m + pair[0].travel_m() + pair[1].travel_m() {
        return None;
    }
    let limit_m = keep_m.min(footprints[0].at(here).gap_m(&footprints[1].at(there)) - NOISE_M);
    for step in 1..=(horizon_s / STEP_S) as u32 {
        let in_s = f64::from(step) * STEP_S;
        let along_m = pair.map(|it| it.along_after_m(in_s));
        let [ours, theirs] = [0, 1].map(|it| pair[it].safety_area(&footprints[it], along_m[it]));
        if ours.iter().any(|a| theirs.iter().any(|b| a.is_within(b, limit_m))) {
            return Some(Meeting { in_s, at: (ours[0].body.centre + theirs[0].body.centre) / 2.0 });
        }
        if along_m[0] >= pair[0].until_m && along_m[1] >= pair[1].until_m {
            break;
        }
    }
    None
}

/// Pauses whichever leaves the other a free path; where either would, the one further from the
/// meeting. Only a pause that keeps them apart for longer than the horizon is a real way out, so
/// that is tried first.
pub(crate) fn whom_to_pause(
    pair: [Forecast<'_>; 2],
    at: Coord,
    keep_m: f64,
    horizon_s: f64,
) -> Pause {
    let [first, second] = pair;
    let time_s = |it: Forecast<'_>| {
        distance_m(it.route.pose_at(it.along_m).at, at) / it.route.leg_at(it.along_m).speed_mps
    };
    let mut choices =
        [(Pause::First, [first.paused(), second]), (Pause::Second, [first, second.paused()])];
    if time_s(second) > time_s(first) {
        choices.reverse();
    }
    let tries = [3.0 * horizon_s, horizon_s].into_iter().flat_map(|s| choices.map(|it| (s, it)));
    let mut ways_out = tries.filter(|&(s, (_, pair))| meeting(pair, keep_m, s).is_none());
    ways_out.next().map_or(Pause::Both, |(_, (pause, _))| pause)
}
