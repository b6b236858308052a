//! One drone's flights.

use headland_fleet::{Member, Sighting};
use headland_protocol::air::{GROUND_M, HOVER_MPS, is_on_ground};
use headland_protocol::{Vehicle, VehicleState};
use headland_service::Instant;

use super::Span;
use super::timesheet::Activity;
use super::trace::{Slicing, Spread, States, Strip, Trace};

/// Of one drone, so many are kept one by one. All are counted.
const MAX_SORTIES: usize = 200;

/// The climb is measured over this long, so that the noise of a height is not taken for one.
const CLIMB_S: f64 = 0.5;

/// Slower than this share of its planned speed or climb, a drone holds its place.
const STILL: f64 = 0.25;

const GROUNDED: States = 1;
const MOVING: States = 2;
const HOVERING: States = 4;

/// From a take-off to the next landing.
#[derive(Debug, Clone, Copy)]
pub struct Sortie {
    pub took_off: Instant,
    pub landed: Option<Instant>,
    pub path_m: f64,
    pub highest_m: Option<f64>,
    /// At its first report, and at its last.
    pub battery_pct: [Option<f64>; 2],
}

/// Tables III and IV of Barrientos et al., J. Field Robotics 2011.
#[derive(Debug, Clone, Copy, Default)]
pub struct Metrics {
    pub position_error_m: Spread,
    pub altitude_error_m: Spread,
    /// Of the planned height.
    pub altitude_error_pct: Spread,
    pub wind_mps: Spread,
    /// From the start to the last landing, or the last report from the air.
    pub mission_s: f64,
    /// Before the last take-off.
    pub grounded_s: f64,
    pub effective_s: f64,
    pub hovering_s: f64,
    pub path_m: f64,
    /// The part of the path with the camera on.
    pub lanes_m: f64,
    pub sorties: u64,
}

impl Metrics {
    /// Of two drones together. They fly at once, so their mission is as long as the longer.
    pub fn with(self, other: Self) -> Self {
        Self {
            position_error_m: self.position_error_m.with(other.position_error_m),
            altitude_error_m: self.altitude_error_m.with(other.altitude_error_m),
            altitude_error_pct: self.altitude_error_pct.with(other.altitude_error_pct),
            wind_mps: self.wind_mps.with(other.wind_mps),
            mission_s: self.mission_s.max(other.mission_s),
            grounded_s: self.grounded_s + other.grounded_s,
            effective_s: self.effective_s + other.effective_s,
            hovering_s: self.hovering_s + other.hovering_s,
            path_m: self.path_m + other.path_m,
            lanes_m: self.lanes_m + other.lanes_m,
            sorties: self.sorties + other.sorties,
        }
    }
}

#[derive(Debug)]
pub struct Flight {
    pub metrics: Metrics,
    pub sorties: Vec<Sortie>,
    pub height_m: Trace,
    pub planned_height_m: Trace,
    pub battery_pct: Trace,
    pub wind_mps: Trace,
    /// Whether its route had to say when its camera was on.
    pub is_camera_presumed: bool,
    span: Span,
    modes: Strip,
    aloft: Option<Sortie>,
    /// Where the present measurement of its climb began.
    mark: Option<(Instant, f64)>,
    climb_mps: f64,
}

impl Flight {
    pub fn new(slicing: Slicing) -> Self {
        let (metrics, sorties, is_camera_presumed, aloft, mark, climb_mps) = Default::default();
        Self {
            metrics,
            sorties,
            height_m: Trace::new(slicing),
            planned_height_m: Trace::new(slicing),
            battery_pct: Trace::new(slicing),
            wind_mps: Trace::new(slicing),
            is_camera_presumed,
            span: slicing.span,
            modes: Strip::new(slicing),
            aloft,
            mark,
            climb_mps,
        }
    }

    /// Takes in a report that holds for `valid_s`, and says what the drone is doing.
    pub fn see(&mut self, member: &Member, seen: &Sighting, valid_s: f64) -> Activity {
        let (now, report) = (seen.heard, &seen.report);
        self.modes.close(now);
        self.follow_sortie(seen);
        self.follow_climb(seen);
        self.height_m.add(now, report.alt_m);
        self.battery_pct.add(now, battery_pct(seen));
        let climbs = self.climb_mps.abs()
            >= STILL * member.vehicle.airframe.as_ref().map_or(1.0, |it| it.climb_mps);
        let mode = match self.aloft {
            None => GROUNDED,
            Some(_) if climbs || travels(&member.vehicle, seen) => MOVING,
            Some(_) => HOVERING,
        };
        self.modes.set(now, mode, valid_s);
        let is_camera_on = mode != GROUNDED && self.judge(member, seen);
        match mode {
            _ if mode != MOVING && report.state != VehicleState::Moving => Activity::Waiting,
            _ if is_camera_on => Activity::Working,
            _ => Activity::Driving,
        }
    }

