//! Lets the fleet finish what it can around a vehicle that stays where it is for good.

use std::collections::{BTreeMap, BTreeSet};

use super::{Ledger, Wait};
use crate::conflict::{ConflictId, Side, Span};
use crate::course::{Cell, TOLERANCE_M};
use crate::schedule::search_work;
use crate::search::Search;
use crate::standing::Halt;

/// The bound on one attempt to let a vehicle ahead of a stranded one.
const RESCUE_WORK: u64 = 200_000;

impl Ledger {
    /// Takes a vehicle out of the mission. It gets no more, and may be anywhere from its progress
    /// to its grant until [`report_standstill`](Self::report_standstill) says where.
    ///
    /// The others go ahead of it wherever they can, and ahead of those that it blocks. This
    /// rehearses the whole fleet.
    pub fn retire(&mut self, vehicle: usize) {
        if !std::mem::replace(&mut self.fleet[vehicle].retired, true) {
            self.replan();
        }
    }

    /// Whether a vehicle has been retired.
    pub fn is_retired(&self, vehicle: usize) -> bool {
        self.fleet[vehicle].retired
    }

    /// What will keep a vehicle from finishing: a retired vehicle, or one that is stranded or
    /// parked in its way because of one. It is known from the retirement on, while the vehicle may
    /// still have work to do before [`reachable_m`](Self::reachable_m).
    pub fn blocked_for_good(&self, vehicle: usize) -> Option<Wait> {
        self.fleet[vehicle].blocked.map(|halt| self.wait(vehicle, halt))
    }

    /// The furthest that a vehicle will be granted: its route's length, but for retirements.
    pub fn reachable_m(&self, vehicle: usize) -> f64 {
        let (course, standing) = (&self.site.courses[vehicle], &self.fleet[vehicle]);
        if standing.retired { standing.granted_m } else { course.end_m(standing.goal(course)) }
    }

    /// Shrinks a retired vehicle's ground to where it stands.
    pub(super) fn settle(&mut self, vehicle: usize) {
        let course = &self.site.courses[vehicle];
        let standing = &mut self.fleet[vehicle];
        standing.granted_m = standing.granted_m.min((standing.progress_m - TOLERANCE_M).max(0.0));
        (standing.assumed_m, standing.inherited_m) = (0.0, 0.0);
        let rear = standing.rear(course);
        if standing.settled_in.replace(rear) != Some(rear) {
            self.replan();
        }
    }

    fn replan(&mut self) {
        // Ground beyond an earlier block was never checked for cycles, and may hold one that
        // cannot be undone. Then the earlier blocks stay.
        let outcome = self.salvage(false).or_else(|| self.salvage(true));
        if let Some(Salvage { leaders, blocks, .. }) = outcome {
            self.leaders = leaders;
            self.foreseen_waits_s.fill(0.0);
            for (standing, blocked) in self.fleet.iter_mut().zip(blocks) {
                standing.blocked = blocked;
            }
        }
        self.orders_version += 1;
    }

