//! As much of a route as an autopilot holds, from where the vehicle stands, as mission items.

use geo::{LineString, Simplify};
use headland_fleet::Course;
use headland_geometry::{Coord, Frame, distance_m};

use super::firmware::{Firmware, Wiring};
use super::item::{Command, DO_SET_REVERSE, Item, NAV_TAKEOFF};

/// Autopilots hold few items, so points are dropped while the line stays this close.
const TOLERANCE_M: f64 = 0.05;

/// So many points are thinned out at a time.
const BATCH: usize = 512;

/// A waypoint this little ahead counts as passed.
pub const PASSED_M: f64 = 0.2;

const LOWEST_FLIGHT_M: f64 = 1.0;

/// Where a vehicle is.
#[derive(Debug, Clone, Copy)]
pub struct Standpoint {
    pub at: Coord,
    pub along_m: f64,
    pub off_m: f64,
    /// So far from a place, it still counts as there.
    pub slack_m: f64,
}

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
}

/// How a leg is travelled.
#[derive(Debug, Clone, PartialEq)]
pub struct Manner {
    pub speed_mps: f64,
    pub switches: Vec<Command>,
    is_reversing: bool,
    height_m: f64,
}

/// One waypoint, and the items before it that take effect on the way there.
#[derive(Debug)]
pub struct Step {
    pub manner: Manner,
    pub from_m: f64,
    pub to_m: f64,
    entry: usize,
    waypoint: usize,
}

#[derive(Debug)]
pub struct Piece {
    pub items: Vec<Item>,
    pub start: Standpoint,
    pub end_m: f64,
    /// The item to begin with: ArduPilot's item 0 is its home.
    first: usize,
    steps: Vec<Step>,
}

impl Piece {
    /// Of at most `limit` items, unless its first step takes more. The error says what the route
    /// has that this vehicle cannot do.
    pub fn new(recipe: Recipe<'_>, start: Standpoint, limit: usize) -> Result<Self, &'static str> {
        recipe.check()?;
        let home = Item::home(recipe.frame.to_lat_lon(start.at));
        let items = Vec::from_iter((!recipe.firmware.is_px4()).then_some(home));
        let (first, end_m) = (items.len(), start.along_m);
        let mut piece = Self { items, start, end_m, first, steps: Vec::new() };
        let off = recipe.wiring.off();
        let room = limit.saturating_sub(off.len() + 1);
        for (to_m, manner) in recipe.stops(start) {
            if !piece.add(recipe, to_m, manner, room) {
                break;
            }
        }
        // ArduPilot ends a mission at its last waypoint, so the last switches need one after them.
        if piece.steps.last().is_some_and(|step| step.manner.switches != off) {
            let last = piece.items.last().map(|item| item.halting());
            piece.items.extend(off.into_iter().map(Item::action).chain(last));
        }
        Ok(piece)
    }

    /// Adds a step, and says whether there was room for it.
    fn add(&mut self, recipe: Recipe<'_>, to_m: f64, manner: Manner, room: usize) -> bool {
        let (before, route) = (self.steps.last().map(|step| &step.manner), &recipe.course.route);
        let waypoint = |at| recipe.waypoint(at, manner.height_m);
        let climb = match before {
            _ if !recipe.firmware.flies() => None,
            None => Some(Item { command: NAV_TAKEOFF, ..waypoint(self.start.at) }),
            Some(it) if it.height_m != manner.height_m => {
                Some(waypoint(route.pose_at(self.end_m).at))
            }
            Some(_) => None,
        };
        // Rover goes back to forward gear whenever it enters AUTO, so each step in reverse says so.
        let shifts = before.is_some_and(|it| it.is_reversing != manner.is_reversing);
        let gear = (shifts || manner.is_reversing)
            .then(|| Command::switch(DO_SET_REVERSE, manner.is_reversing));
        let speed = before
            .is_none_or(|it| it.speed_mps != manner.speed_mps)
            .then(|| Command::speed(manner.speed_mps));
        let switches = manner.switches.iter().copied();
        let switches = switches.filter(|new| before.is_none_or(|it| !it.switches.contains(new)));
        let actions = gear.into_iter().chain(speed).chain(switches).map(Item::action);
        let end = waypoint(route.pose_at(to_m).at);
        let added = Vec::from_iter(climb.into_iter().chain(actions).chain([end]));
        if before.is_some() && self.items.len() + added.len() > room {
            return false;
        }
        if let Some(turning_point) = self.items.last_mut().filter(|_| shifts) {
            *turning_point = turning_point.halting();
        }
        let entry = self.items.len() + usize::from(climb.is_some());
        self.items.extend(added);
        let from_m = std::mem::replace(&mut self.end_m, to_m);
        self.steps.push(Step { manner, from_m, to_m, entry, waypoint: self.items.len() - 1 });
        true
    }

    /// The step that an item is part of. A climb and the last switches are part of none.
    pub fn step_of(&self, seq: u16) -> Option<&Step> {
        let index = self.steps.partition_point(|step| step.waypoint < seq.into());
        self.steps.get(index).filter(|step| step.entry <= seq.into())
    }

    /// The same, or a later one if the vehicle has come further than it has been heard to say.
    pub fn step_from(&self, seq: u16, along_m: f64) -> Option<&Step> {
        let told = self.step_of(seq)?;
        self.steps.iter().find(|step| step.waypoint >= told.waypoint && step.to_m > along_m)
    }

    /// The item to set off with from a standpoint, if this piece leads on from there.
    pub fn entry(&self, from: Standpoint, may_skip: bool) -> Option<u16> {
        let is_at_start = distance_m(from.at, self.start.at) <= from.slack_m
            && (from.along_m - self.start.along_m).abs() <= from.slack_m;
        let is_on_it = may_skip && from.off_m <= from.slack_m && from.along_m >= self.start.along_m;
        let ahead = self.steps.iter().find(|step| step.to_m > from.along_m + PASSED_M);
        let entry = match ahead {
            Some(step) if is_at_start && step.from_m == self.start.along_m => self.first,
            Some(step) if is_on_it => step.entry,
            _ if is_at_start => self.first,
            _ => return None,
        };
        entry.try_into().ok()
    }
}

impl Recipe<'_> {
    fn check(&self) -> Result<(), &'static str> {
        let (route, flies) = (&self.course.route, self.firmware.flies());
        let legs = &route.points()[..route.points().len() - 1];
        if self.firmware == (Firmware::Px4 { flies: false }) && legs.iter().any(|it| it.reverse) {
            Err("its route reverses, which PX4 cannot; give it one that only goes forwards")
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

    fn waypoint(&self, at: Coord, height_m: f64) -> Item {
        // To PX4, a yaw of 0 is north, and NaN is along the way.
        let yaw_deg = if self.firmware.is_px4() { f32::NAN } else { 0.0 };
        Item::waypoint(self.frame.to_lat_lon(at), height_m, yaw_deg)
    }

    /// Where the waypoints are along the route, and how each is reached.
    fn stops(&self, start: Standpoint) -> Vec<(f64, Manner)> {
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
