//! The airspace that one drone owns, and how it shrinks.

use std::ops::Range;

use headland_fleet::{Member, Mission, Sighting};
use headland_protocol::air::{Descent, HOVER_MPS};
use headland_protocol::{Proposal, Unit};
use headland_service::Instant;

use super::itinerary::{Itinerary, ways_home};
use super::wall::Wall;

/// The holds of recovery that come from here, or pass in a moment.
const PASSING_HOLDS: [&str; 2] = ["traffic", "no-clearance"];

/// A drone may be this far behind the place that it reports.
pub(super) const BEHIND_M: f64 = 0.5;

/// From a position being taken to a brake being applied because of it.
pub(super) const REACTION_S: f64 = 1.0;

/// A drone counts as on the ground up to this long before it touches.
const TOUCH_DOWN_S: f64 = 2.0;

/// A drone that has had to give up airspace unused gets a fresh turn this long after its first.
/// Until then, the one that waited can take that airspace.
const TURN_S: f64 = 45.0;

/// A drone ignores a `go` that is valid for longer.
const LONGEST_GO_S: f64 = 60.0;

/// All that is known of one drone. Cells are counted along its itinerary.
#[derive(Debug, Default)]
pub(super) struct Claim {
    pub member: usize,
    /// Absent without a route.
    pub itinerary: Option<Itinerary>,
    /// The cell that it is in. Those before it are free.
    pub first: usize,
    /// The cells before this may be in a `go`. They are not taken back while one may be valid.
    pub granted: usize,
    /// The cells before this are kept for it, so that it can reach a place to wait.
    pub reserved: usize,
    /// The ways down that it has been cleared for.
    pub cleared: Vec<(Descent, Vec<Wall>)>,
    /// The climb from where it had landed on its way, and the cell that it leads to.
    pub take_off: Option<(Wall, usize)>,
    /// The rest of its own route after a return, and when to propose that again.
    pub proposal: Option<(Proposal, Instant)>,
    /// Where it is and may get to, while that is not within its cells.
    pub astray: Vec<Wall>,
    /// Whether recovery holds it for a reason other than traffic.
    pub is_held: bool,
    /// How recovery wants it down, and since when it has wanted that at all.
    pub wanted: Option<(Descent, Instant)>,
    /// The drone that it cannot get past.
    pub waits_for: Option<usize>,
    /// Until then, another search for room would only find the same.
    pub next_search: Instant,
    /// When a clearance last let it move, and the `time_ms` of the report that it answered.
    pub moved: Option<(Instant, Option<i64>)>,
    pub is_waiting: bool,
    /// When it was last heard in the air.
    pub aloft_at: Option<Instant>,
    /// When it was first given airspace, if it has stayed on the ground since.
    pub idle_since: Option<Instant>,
    /// Whether `granted` is only as far as it may have got. It is not cleared until it has settled.
    pub is_guessed: bool,
    /// Whether it may be anywhere, since it has not been heard since this service started.
    pub is_unheard: bool,
}

impl Claim {
    pub fn hear_unit(&mut self, now: Instant, unit: &Unit) {
        let reasons = || unit.holds.iter().map(|hold| hold.reason.as_str());
        self.is_held = reasons().any(|reason| !PASSING_HOLDS.contains(&reason));
        let wanted = [Descent::Land, Descent::Return];
        let wanted = wanted.into_iter().find(|it| reasons().any(|reason| reason == it.word()));
        self.wanted = wanted.map(|wanted| (wanted, self.wanted.map_or(now, |(_, since)| since)));
    }

    /// Whether anything that it owns comes within a limit of a wall.
    pub fn nears(&self, wall: &Wall, limit_m: f64) -> bool {
        let cells = self.first..self.reserved.max(self.granted);
        self.is_unheard
            || self.itinerary.as_ref().is_some_and(|it| it.nears(cells, wall, limit_m))
            || self.upright().any(|it| it.is_within(wall, limit_m))
            || self.strays_near(wall, limit_m)
    }

    /// What it owns beside its cells.
    pub fn upright(&self) -> impl Iterator<Item = &Wall> {
        self.cleared.iter().flat_map(|it| &it.1).chain(self.take_off.iter().map(|it| &it.0))
    }

    pub fn strays_near(&self, wall: &Wall, limit_m: f64) -> bool {
        self.astray.iter().any(|it| it.is_within(wall, limit_m))
    }

    /// Whether it has yet to pass within a limit of a wall.
    pub fn will_near(&self, wall: &Wall, limit_m: f64) -> bool {
        let itinerary = self.itinerary.as_ref().filter(|_| self.wanted.is_none());
        itinerary.is_some_and(|it| it.nears(self.first..it.count(), wall, limit_m))
    }

    pub fn walls(&self, cells: Range<usize>) -> impl Iterator<Item = &Wall> {
        self.itinerary.iter().flat_map(move |it| it.walls(cells.clone()))
    }