    /// Rehearses the present orders, and then lets one stranded vehicle after another go ahead.
    fn salvage(&self, keep_blocks: bool) -> Option<Salvage> {
        let mut fleet = self.fleet.clone();
        for (vehicle, standing) in fleet.iter_mut().enumerate() {
            let kept = standing.blocked.filter(|_| keep_blocks && !standing.retired);
            let halts = kept.into_iter().chain(self.retired_trespasser_ahead(vehicle));
            standing.blocked = halts.min_by_key(|halt| halt.cell);
        }
        let present: BTreeMap<_, _> = self.leaders.iter().copied().enumerate().collect();
        let mut search = Search::new(&self.site, &fleet, &present);
        for (id, conflict) in self.site.conflicts.iter().enumerate() {
            let leader = self.leaders[id];
            let is_retired = |side: Side| fleet[conflict.party(side).vehicle].retired;
            if !self.can_swap(id) || is_retired(!leader) {
                search.require(id, leader);
            } else if is_retired(leader) && !keep_blocks {
                search.require(id, !leader);
            } else if conflict.parks(!leader, &self.site.courses) {
                search.require(id, leader);
            }
        }
        search.solve(search_work(&self.site)).ok()?;

        let (mut best, mut tried) = (Salvage::of(&search), BTreeSet::new());
        let mut work_left = search_work(&self.site);
        while let Some((vehicle, id)) = next_stranded(&search, &tried).filter(|_| work_left > 0) {
            tried.insert(id);
            work_left = work_left.saturating_sub(fleet.len() as u64);
            let is_first = self.site.conflicts[id].party(Side::First).vehicle == vehicle;
            let side = if is_first { Side::First } else { Side::Second };
            if side != self.leaders[id] && !self.can_swap(id) {
                continue;
            }
            let mut rescue = search.clone();
            rescue.require(id, side);
            let is_solved = rescue.solve(RESCUE_WORK).is_ok();
            let work =
                rescue.rehearsal.work - search.rehearsal.work + self.leaders.len() as u64 / 4;
            work_left = work_left.saturating_sub(work);
            if is_solved {
                search = rescue;
                if Salvage::score(&search) > best.score {
                    best = Salvage::of(&search);
                }
            }
        }
        Some(best)
    }

    /// Where a vehicle that leads is stopped all the same, by a follower that retired in its way.
    fn retired_trespasser_ahead(&self, vehicle: usize) -> Option<Halt> {
        let ahead = Span { low: self.front(vehicle) + 1, high: Cell::MAX };
        let passages = self.site.passages(vehicle, ahead.low, ahead.high).filter(|&passage| {
            self.leaders[passage.conflict] == passage.side
                && self.fleet[self.site.parties(passage).1.vehicle].retired
                && !self.fleet[vehicle].retired
        });
        let halts = passages.filter_map(|passage| {
            Some(Halt { cell: self.first_denied(passage, ahead)? - 1, conflict: passage.conflict })
        });
        halts.min_by_key(|halt| halt.cell)
    }
}

/// Orders, and where they leave each vehicle that cannot finish.
struct Salvage {
    leaders: Vec<Side>,
    blocks: Vec<Option<Halt>>,
    score: (usize, u64),
}

impl Salvage {
    fn of(search: &Search) -> Self {
        let blocks = (0..search.rehearsal.fleet.len()).map(|v| Self::block(search, v)).collect();
        Self { leaders: search.leaders(), blocks, score: Self::score(search) }
    }

    /// The vehicles that finish, then the cells driven.
    fn score(search: &Search) -> (usize, u64) {
        let vehicles = 0..search.rehearsal.fleet.len();
        let finished = vehicles.clone().filter(|&v| Self::block(search, v).is_none()).count();
        (finished, vehicles.map(|v| u64::from(search.rehearsal.front(v))).sum())
    }

    fn block(search: &Search, vehicle: usize) -> Option<Halt> {
        let cell = search.rehearsal.front(vehicle);
        let waits = search.wait(vehicle).map(|(conflict, _)| Halt { cell, conflict });
        waits.or(search.rehearsal.fleet[vehicle].blocked)
    }
}

/// A vehicle left waiting at a conflict not yet tried, for a leader that cannot be helped itself.
fn next_stranded(search: &Search, tried: &BTreeSet<ConflictId>) -> Option<(usize, ConflictId)> {
    let untried = |vehicle| search.wait(vehicle).filter(|(conflict, _)| !tried.contains(conflict));
    (0..search.rehearsal.fleet.len()).find_map(|vehicle| {
        let (conflict, leader) = untried(vehicle)?;
        let mut ahead = std::iter::successors(Some(leader), |&it| Some(search.wait(it)?.1));
        ahead.all(|it| untried(it).is_none()).then_some((vehicle, conflict))
    })
}
