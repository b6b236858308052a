//! What is known of a member that flies.

use std::ops::RangeInclusive;

use headland_airspace::{Fence, MARGIN_M};
use headland_geometry::{Coord, Place, Route, distance_m};
use headland_protocol::air::is_on_ground;
use headland_protocol::survey::Region;
use headland_protocol::{Vehicle, VehicleState};
use headland_service::Instant;

use crate::{Course, Member, Mission, Sighting, Track};

/// How far before and behind the expected place a position is looked for.
const WINDOW_M: f64 = 3.0;

/// Further than this from a place, beyond the error of its position, a drone is not at it.
const AWAY_M: f64 = 4.0;

/// A drone that has come no further than this has flown nothing of its route.
const BEGUN_M: f64 = 0.5;

/// Follows a drone along its route. Its nose says nothing of its way, and it may leave the route
/// for good to return: its distance then stays where it was.
#[derive(Debug, Clone, Default)]
pub(crate) struct FlightTracker {
    along_m: f64,
    heard: Option<Instant>,
    /// Whether it has been followed from a place that cannot be mistaken.
    is_certain: bool,
}

impl FlightTracker {
    pub fn hint(&mut self, along_m: f64) {
        if !self.is_certain {
            self.along_m = self.along_m.max(along_m);
        }
    }

    pub fn follow(&mut self, course: &Course, top_speed_mps: f64, seen: &Sighting) -> Track {
        let (route, report, at) = (&course.route, &seen.report, seen.pose.at);
        let holds_it = report.route.as_ref().is_none_or(|id| *id == course.id);
        let told_m = match report.state {
            _ if !holds_it => None,
            VehicleState::Finished => Some(route.length_m()),
            _ => report.along_m.filter(|_| report.route.is_some()),
        };
        let before = self.heard.replace(seen.heard);
        if let Some(told_m) = told_m {
            (self.along_m, self.is_certain) = (told_m.clamp(0.0, route.length_m()), true);
        } else if holds_it && !is_on_ground(report) {
            let elapsed_s = before.map(|before| seen.heard.since_s(before));
            let reach_m = elapsed_s.map_or(f64::INFINITY, |it| top_speed_mps * it + WINDOW_M);
            let expected_m = self.along_m + seen.speed_mps() * elapsed_s.unwrap_or(0.0);
            let place = nearest(route, at, self.along_m..=self.along_m + reach_m, expected_m);
            if place.off_m <= AWAY_M + seen.error_m {
                self.along_m = place.along_m;
            }
        }
        let along_m = self.along_m;
        let place = nearest(route, at, along_m - WINDOW_M..=along_m + WINDOW_M, along_m);
        Track { along_m, seen_m: place.along_m, off_m: place.off_m, leapt_m: None }
    }
}

/// The nearest point of a stretch. Between two passes over one place, `expected_m` decides.
fn nearest(route: &Route, at: Coord, stretch_m: RangeInclusive<f64>, expected_m: f64) -> Place {
    let (from_m, to_m) = stretch_m.into_inner();
    let on_leg = |leg: usize| {
        let (start_m, end_m) = (route.along_m()[leg], route.along_m()[leg + 1]);
        let start = route.points()[leg].at;
        let unit = (route.points()[leg + 1].at - start) / (end_m - start_m);
        let abeam_m = start_m + (at.x - start.x) * unit.x + (at.y - start.y) * unit.y;
        let along_m = abeam_m.min(to_m).max(from_m).clamp(start_m, end_m);
        Place { along_m, off_m: distance_m(at, start + unit * (along_m - start_m)) }
    };
    let cost = |place: &Place| {
        let surprise_m = (place.along_m - expected_m).abs();
        place.off_m + 0.5 * surprise_m / (surprise_m + 5.0)
    };
    let places = (route.leg_index(from_m)..=route.leg_index(to_m)).map(on_leg);
    places.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(on_leg(0))
}