    pub fn is_cleared_for(&self, descent: Descent) -> bool {
        self.cleared.last().is_some_and(|(cleared, _)| *cleared == descent)
    }

    /// Whether no `go` can be in force, and it has been seen at rest since.
    pub fn has_settled(&self, member: &Member, mission: &Mission) -> bool {
        let lease_s = Member::longest_lease_s(mission.limits());
        member.seen.as_ref().is_some_and(|seen| {
            // A lease runs on the drone's clock, and this report may have been long on its way.
            let is_spent = |(at, judged_ms): (Instant, Option<i64>)| {
                let lapsed_s = |judged_ms| (seen.report.time_ms - judged_ms) as f64 / 1e3;
                let is_valid = |it| (-LONGEST_GO_S..lease_s).contains(&lapsed_s(it));
                seen.heard.since_s(at) > lease_s + REACTION_S && !judged_ms.is_some_and(is_valid)
            };
            seen.is_steady && seen.speed_mps() < HOVER_MPS && self.moved.is_none_or(is_spent)
        })
    }

    /// Frees what a report shows to be behind it or out of its reach.
    pub fn see(&mut self, seen: &Sighting, mission: &Mission) {
        let member = &mission.members[self.member];
        let is_returning = self.is_cleared_for(Descent::Return) && member.has_left_route();
        let has_settled = self.has_settled(member, mission);
        self.is_unheard &= !seen.is_steady;
        self.is_guessed &= !has_settled;
        let along_m = seen.track.filter(|_| seen.is_steady).map(|it| it.along_m.min(it.seen_m));
        if let Some((itinerary, along_m)) = self.itinerary.as_ref().zip(along_m) {
            let doubt_m = BEHIND_M + member.excess_error_m().max(0.0);
            self.first = itinerary.cell_at(along_m - doubt_m);
            let own = itinerary.cell_at(along_m + doubt_m) + 1;
            if member.has_finished() {
                (self.first, self.granted) = (itinerary.count(), itinerary.count());
            } else if has_settled && member.is_on_ground() || is_returning {
                self.granted = self.first;
            } else if has_settled {
                self.granted = if self.granted > self.first { own.min(self.granted) } else { own };
            } else if !member.is_on_ground() {
                self.granted = self.granted.max(self.first + 1);
            }
        }
        if self.is_held || has_settled || member.has_finished() {
            self.reserved = self.granted;
        }
        if member.is_on_ground() && seen.is_steady && self.wanted.is_none() {
            self.cleared.clear();
        }
        self.take_off.take_if(|(_, cell)| *cell < self.first || self.granted <= self.first);
        self.astray = self.walls_astray(member, seen, mission, is_returning);
        let owns_any = self.granted > self.first;
        let idle_since = self.idle_since.filter(|&it| owns_any || seen.heard.since_s(it) < TURN_S);
        let idle_since = idle_since.or(owns_any.then_some(seen.heard));
        self.idle_since = idle_since.filter(|_| member.is_on_ground() && !self.is_held);
        if !member.is_on_ground() {
            self.aloft_at = Some(seen.heard);
        } else if self.aloft_at.is_some_and(|at| seen.heard.since_s(at) < TOUCH_DOWN_S) {
            self.astray.push(super::slack(member).column(seen.pose.at, 0.0));
        }
    }

    fn walls_astray(
        &self,
        member: &Member,
        seen: &Sighting,
        mission: &Mission,
        is_returning: bool,
    ) -> Vec<Wall> {
        let (slack, alt_m) = (super::slack(member), seen.alt_m(member.course.as_ref()));
        let error_m = member.excess_error_m().max(0.0);
        let spot = super::wall::Slack { beside_m: 0.0, above_m: 0.0 };
        let spot = spot.wall(seen.pose.at, seen.pose.at, [alt_m; 2]);
        let is_within = self.walls(self.first..self.granted).chain(self.upright()).any(|wall| {
            Wall { beside_m: wall.beside_m - error_m, ..*wall }.is_within(&spot, f64::EPSILON)
        });
        let is_steered = !member.vehicle.is_commanded() || seen.is_manual();
        let is_orderly = is_within && error_m == 0.0 && !is_steered && seen.twin.is_none();
        if member.is_on_ground() || is_orderly && (is_returning || !member.has_left_route()) {
            return Vec::new();
        }
        // Nothing says which way it is going, and one that a person flies does not brake for us.
        let speed_mps = if is_steered { member.top_speed_mps() } else { 0.0 }.max(seen.speed_mps());
        let roams_s = if is_steered { 3.0 * REACTION_S } else { REACTION_S };
        let wide =
            slack.widened(error_m + speed_mps * roams_s + member.vehicle.braking_m(speed_mps));
        let places = [seen.pose].into_iter().chain(seen.twin);
        let mut walls = Vec::from_iter(places.map(|pose| wide.column(pose.at, alt_m)));
        if member.has_left_route() && !is_steered {
            walls.extend(ways_home(mission, self.member, &[seen.pose.at], [alt_m; 2], slack));
        }
        walls
    }
}
