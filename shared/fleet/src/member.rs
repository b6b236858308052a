//! One vehicle: what the mission says of it, and what it last said of itself.

use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

use headland_airspace::Homing;
use headland_geometry::{Frame, Kinks, Outline, Pose, Route, RouteError, distance_m, wrap_rad};
use headland_protocol::{Fix, Id, Limits, RoutePlan, Telemetry, Vehicle, VehicleState};
use headland_service::Instant;

use crate::Track;
use crate::flight::FlightTracker;
use crate::stream::{LONGEST_PERIOD_S, Mark, Stream};
use crate::tracker::Tracker;

/// The limits suit reports at 4 Hz. Slower than this, they are stretched.
const SLOW_PERIOD_S: f64 = 0.35;

/// On a slow link, a lease lasts for so many reports.
const LEASE_PERIODS: f64 = 3.0;

/// No vehicle turns its nose round in less than this; a course over ground does it at once.
const HALF_TURN_S: f64 = 2.0;

/// Faster than this, a vehicle is taken to drive forwards.
const MAX_REVERSE_MPS: f64 = 4.0;

/// A vehicle that stands this near the end of its route has driven it.
const END_M: f64 = 0.3;

/// A vehicle's route in local metres.
#[derive(Debug, Clone)]
pub struct Course {
    /// The `id` on the bus.
    pub id: Id,
    /// The line.
    pub route: Arc<Route>,
    /// Where the vehicle cannot help leaving it.
    pub kinks: Kinks,
    /// The `along_m` and `alt_m` of each point that has a height; empty on the ground.
    pub heights_m: Arc<[(f64, f64)]>,
    /// The distance between a drone's photographs.
    pub photo_every_m: Option<f64>,
}

impl Course {
    pub(crate) fn new(
        sent: &RoutePlan,
        vehicle: &Vehicle,
        frame: &Frame,
    ) -> Result<Self, RouteError> {
        let route = sent.to_route(frame)?;
        Ok(Self {
            id: sent.id.clone(),
            kinks: Kinks::of(&route, vehicle.turn_radius_m),
            route: Arc::new(route),
            heights_m: sent.points.iter().filter_map(|it| Some((it.along_m, it.alt_m?))).collect(),
            photo_every_m: sent.photo_every_m,
        })
    }
}

/// The newest report of a vehicle, and what follows from it.
#[derive(Debug, Clone)]
pub struct Sighting {
    /// As it arrived.
    pub report: Telemetry,
    /// When.
    pub heard: Instant,
    /// Where the body is and where its nose points, in either gear.
    pub pose: Pose,
    /// How wrong the position may be.
    pub error_m: f64,
    /// Where that is on its route; absent without one, and while two vehicles share the id.
    pub track: Option<Track>,
    /// Whether the last few reports are of one vehicle, on one clock.
    pub is_steady: bool,
    /// Where another vehicle that reports under the same id stands.
    pub twin: Option<Pose>,
    is_flipped: bool,
}

impl Sighting {
    /// The speed, in either gear.
    pub fn speed_mps(&self) -> f64 {
        self.report.speed_mps.abs()
    }

    /// Whether it moves backwards: its speed is negative, or its course opposes its nose.
    pub fn is_reversing(&self) -> bool {
        self.report.speed_mps < 0.0 || self.is_flipped
    }

    /// How old the reading of an on-board source was when it was reported; 0 if it does not say.
    pub fn age_s(&self, source: &str) -> f64 {
        let age = self.report.ages_ms.iter().find(|(name, _)| name.as_str() == source);
        age.map_or(0.0, |(_, age_ms)| age_ms / 1e3)
    }

    /// Whether a person is driving.
    pub fn is_manual(&self) -> bool {
        self.report.state == VehicleState::Manual
    }
}

/// A vehicle of the mission.
#[derive(Debug, Clone)]
pub struct Member {
    /// What it is.
    pub vehicle: Vehicle,
    /// Its route; absent if it has none, or the fleet does without routes.
    pub course: Option<Course>,
    /// Absent until it reports.
    pub seen: Option<Sighting>,
    stream: Stream,
    tracker: Tracker,
    flight: FlightTracker,
    /// A drone's ways to its pad, once they have been asked for.
    pub(crate) homing: OnceLock<Homing>,
}

impl Member {
    pub(crate) fn new(vehicle: Vehicle, course: Option<Course>) -> Self {
        let (seen, stream, tracker, flight, homing) = Default::default();
        Self { vehicle, course, seen, stream, tracker, flight, homing }
    }

    /// Gives it a route that begins where it stands. It has no track until it reports again.
    pub(crate) fn reroute(&mut self, course: Option<Course>) {
        self.course = course;
        (self.tracker, self.flight, self.homing) = Default::default();
        self.seen.iter_mut().for_each(|seen| seen.track = None);
    }

    /// Drops all that was heard of it, when its reports go to another replica.
    pub fn forget(&mut self) {
        (self.seen, self.stream, self.tracker, self.flight) = Default::default();
    }

    /// Takes another source's word that it has come this far. That helps only a service that has
    /// not followed it from the start, on a route that covers the same ground twice.
    pub fn hint(&mut self, along_m: f64) {
        self.tracker.hint(along_m);
        self.flight.hint(along_m);
    }

    /// A later place on its route where it may have stood when it was first heard. Its track begins
    /// at the earliest, and where it reverses over its own way, nothing tells the two apart.
    pub fn rival_m(&self) -> Option<f64> {
        self.tracker.rival_m
    }

    /// How much more its position may be wrong than the plan allows for; negative if less.
    pub fn excess_error_m(&self) -> f64 {
        self.seen.as_ref().map_or(0.0, |seen| seen.error_m - self.vehicle.position_error_m)
    }