impl Sighting {
    /// The height that a drone reports, or else that of its route or of the ground.
    pub fn alt_m(&self, course: Option<&Course>) -> f64 {
        let planned = || course?.route.leg_at(self.track?.along_m).alt_m;
        let presumed = || planned().filter(|_| !is_on_ground(&self.report));
        self.report.alt_m.or_else(presumed).unwrap_or(0.0)
    }
}

impl Member {
    /// Whether a drone was last seen on the ground.
    pub fn is_on_ground(&self) -> bool {
        self.seen.as_ref().is_some_and(|seen| is_on_ground(&seen.report))
    }

    /// Whether a drone has begun its route, and is on the ground again without having finished.
    pub fn is_cut_short(&self) -> bool {
        let has_begun = self.seen.as_ref().is_some_and(|seen| {
            seen.track.is_some_and(|it| it.along_m > BEGUN_M) || self.has_left_route()
        });
        let is_idle = self.seen.as_ref().is_some_and(|it| it.report.state != VehicleState::Moving);
        self.is_on_ground() && is_idle && has_begun && !self.has_finished()
    }

    /// Whether a drone is nowhere near the place on its route that it had come to.
    pub fn has_left_route(&self) -> bool {
        let Some((course, seen)) = self.course.as_ref().zip(self.seen.as_ref()) else {
            return false;
        };
        let away_m = seen.track.map_or(0.0, |track| match self.is_on_ground() {
            true => distance_m(seen.pose.at, course.route.pose_at(track.along_m).at),
            false => track.off_m,
        });
        away_m > AWAY_M + seen.error_m
    }

    /// On the ground at the end of its route, with no work left, however it got there.
    pub(crate) fn has_landed_for_good(&self, course: &Course, seen: &Sighting) -> bool {
        let (route, Some(track)) = (&course.route, seen.track) else { return false };
        let rest_m = track.along_m + BEGUN_M..=route.length_m();
        let has_work =
            !rest_m.is_empty() && route.legs_within(rest_m).iter().any(|it| it.is_working());
        self.is_on_ground()
            && seen.report.state != VehicleState::Moving
            && track.along_m > BEGUN_M.min(route.length_m() / 2.0)
            && !has_work
            && distance_m(seen.pose.at, route.pose_at(route.length_m()).at) <= AWAY_M + seen.error_m
    }
}

impl Mission {
    /// Where drones may fly, if the mission has any and says. It is built when first asked for.
    pub fn fence(&self) -> Option<&Fence> {
        let build = || {
            let area = Region(vec![self.plan.fence().to_vec()]).to_local(&self.frame);
            let area = area.0.first().filter(|_| self.plan.vehicles.iter().any(Vehicle::flies))?;
            Fence::new(area, MARGIN_M).ok()
        };
        self.fence.get_or_init(build).as_ref()
    }

    /// Where a drone returns to: its `start`, or else the first point of its route.
    pub fn pad(&self, index: usize) -> Option<Coord> {
        let member = &self.members[index];
        let start = member.vehicle.start.map(|start| self.frame.to_local(start.position()));
        start.or_else(|| Some(member.course.as_ref()?.route.points()[0].at))
    }

    /// The shortest legal way from a place to a drone's pad, if there is one.
    pub fn way_home(&self, index: usize, from: Coord) -> Option<Vec<Coord>> {
        let pad = self.pad(index)?;
        match self.fence() {
            Some(fence) => self.members[index].homing.get_or_init(|| fence.homing(pad)).way(from),
            None => Some(vec![from, pad]),
        }
    }

    /// The length of that way. Where there is none the drone lands where it is, so it is 0.
    pub fn way_home_m(&self, index: usize, from: Coord) -> f64 {
        let way = self.way_home(index, from).unwrap_or_default();
        way.windows(2).map(|ends| distance_m(ends[0], ends[1])).sum()
    }
}
