//! From where the antenna is to where the vehicle is.

use std::f64::consts::PI;

use headland_geometry::{Frame, LatLon, Pose, wrap_rad};
use headland_link::nmea::Antenna;
use headland_protocol::{Fix, Telemetry, Vehicle, VehicleState};

use super::epoch::Epoch;
use super::reading::MAX_SPEED_MPS;

/// About 95 % of positions lie within so many standard deviations.
const SIGMAS: f64 = 2.0;

/// An error beyond this says no more, and telemetry has a limit.
const MAX_ERROR_M: f64 = 1e6;

/// A vehicle that has come this far, or this fast, tail first was taken the wrong way round.
const MAX_REVERSE_M: f64 = 30.0;
const MAX_REVERSE_MPS: f64 = 4.0;

/// A vehicle first heard this near its start stands as the mission says.
const AT_START_M: f64 = 3.0;

/// Without RMC or VTG, the speed is measured over at least this time.
const BASELINE_MS: i64 = 500;

#[derive(Debug)]
pub(super) struct Body {
    antenna: Antenna,
    /// How far the footprint may reach beyond itself, when turned any other way.
    swing_m: f64,
    can_reverse: bool,
    start: Option<(LatLon, f64)>,
    /// Where the nose points, clockwise from north.
    nose_rad: Option<f64>,
    /// The last course over ground that was more than noise.
    course_rad: Option<f64>,
    reversed_m: f64,
    last: Option<LatLon>,
    /// Where the present measurement of speed began, and what the one before it gave.
    baseline: Option<(i64, LatLon)>,
    measured: (f64, Option<f64>),
}

impl Body {
    /// `start` is where the mission has the vehicle stand, and its heading there.
    pub fn new(vehicle: &Vehicle, antenna: Antenna, start: Option<(LatLon, f64)>) -> Self {
        Self {
            antenna,
            swing_m: vehicle.footprint().reach_m() - vehicle.length_m.min(vehicle.width_m) / 2.0,
            can_reverse: vehicle.turn_radius_m > 0.0,
            start,
            nose_rad: None,
            course_rad: None,
            reversed_m: 0.0,
            last: None,
            baseline: None,
            measured: (0.0, None),
        }
    }

    /// Whether it is known which way it points.
    pub fn has_heading(&self) -> bool {
        self.nose_rad.is_some()
    }

    /// The report for an epoch that has a position.
    pub fn report(&mut self, epoch: &Epoch) -> Option<Telemetry> {
        let (at, fix) = epoch.position?;
        let frame = Frame::new(at);
        let Antenna { ahead_m, left_m } = self.antenna;
        let offset_m = ahead_m.hypot(left_m);
        if let Some((start, heading_deg)) = self.start.take()
            && frame.range_m(start) <= AT_START_M + offset_m + fix.error_m()
        {
            self.nose_rad = Some(heading_deg.to_radians());
        }
        let was_north = self.last.is_some() && !self.has_heading();
        let (measured_mps, measured_rad) = self.measure(&frame, epoch.time_ms);
        let speed_mps = epoch.speed_mps.unwrap_or(measured_mps);
        let course_rad = epoch.course_deg.map(f64::to_radians).or(measured_rad);
        let course_rad = course_rad.filter(|_| speed_mps >= steady_course_mps(fix));
        let moved_m = self.last.replace(at).map(|last| frame.range_m(last));

        let (heading_rad, gear) = match (epoch.heading_deg.map(f64::to_radians), course_rad) {
            (Some(nose_rad), _) => {
                (self.nose_rad, self.course_rad, self.reversed_m) = (Some(nose_rad), None, 0.0);
                let is_reversing = course_rad.is_some_and(|it| opposes(it, nose_rad, PI / 2.0));
                (nose_rad, if is_reversing { -1.0 } else { 1.0 })
            }
            // The services tell a course that has flipped from a turn, as for any one antenna.
            (None, Some(course_rad)) => {
                self.follow(course_rad, speed_mps, moved_m.unwrap_or(0.0));
                (course_rad, 1.0)
            }
            (None, None) => (self.course_rad.or(self.nose_rad).unwrap_or(0.0), 1.0),
        };
        let centre = self.nose_rad.filter(|_| offset_m > 0.0).map_or(at, |nose_rad| {
            frame.to_lat_lon(Pose::new(0.0, 0.0, PI / 2.0 - nose_rad).offset(-ahead_m, -left_m))
        });
        let stated_m = epoch.sigma_m.map(|sigma_m| (SIGMAS * sigma_m).min(MAX_ERROR_M));
        let unturned_m = stated_m.unwrap_or(0.0).max(fix.error_m()) + offset_m + self.swing_m;
        // An unknown heading is reported as north, and the services take a leap from there to the
        // south for reversing. So one more report leaves it open, and says east.
        let is_leap = was_north && opposes(heading_rad, 0.0, 0.75 * PI);
        let heading_deg = if is_leap { 90.0 } else { heading_rad.to_degrees().rem_euclid(360.0) };
        Some(Telemetry {
            state: VehicleState::Manual,
            fix: Some(fix),
            accuracy_m: if self.has_heading() && !is_leap { stated_m } else { Some(unturned_m) },
            ..Telemetry::new(epoch.time_ms, centre, heading_deg, gear * speed_mps)
        })
    }

    /// A course that turns round at once is the vehicle reversing.
    fn follow(&mut self, course_rad: f64, speed_mps: f64, moved_m: f64) {
        let is_reversing = self.can_reverse
            && self.nose_rad.is_some_and(|nose_rad| opposes(course_rad, nose_rad, 0.75 * PI))
            && speed_mps < MAX_REVERSE_MPS
            && self.reversed_m < MAX_REVERSE_M;
        self.reversed_m = if is_reversing { self.reversed_m + moved_m } else { 0.0 };
        self.nose_rad = Some(course_rad + if is_reversing { PI } else { 0.0 });
        self.course_rad = Some(course_rad);
    }

    /// The speed and the course by the positions alone, the newest being the frame's origin.
    fn measure(&mut self, frame: &Frame, time_ms: i64) -> (f64, Option<f64>) {
        let (from_ms, from) = *self.baseline.get_or_insert((time_ms, frame.origin()));
        if time_ms - from_ms >= BASELINE_MS {
            let speed_mps = frame.range_m(from) * 1e3 / (time_ms - from_ms) as f64;
            let moved = -frame.to_local(from);
            self.measured = (speed_mps.min(MAX_SPEED_MPS), Some(moved.x.atan2(moved.y)));
            self.baseline = Some((time_ms, frame.origin()));
        }
        self.measured
    }
}

/// Slower than this, the course over ground is noise.
fn steady_course_mps(fix: Fix) -> f64 {
    if matches!(fix, Fix::RtkFixed | Fix::RtkFloat) { 0.2 } else { 0.5 }
}

fn opposes(a_rad: f64, b_rad: f64, limit_rad: f64) -> bool {
    wrap_rad(a_rad - b_rad).abs() > limit_rad
}