    /// The time between its reports.
    pub fn period_s(&self) -> f64 {
        self.stream.period_s()
    }

    /// The longest that it may go without reporting.
    pub fn silence_limit_s(&self, limits: &Limits) -> f64 {
        self.stretched_s(limits.silence_limit_s, 2.5)
    }

    /// For how long after a report its `go` holds.
    pub fn lease_s(&self, limits: &Limits) -> f64 {
        self.stretched_s(limits.lease_s, LEASE_PERIODS)
    }

    /// The lease of a vehicle on the slowest link.
    pub fn longest_lease_s(limits: &Limits) -> f64 {
        limits.lease_s.max(LEASE_PERIODS * LONGEST_PERIOD_S)
    }

    /// Whether it has not reported within its limit, or never.
    pub fn is_silent(&self, now: Instant, limits: &Limits) -> bool {
        self.seen.as_ref().is_none_or(|seen| now.since_s(seen.heard) > self.silence_limit_s(limits))
    }

    /// Whether it stands at the end of its route, as far as its position can tell. A drone must
    /// have landed there.
    pub fn has_finished(&self) -> bool {
        let Some((course, seen)) = self.course.as_ref().zip(self.seen.as_ref()) else {
            return false;
        };
        if self.vehicle.flies() {
            return self.has_landed_for_good(course, seen);
        }
        let doubt_m = self.excess_error_m();
        let near_m = match seen.report.state {
            VehicleState::Finished => 1.0 + END_M + seen.error_m,
            // An agribot works its last row standing at the end of its route.
            _ if self.vehicle.cable.is_some() => return false,
            // A poor fix may put a robot at the end that has metres to go.
            _ if self.vehicle.is_commanded() && doubt_m > END_M => return false,
            _ => END_M,
        };
        let length_m = course.route.length_m();
        let slack_m = course.kinks.slack_m(length_m);
        seen.report.is_standing()
            && seen.track.is_some_and(|track| {
                length_m - track.along_m.min(track.seen_m) <= near_m + slack_m
                    && track.off_m <= 2.0 + near_m + slack_m
            })
    }

    /// The ground that it was last seen on.
    pub fn outline(&self) -> Option<Outline> {
        self.seen.as_ref().map(|seen| self.vehicle.footprint().at(seen.pose))
    }

    /// The fastest that the mission has it drive.
    pub fn top_speed_mps(&self) -> f64 {
        self.vehicle.top_speed_mps()
    }

    /// Takes in a report, unless it is late or repeated.
    pub(crate) fn hear(&mut self, now: Instant, report: &Telemetry, frame: &Frame) -> bool {
        let claimed_m = report.accuracy_m.into_iter().chain(report.fix.map(Fix::error_m));
        let error_m = claimed_m.reduce(f64::max).unwrap_or(self.vehicle.position_error_m);
        let mut pose = frame.to_pose(report.position(), report.heading_deg);
        let is_flipped = self.is_flipped(now, report, pose);
        pose.yaw_rad += if is_flipped { PI } else { 0.0 };
        let top_speed_mps = 1.5 * self.top_speed_mps().max(report.speed_mps.abs());
        let (time_ms, seq) = (report.time_ms, report.seq);
        if !self.stream.accept(Mark { heard: now, time_ms, seq, pose, error_m, top_speed_mps }) {
            return false;
        }
        let (is_steady, twin) = (self.stream.is_steady(), self.stream.twin());
        let report = report.clone();
        let mut seen = Sighting {
            report,
            heard: now,
            pose,
            error_m,
            track: None,
            is_steady,
            twin,
            is_flipped,
        };
        if let Some(course) = self.course.as_ref().filter(|_| twin.is_none()) {
            seen.track = Some(match self.vehicle.flies() {
                true => self.flight.follow(course, top_speed_mps, &seen),
                false => self.tracker.follow(course, top_speed_mps, &seen),
            });
        }
        self.seen = Some(seen);
        true
    }

    /// A receiver with one antenna reports its course over ground, which flips when it reverses.
    /// The nose does not, so a heading that has turned round in no time is turned back.
    fn is_flipped(&self, now: Instant, report: &Telemetry, pose: Pose) -> bool {
        let Some(seen) = self
            .seen
            .as_ref()
            .filter(|_| self.vehicle.turn_radius_m > 0.0 && !self.vehicle.flies())
        else {
            return false;
        };
        let on_route = self.course.as_ref().zip(seen.track).map(|(course, track)| {
            let leg = course.route.leg_at(track.along_m);
            (leg.reverse, course.route.pose_at(track.along_m).yaw_rad, track.off_m)
        });
        let is_opposite = |yaw_rad: f64| wrap_rad(pose.yaw_rad - yaw_rad).abs() > 0.8 * PI;
        let is_sudden = now.since_s(seen.heard) < HALF_TURN_S
            && distance_m(seen.pose.at, pose.at) < MAX_REVERSE_MPS * HALF_TURN_S
            && is_opposite(seen.pose.yaw_rad);
        match on_route.filter(|&(_, _, off_m)| off_m < 1.0) {
            Some((true, yaw_rad, _)) => is_opposite(yaw_rad),
            // The heading that agrees with a forward leg ends any earlier mistake.
            Some((false, yaw_rad, _)) => {
                is_sudden && wrap_rad(pose.yaw_rad - yaw_rad).abs() > 0.2 * PI
            }
            None => is_sudden && report.speed_mps.abs() < MAX_REVERSE_MPS,
        }
    }

    fn stretched_s(&self, limit_s: f64, periods: f64) -> f64 {
        match self.period_s() {
            period_s if period_s > SLOW_PERIOD_S => limit_s.max(periods * period_s),
            _ => limit_s,
        }
    }
}
