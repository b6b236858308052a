//! Turns reported progress into authority to drive.

mod reorder;
mod restart;
mod retire;

use geo::Coord;

pub use self::restart::{RestoreError, Snapshot};
use crate::conflict::{Side, Span};
use crate::course::{Cell, TOLERANCE_M};
use crate::passages::Passage;
use crate::schedule::Schedule;
use crate::site::Site;
use crate::standing::{Halt, Standing};

/// The first value of [`Ledger::horizon_m`].
const FIRST_HORIZON_M: f64 = 64.0;

/// How far a vehicle may drive.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Authority {
    /// The furthest distance along its route that its position may reach.
    pub until_m: f64,
    /// Set when that is less than was wanted, because of another vehicle.
    pub waits_for: Option<Wait>,
}

/// Whom a vehicle waits for, and where.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wait {
    /// The vehicle in the way.
    pub leader: usize,
    /// A point of the contested stretch, on the route of the one that waits.
    pub at: Coord,
}

/// The orders of passage, and each vehicle's progress and grant.
///
/// [`report`](Self::report) and [`extend`](Self::extend) look only at the conflicts just ahead of
/// one vehicle.
#[derive(Debug, Clone)]
pub struct Ledger {
    site: Site,
    fleet: Vec<Standing>,
    leaders: Vec<Side>,
    /// The wait at each conflict that the schedule accepted for the good of the fleet.
    foreseen_waits_s: Vec<f64>,
    /// At least twice as far as any grant has been ahead of its vehicle's progress. It tells a
    /// restored ledger how much its predecessor may have granted.
    horizon_m: f64,
    orders_version: u64,
}

impl Ledger {
    /// A ledger in which nothing is granted yet.
    pub fn new(schedule: Schedule) -> Self {
        let Schedule { site, fleet, orders } = schedule;
        Self {
            site,
            fleet,
            leaders: orders.leaders,
            foreseen_waits_s: orders.waits_s,
            horizon_m: FIRST_HORIZON_M,
            orders_version: 0,
        }
    }

    /// Takes in that a vehicle has come at least this far, which frees what lies behind it. Less
    /// than before, or a number that is not finite, changes nothing.
    pub fn report(&mut self, vehicle: usize, along_m: f64) {
        if along_m.is_finite() {
            let along_m = along_m.min(self.length_m(vehicle));
            let standing = &mut self.fleet[vehicle];
            standing.progress_m = standing.progress_m.max(along_m);
            standing.inherited_m = standing.inherited_m.min(standing.progress_m + self.horizon_m);
        }
    }

    /// Like [`report`](Self::report), for a vehicle known to stand still and to have obeyed its
    /// last pause. It ends what [`assume_reached`](Self::assume_reached) assumed.
    ///
    /// A retired vehicle gives up the rest of its grant, so for one of those no `go` may be valid.
    pub fn report_standstill(&mut self, vehicle: usize, along_m: f64) {
        if along_m.is_finite() {
            self.report(vehicle, along_m);
            if self.fleet[vehicle].retired {
                self.settle(vehicle);
            }
            self.fleet[vehicle].assumed_m = 0.0;
        }
    }

    /// Takes in that a vehicle may have driven this far, whatever it was granted. Others get no
    /// more of that stretch until it reports progress past it, or a standstill.
    pub fn assume_reached(&mut self, vehicle: usize, along_m: f64) {
        let along_m = along_m.min(self.length_m(vehicle));
        let standing = &mut self.fleet[vehicle];
        standing.assumed_m = standing.assumed_m.max(along_m);
    }

    /// Marks a vehicle as not going to move for now, so that others may be let ahead of it.
    pub fn set_held(&mut self, vehicle: usize, held: bool) {
        self.fleet[vehicle].held = held;
    }

