//! A line to drive, with the speed and the implement's state for each leg.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use geo::Coord;

use crate::Pose;
use crate::pose::{distance_m, dot};

/// A point of a route, and how to drive the leg that starts there.
#[derive(Debug, Clone, PartialEq)]
pub struct Waypoint {
    /// Where the vehicle's centre passes.
    pub at: Coord,
    /// Above zero, in either gear.
    pub speed_mps: f64,
    /// Each section from left to right while the vehicle's centre is on the leg: 0 off, 1 on or
    /// low, 2 high. Empty without an implement.
    pub sections: Vec<u8>,
    /// Whether the leg is driven backwards.
    pub reverse: bool,
    /// The height of the leg above the ground, for a vehicle that flies.
    pub alt_m: Option<f64>,
}

impl Waypoint {
    /// A leg driven forwards with no implement.
    pub fn new(at: Coord, speed_mps: f64) -> Self {
        Self { at, speed_mps, sections: Vec::new(), reverse: false, alt_m: None }
    }

    /// Whether any section is open.
    pub fn is_working(&self) -> bool {
        self.sections.iter().any(|&level| level > 0)
    }
}

/// Why some waypoints are not a route.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum RouteError {
    /// Fewer than two distinct points.
    #[error("a route needs at least two different points")]
    TooShort,
    /// A number is out of range at this point, counted from 1.
    #[error("point {0} of the route has no finite position, or no speed above zero")]
    BadPoint(usize),
}

/// Where a pose lies with respect to a route.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    /// The distance along the route to the point that matches best.
    pub along_m: f64,
    /// The distance from that point.
    pub off_m: f64,
}

/// At least two waypoints, no two neighbours at the same place.
#[derive(Debug, Clone, PartialEq)]
pub struct Route {
    points: Vec<Waypoint>,
    along_m: Vec<f64>,
    /// When each point is reached, at the planned speeds.
    time_s: Vec<f64>,
}

impl Route {
    /// Checks the waypoints, and merges neighbours less than a millimetre apart.
    pub fn new(waypoints: Vec<Waypoint>) -> Result<Self, RouteError> {
        let mut points: Vec<Waypoint> = Vec::with_capacity(waypoints.len());
        let count = waypoints.len();
        for (number, point) in (1..).zip(waypoints) {
            let has_speed = point.speed_mps.is_finite() && point.speed_mps > 0.0;
            if !((point.at.x + point.at.y).is_finite() && (has_speed || number == count)) {
                return Err(RouteError::BadPoint(number));
            }
            match points.last_mut() {
                Some(last) if distance_m(last.at, point.at) < 0.001 => {
                    *last = Waypoint { at: last.at, ..point };
                }
                _ => points.push(point),
            }
        }
        if points.len() < 2 {
            return Err(RouteError::TooShort);
        }
        let (mut along_m, mut time_s) = (vec![0.0], vec![0.0]);
        for (leg, ends) in points.windows(2).enumerate() {
            let length_m = distance_m(ends[0].at, ends[1].at);
            along_m.push(along_m[leg] + length_m);
            time_s.push(time_s[leg] + length_m / ends[0].speed_mps);
        }
        Ok(Self { points, along_m, time_s })
    }

    /// A route through some points at one speed, with no implement.
    pub fn through(
        points: impl IntoIterator<Item = impl Into<Coord>>,
        speed_mps: f64,
    ) -> Result<Self, RouteError> {
        Self::new(points.into_iter().map(|at| Waypoint::new(at.into(), speed_mps)).collect())
    }

    /// The waypoints in driving order.
    pub fn points(&self) -> &[Waypoint] {
        &self.points
    }

    /// The distance from the start to each waypoint.
    pub fn along_m(&self) -> &[f64] {
        &self.along_m
    }

    /// The distance from start to end.
    pub fn length_m(&self) -> f64 {
        self.along_m[self.points.len() - 1]
    }

    /// The time from start to end at the planned speeds.
    pub fn duration_s(&self) -> f64 {
        self.time_s[self.points.len() - 1]
    }

    /// The index of the waypoint that starts the leg at a distance. Like every method here, it
    /// takes a distance before the start or past the end as that end.
    pub fn leg_index(&self, along_m: f64) -> usize {
        self.along_m.partition_point(|&start| start <= along_m).clamp(1, self.points.len() - 1) - 1
    }

    /// The waypoint that starts the leg at a distance.
    pub fn leg_at(&self, along_m: f64) -> &Waypoint {
        &self.points[self.leg_index(along_m)]
    }

    /// The waypoints that start the legs of a stretch; never none.
    pub fn legs_within(&self, stretch_m: RangeInclusive<f64>) -> &[Waypoint] {
        &self.points[self.leg_indices(&stretch_m)]
    }