    /// It has come so far since its last report.
    pub fn fly(&mut self, step_m: f64, activity: Activity) {
        let Some(sortie) = &mut self.aloft else { return };
        sortie.path_m += step_m;
        self.metrics.path_m += step_m;
        if activity == Activity::Working {
            self.metrics.lanes_m += step_m;
        }
    }

    pub fn close(&mut self, now: Instant) {
        self.modes.close(now);
        self.end_sortie(None);
        self.metrics.effective_s = self.modes.spent_s(MOVING);
        self.metrics.hovering_s = self.modes.spent_s(HOVERING);
    }

    /// Measures a drone in the air against its route, and says whether its camera is on.
    fn judge(&mut self, member: &Member, seen: &Sighting) -> bool {
        let report = &seen.report;
        self.wind_mps.add(seen.heard, report.wind_mps);
        report.wind_mps.into_iter().for_each(|wind_mps| self.metrics.wind_mps.add(wind_mps));
        let reported = report.sections.as_ref().map(|levels| levels.iter().any(|it| *it > 0));
        let Some((course, track)) = member.course.as_ref().zip(seen.track) else {
            return reported == Some(true);
        };
        if !follows_route(member, seen) {
            return reported == Some(true);
        }
        let leg = course.route.leg_at(track.along_m);
        self.metrics.position_error_m.add(track.off_m);
        self.planned_height_m.add(seen.heard, leg.alt_m);
        self.is_camera_presumed |= reported.is_none() && leg.is_working();
        let is_on = reported.unwrap_or_else(|| leg.is_working() && !member.has_left_route());
        // Elsewhere it changes height on purpose.
        let planned_m = leg.alt_m.filter(|alt_m| is_on && leg.is_working() && *alt_m > GROUND_M);
        if let Some((planned_m, alt_m)) = planned_m.zip(report.alt_m) {
            self.metrics.altitude_error_m.add((alt_m - planned_m).abs());
            self.metrics.altitude_error_pct.add(100.0 * (alt_m - planned_m).abs() / planned_m);
        }
        is_on
    }

    fn follow_sortie(&mut self, seen: &Sighting) {
        let (report, battery_pct) = (&seen.report, battery_pct(seen));
        // A height that wavers about the limit makes no sortie.
        let is_up = !is_on_ground(report) && report.alt_m.is_none_or(|it| it > 2.0 * GROUND_M);
        if is_up && self.aloft.is_none() {
            self.metrics.grounded_s = self.modes.spent_s(GROUNDED);
            self.metrics.sorties += 1;
            let (took_off, battery_pct) = (seen.heard, [battery_pct; 2]);
            self.aloft =
                Some(Sortie { took_off, landed: None, path_m: 0.0, highest_m: None, battery_pct });
        }
        if let Some(sortie) = &mut self.aloft {
            self.metrics.mission_s = seen.heard.min(self.span.to).since_s(self.span.from);
            sortie.highest_m = sortie.highest_m.into_iter().chain(report.alt_m).reduce(f64::max);
            sortie.battery_pct[1] = battery_pct.or(sortie.battery_pct[1]);
        }
        if is_on_ground(report) {
            self.end_sortie(Some(seen.heard));
        }
    }

    fn end_sortie(&mut self, landed: Option<Instant>) {
        let Some(sortie) = self.aloft.take() else { return };
        if self.sorties.len() < MAX_SORTIES {
            self.sorties.push(Sortie { landed, ..sortie });
        }
    }

    fn follow_climb(&mut self, seen: &Sighting) {
        let Some(alt_m) = seen.report.alt_m else { return };
        let (since, from_m) = *self.mark.get_or_insert((seen.heard, alt_m));
        let elapsed_s = seen.heard.since_s(since);
        if elapsed_s >= CLIMB_S {
            (self.climb_mps, self.mark) = ((alt_m - from_m) / elapsed_s, Some((seen.heard, alt_m)));
        }
    }
}

/// Whether a drone makes way over the ground, beyond what gusts do to a hover.
pub fn travels(vehicle: &Vehicle, seen: &Sighting) -> bool {
    seen.speed_mps() >= HOVER_MPS.min(STILL * vehicle.work_speed_mps)
}

/// A drone that returns, lands or is flown by hand is off its route by no error.
pub fn follows_route(member: &Member, seen: &Sighting) -> bool {
    seen.report.state == VehicleState::Moving
        && (seen.report.route.is_none() || seen.report.route == member.vehicle.route)
}

/// Autopilots report -1 or 255 for a charge that they do not know.
fn battery_pct(seen: &Sighting) -> Option<f64> {
    seen.report.battery_pct.filter(|it| (0.0..=100.0).contains(it))
}