    /// Grants as much of the route up to `wanted_m` as is safe, and never less than before.
    ///
    /// For the vehicle to keep moving, `wanted_m` must be more than its stop band ahead of it.
    pub fn extend(&mut self, vehicle: usize, wanted_m: f64) -> Authority {
        let (course, standing) = (&self.site.courses[vehicle], &self.fleet[vehicle]);
        if standing.retired {
            return Authority { until_m: standing.granted_m, waits_for: None };
        }
        let wanted_m = wanted_m.max(standing.granted_m).min(course.length_m);
        let halt = self.halt(vehicle, course.front_cell(wanted_m));
        let until_m = halt.map_or(wanted_m, |halt| course.end_m(halt.cell).max(standing.granted_m));
        while self.horizon_m < 2.0 * (until_m - standing.progress_m) {
            self.horizon_m *= 2.0;
            self.orders_version += 1;
        }
        self.fleet[vehicle].granted_m = until_m;
        Authority { until_m, waits_for: halt.map(|halt| self.wait(vehicle, halt)) }
    }

    /// The furthest that a vehicle has been granted.
    pub fn granted_m(&self, vehicle: usize) -> f64 {
        self.fleet[vehicle].granted_m
    }

    /// The furthest that a vehicle has reported.
    pub fn progress_m(&self, vehicle: usize) -> f64 {
        self.fleet[vehicle].progress_m
    }

    /// Grows whenever a new [`snapshot`](Self::snapshot) must be on disk before any further grant
    /// is sent. Read it after [`extend`](Self::extend), which may raise it too.
    pub fn orders_version(&self) -> u64 {
        self.orders_version
    }

    fn length_m(&self, vehicle: usize) -> f64 {
        self.site.courses[vehicle].length_m
    }

    fn rear(&self, vehicle: usize) -> Cell {
        self.fleet[vehicle].rear(&self.site.courses[vehicle])
    }

    fn front(&self, vehicle: usize) -> Cell {
        self.fleet[vehicle].front(&self.site.courses[vehicle])
    }

    /// The first thing that keeps a vehicle from being granted `wanted`.
    fn halt(&self, vehicle: usize, wanted: Cell) -> Option<Halt> {
        let mut halt = self.fleet[vehicle].blocked.filter(|halt| halt.cell < wanted);
        let low = self.front(vehicle) + 1;
        if wanted < low {
            return halt;
        }
        for passage in self.site.passages(vehicle, low, wanted) {
            let high = halt.map_or(wanted, |halt| halt.cell);
            if passage.cells.low > high {
                break;
            }
            if let Some(denied) = self.first_denied(passage, Span { low, high }) {
                halt = Some(Halt { cell: denied - 1, conflict: passage.conflict });
            }
        }
        halt
    }

    /// A follower is denied what lies beyond a shut gate. A leader is denied only by a follower
    /// that has gone, or may have gone, through one.
    fn first_denied(&self, passage: Passage, asked: Span) -> Option<Cell> {
        let (ours, theirs) = self.site.parties(passage);
        let as_follower = || ours.first_shut(self.rear(passage.other));
        if self.leaders[passage.conflict] != passage.side {
            return Some(as_follower()?.max(asked.low)).filter(|&cell| cell <= asked.high);
        }
        let follower = &self.fleet[passage.other];
        if !follower.overruns() {
            return None;
        }
        // After a restart, the report that opened a gate may be gone, and the next one err the
        // other way. That must not hold the leader back for ever.
        let ahead_m = self.progress_m(ours.vehicle) + 2.0 * TOLERANCE_M;
        let rear = self.site.courses[ours.vehicle].rear_cell(ahead_m).max(self.rear(ours.vehicle));
        let owned = follower.owned(&self.site.courses[theirs.vehicle]);
        if theirs.is_behind(owned.high, rear) {
            return None;
        }
        // While it can, it stays where it could follow, or neither might get past the other.
        match as_follower()? {
            gate if gate >= asked.low => Some(gate).filter(|&cell| cell <= asked.high),
            _ => ours.first_meeting(asked, owned),
        }
    }

    fn wait(&self, vehicle: usize, halt: Halt) -> Wait {
        let (ours, theirs) = self.site.parties_of(vehicle, halt.conflict);
        Wait { leader: theirs.vehicle, at: self.site.place_ahead(ours, halt.cell) }
    }
}
