//! One vehicle: where it truly is, and what it has been told.

use headland_geometry::Coord;
use headland_protocol::{Go, Vehicle};

use super::course::Course;
use crate::shape::Shape;

/// A vehicle ignores a `go` that is valid for longer.
const LONGEST_VALIDITY_S: f64 = 60.0;

/// A vehicle that stands this near the end of its route has driven it.
const ARRIVED_M: f64 = 0.5;

pub(super) struct Subject {
    pub vehicle: Vehicle,
    pub course: Course,
    pub shape: Option<Shape>,
    pub arrived_s: Option<f64>,
    pub seq: Option<i64>,
    /// The furthest `until_m` of any `go`. A later and shorter one may never have arrived.
    pub furthest_m: f64,
    /// By how much its clock has been set back in steps too small for it to notice an old `go`.
    pub set_back_s: f64,
    /// Its clock, less the world's.
    clock_s: Option<f64>,
    /// The `until_m` of each `go` that may be in force, and when it ends in the world's time.
    leases: Vec<(f64, f64)>,
}

impl Subject {
    pub fn new(vehicle: Vehicle, course: Course) -> Self {
        Self {
            vehicle,
            course,
            shape: None,
            arrived_s: None,
            seq: None,
            furthest_m: 0.0,
            set_back_s: 0.0,
            clock_s: None,
            leases: Vec::new(),
        }
    }

    pub fn see(&mut self, now_s: f64, at: Coord, nose: Coord, speed_mps: f64) {
        let before = self.shape.replace(Shape::new(&self.vehicle, at, nose));
        self.course.follow(at, before.map_or(Coord::zero(), |before| at - before.centre()));
        if speed_mps == 0.0 && self.is_at_end() {
            self.arrived_s.get_or_insert(now_s);
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.course.length_m - self.course.along_m < ARRIVED_M
    }

    pub fn read_clock(&mut self, now_s: f64, time_ms: i64) {
        let clock_s = time_ms as f64 / 1e3 - now_s;
        let back_s = self.clock_s.replace(clock_s).map_or(0.0, |before_s| before_s - clock_s);
        if (0.01..LONGEST_VALIDITY_S).contains(&back_s) {
            self.set_back_s += back_s;
        }
    }

    pub fn take_go(&mut self, now_s: f64, go: &Go) {
        self.furthest_m = self.furthest_m.max(go.until_m);
        let end_s = go.valid_until_ms as f64 / 1e3 - self.clock_s.unwrap_or(0.0);
        self.leases.retain(|&(_, end_s)| end_s >= now_s);
        if end_s - now_s <= LONGEST_VALIDITY_S {
            self.leases.push((go.until_m, end_s));
        }
    }

    pub fn leased_until_s(&self) -> f64 {
        self.leases.iter().map(|&(_, end_s)| end_s).fold(0.0, f64::max)
    }

    /// How far the `go`s that are valid now let it drive.
    pub fn authorised_m(&self, now_s: f64) -> f64 {
        let valid = self.leases.iter().filter(|&&(_, end_s)| end_s >= now_s);
        valid.map(|&(until_m, _)| until_m).fold(self.course.along_m, f64::max)
    }
}
