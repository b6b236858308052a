//! A route as an autopilot sees it: few waypoints, and the manner of each leg.

use geo::{LineString, Simplify};
use headland_fleet::Course;
use headland_geometry::{Coord, Frame};

use super::firmware::Firmware;
use super::item::{Command, Item, NAV_LAND};
use super::piece::{PASSED_M, Standpoint};
use super::wiring::Wiring;

/// Autopilots hold few items, so points are dropped while the line stays this close.
const TOLERANCE_M: f64 = 0.05;

/// So many points are thinned out at a time.
const BATCH: usize = 512;

const LOWEST_FLIGHT_M: f64 = 1.0;

/// What a piece is made from.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub firmware: Firmware,
    pub wiring: Wiring,
    pub course: &'a Course,
    pub frame: &'a Frame,
    pub turn_radius_m: f64,
    /// Where the route gives none.
    pub height_m: Option<f64>,
    /// Whether the route is a drone's, which ends with a landing.
    pub lands: bool,
}

/// How a leg is travelled.
#[derive(Debug, Clone, PartialEq)]
pub struct Manner {
    pub speed_mps: f64,
    pub switches: Vec<Command>,
    pub is_reversing: bool,
    pub height_m: f64,
}

impl Recipe<'_> {
    pub fn check(&self) -> Result<(), &'static str> {
        let (route, flies) = (&self.course.route, self.firmware.flies());
        let legs = &route.points()[..route.points().len() - 1];
        if self.firmware == (Firmware::Px4 { flies: false }) && legs.iter().any(|it| it.reverse) {
            Err("its route reverses, which PX4 cannot; give it one that only goes forwards")
        } else if self.lands && !flies {
            Err("the mission has it as a drone, and it is a rover")
        } else if flies && (0..legs.len()).any(|leg| self.height_m(leg) < LOWEST_FLIGHT_M) {
            Err("it flies, and its route has no height of 1 m or more; add ?alt_m= to its link")
        } else {
            Ok(())
        }
    }

    fn height_m(&self, leg: usize) -> f64 {
        let (along_m, heights_m) = (self.course.route.along_m(), &self.course.heights_m);
        let middle_m = along_m[leg].midpoint(along_m[leg + 1]);
        let passed = &heights_m[..heights_m.partition_point(|&(at_m, _)| at_m <= middle_m)];
        let height_m = passed.last().map(|&(_, height_m)| height_m).or(self.height_m);
        height_m.filter(|_| self.firmware.flies()).unwrap_or(0.0)
    }

    fn manner(&self, leg: usize) -> Manner {
        let point = &self.course.route.points()[leg];
        Manner {
            speed_mps: point.speed_mps,
            switches: self.wiring.commands(&point.sections),
            is_reversing: point.reverse && !self.firmware.flies(),
            height_m: self.height_m(leg),
        }
    }

    pub fn waypoint(&self, at: Coord, height_m: f64) -> Item {
        // To PX4, a yaw of 0 is north, and NaN is along the way.
        let yaw_deg = if self.firmware.is_px4() { f32::NAN } else { 0.0 };
        Item::waypoint(self.frame.to_lat_lon(at), height_m, yaw_deg)
    }

    /// Both autopilots fly there at the height that they have, and then come straight down.
    pub fn landing(&self, at: Coord) -> Item {
        Item { command: NAV_LAND, ..self.waypoint(at, 0.0) }
    }

    /// Where the waypoints are along the route, and how each is reached.
    pub fn stops(&self, start: Standpoint) -> Vec<(f64, Manner)> {
        let route = &self.course.route;
        let (along_m, last) = (route.along_m(), route.points().len() - 1);
        let (mut leg, mut stops) = (route.leg_index(start.along_m + PASSED_M), Vec::new());
        // An autopilot heads straight for its next waypoint, however far that is.
        let join_m = start.along_m + (2.0 * self.turn_radius_m).max(4.0 * start.off_m);
        if start.off_m > start.slack_m && join_m < along_m[leg + 1] - 1.0 {
            stops.push((join_m, self.manner(leg)));
        }
        while leg < last {
            let (manner, most) = (self.manner(leg), last.min(leg + BATCH));
            let end = (leg + 1..most).find(|&next| self.manner(next) != manner).unwrap_or(most);
            let line: LineString = route.points()[leg..=end].iter().map(|it| it.at).collect();
            let kept = line.simplify_idx(TOLERANCE_M).into_iter().skip(1);
            stops.extend(kept.map(|index| (along_m[leg + index], manner.clone())));
            leg = end;
        }
        stops
    }
}
