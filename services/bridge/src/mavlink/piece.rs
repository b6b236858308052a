//! As much of a route as an autopilot holds, from where the vehicle stands, as mission items.

use headland_geometry::{Coord, distance_m};

use super::item::{Command, DO_SET_REVERSE, Item, NAV_TAKEOFF};
use super::recipe::{Manner, Recipe};

/// A waypoint this little ahead counts as passed.
pub const PASSED_M: f64 = 0.2;

/// An autopilot may count its last waypoint as reached from this far.
pub const REACHED_M: f64 = 3.0;

/// Further than this above or below a leg, a multicopter first changes its height on the spot.
const LEVEL_M: f64 = 0.9;

/// Where a vehicle is.
#[derive(Debug, Clone, Copy)]
pub struct Standpoint {
    pub at: Coord,
    pub along_m: f64,
    pub off_m: f64,
    /// So far from a place, it still counts as there.
    pub slack_m: f64,
    /// None on the ground.
    pub height_m: Option<f64>,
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

/// Where a piece ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The vehicle stands or hovers there.
    Waypoint,
    /// On the ground, at the end of a drone's route.
    Landing,
    /// On its pad, by a way that is no part of its route.
    Home,
}

#[derive(Debug)]
pub struct Piece {
    pub items: Vec<Item>,
    pub start: Standpoint,
    pub end_m: f64,
    pub goal: Goal,
    /// The item to begin with: ArduPilot's item 0 is its home.
    first: usize,
    steps: Vec<Step>,
}

impl Piece {
    /// Of at most `limit` items, unless its first step takes more. The error says what the route
    /// has that this vehicle cannot do.
    pub fn new(recipe: Recipe<'_>, start: Standpoint, limit: usize) -> Result<Self, &'static str> {
        recipe.check()?;
        let (mut piece, route) = (Self::empty(recipe, start), &recipe.course.route);
        let off = recipe.wiring.off();
        let room = limit.saturating_sub(off.len() + 1);
        // A drone that was halted in its landing must not climb back to its last waypoint.
        let is_landing = recipe.lands
            && start.height_m.is_some()
            && route.length_m() - start.along_m <= REACHED_M;
        let stops = if is_landing { Vec::new() } else { recipe.stops(start) };
        let is_whole =
            stops.into_iter().all(|(to_m, manner)| piece.add(recipe, to_m, manner, room));
        let is_on = piece.steps.last().is_some_and(|step| step.manner.switches != off);
        // ArduPilot ends a mission at its last waypoint, so the last switches need one after them.
        let mut last = piece.items.last().filter(|_| is_on).map(|item| item.halting());
        if recipe.lands && is_whole {
            (piece.goal, piece.end_m) = (Goal::Landing, route.length_m());
            last = Some(recipe.landing(route.pose_at(piece.end_m).at));
        }
        piece.items.extend(off.into_iter().filter(|_| is_on).map(Item::action).chain(last));
        Ok(piece)
    }

    /// Along a way from where a drone hovers to its pad, at the height that it has.
    pub fn homeward(recipe: Recipe<'_>, start: Standpoint, way: &[Coord]) -> Self {
        let mut piece = Self { goal: Goal::Home, ..Self::empty(recipe, start) };
        let speed = Command::speed(recipe.course.route.leg_at(start.along_m).speed_mps);
        let waypoint = |&at: &Coord| recipe.waypoint(at, start.height_m.unwrap_or_default());
        piece.items.extend(way.iter().take(1).map(waypoint).chain([Item::action(speed)]));
        piece.items.extend(way.iter().skip(1).map(waypoint));
        piece.items.extend(way.last().map(|&pad| recipe.landing(pad)));
        piece
    }

    fn empty(recipe: Recipe<'_>, start: Standpoint) -> Self {
        let home = Item::home(recipe.frame.to_lat_lon(start.at));
        let items = Vec::from_iter((!recipe.firmware.is_px4()).then_some(home));
        let (first, end_m) = (items.len(), start.along_m);
        Self { items, start, end_m, goal: Goal::Waypoint, first, steps: Vec::new() }
    }

    /// Adds a step, and says whether there was room for it.
    fn add(&mut self, recipe: Recipe<'_>, to_m: f64, manner: Manner, room: usize) -> bool {
        let (before, route) = (self.steps.last().map(|step| &step.manner), &recipe.course.route);
        let waypoint = |at| recipe.waypoint(at, manner.height_m);
        let climb = match before {
            _ if !recipe.firmware.flies() => None,
            // A take-off never descends.
            None if self.start.height_m.is_some() => Some(waypoint(self.start.at)),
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
            && (from.along_m - self.start.along_m).abs() <= from.slack_m
            && (from.height_m.is_some() || self.start.height_m.is_none());
        let is_level = |step: &Step| {
            (from.height_m.unwrap_or_default() - step.manner.height_m).abs() <= LEVEL_M
        };
        let is_on_it = may_skip && from.off_m <= from.slack_m && from.along_m >= self.start.along_m;
        let ahead = self.steps.iter().find(|step| step.to_m > from.along_m + PASSED_M);
        let entry = match ahead {
            Some(step) if is_at_start && step.from_m == self.start.along_m => self.first,
            Some(step) if is_on_it && is_level(step) => step.entry,
            _ if is_at_start => self.first,
            _ => return None,
        };
        entry.try_into().ok()
    }
}