    /// The pose of a vehicle exactly on the route. On a reversing leg its nose points backwards.
    pub fn pose_at(&self, along_m: f64) -> Pose {
        let leg = self.leg_index(along_m);
        let direction = self.direction(leg);
        let into_m = along_m.clamp(0.0, self.length_m()) - self.along_m[leg];
        let flip_rad = if self.points[leg].reverse { PI } else { 0.0 };
        Pose {
            at: self.points[leg].at + direction * into_m,
            yaw_rad: direction.y.atan2(direction.x) + flip_rad,
        }
    }

    /// When a distance is reached, at the planned speeds.
    pub fn time_at_s(&self, along_m: f64) -> f64 {
        let leg = self.leg_index(along_m);
        let into_m = along_m.clamp(0.0, self.length_m()) - self.along_m[leg];
        self.time_s[leg] + into_m / self.points[leg].speed_mps
    }

    /// The inverse of [`Route::time_at_s`].
    pub fn along_at_m(&self, time_s: f64) -> f64 {
        let reached = self.time_s.partition_point(|&start| start <= time_s);
        let leg = reached.clamp(1, self.points.len() - 1) - 1;
        let along_m = self.along_m[leg] + (time_s - self.time_s[leg]) * self.points[leg].speed_mps;
        along_m.clamp(0.0, self.length_m())
    }

    /// The point of a stretch that best matches a pose.
    ///
    /// Where a route crosses or retraces itself, distance alone cannot choose. So a leg that points
    /// elsewhere counts as up to 2 m further away, and one far from `expected_m` as up to 0.3 m.
    pub fn locate(&self, pose: Pose, stretch_m: RangeInclusive<f64>, expected_m: f64) -> Place {
        let nose = pose.forward();
        let mut best = (f64::INFINITY, Place { along_m: 0.0, off_m: f64::INFINITY });
        for leg in self.leg_indices(&stretch_m) {
            let (start, direction) = (&self.points[leg], self.direction(leg));
            let (from_m, to_m) = (self.along_m[leg], self.along_m[leg + 1]);
            let abeam_m = from_m + dot(pose.at - start.at, direction);
            let along_m = abeam_m.min(*stretch_m.end()).max(*stretch_m.start()).clamp(from_m, to_m);
            let off_m = distance_m(pose.at, start.at + direction * (along_m - from_m));
            let alignment = dot(nose, direction) * if start.reverse { -1.0 } else { 1.0 };
            let surprise_m = (along_m - expected_m).abs();
            let cost = off_m + (1.0 - alignment) + 0.3 * surprise_m / (surprise_m + 20.0);
            if cost < best.0 {
                best = (cost, Place { along_m, off_m });
            }
        }
        best.1
    }

    /// The unit vector in which a leg is travelled.
    pub(crate) fn direction(&self, leg: usize) -> Coord {
        let length_m = self.along_m[leg + 1] - self.along_m[leg];
        (self.points[leg + 1].at - self.points[leg].at) / length_m
    }

    fn leg_indices(&self, stretch_m: &RangeInclusive<f64>) -> RangeInclusive<usize> {
        let first = self.leg_index(*stretch_m.start());
        first..=self.leg_index(*stretch_m.end()).max(first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_points_merge_and_one_point_is_no_route() {
        let route = Route::through([(0.0, 0.0), (0.0, 0.0), (3.0, 4.0)], 2.0).unwrap();
        assert_eq!((route.points().len(), route.length_m(), route.duration_s()), (2, 5.0, 2.5));
        assert_eq!(Route::through([(1.0, 1.0), (1.0, 1.0)], 2.0), Err(RouteError::TooShort));
        let broken = Route::through([(1.0, 1.0), (f64::NAN, 1.0)], 2.0);
        assert_eq!(broken, Err(RouteError::BadPoint(2)));
    }

    #[test]
    fn the_heading_tells_apart_two_legs_that_cross() {
        let corners = [(0.0, 0.0), (20.0, 0.0), (20.0, 10.0), (10.0, 10.0), (10.0, -10.0)];
        let route = Route::through(corners, 1.0).unwrap();
        let place = |yaw| route.locate(Pose::new(10.0, 0.0, yaw), 0.0..=60.0, 0.0).along_m;
        assert_eq!((place(0.0), place(-PI / 2.0)), (10.0, 50.0));
    }

    #[test]
    fn time_follows_the_speed_of_each_leg() {
        let legs = [(0.0, 2.0), (10.0, 0.5), (20.0, 0.5)];
        let points = legs.map(|(x, speed)| Waypoint::new(Coord { x, y: 0.0 }, speed));
        let route = Route::new(points.to_vec()).unwrap();
        assert_eq!((route.time_at_s(15.0), route.along_at_m(15.0)), (15.0, 15.0));
        assert_eq!((route.along_at_m(2.0), route.along_at_m(99.0)), (4.0, 20.0));
    }
}
