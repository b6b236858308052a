//! Lets a vehicle go ahead of a leader that is late or held.

use std::collections::BTreeSet;

use super::Ledger;
use crate::conflict::{ConflictId, Side};
use crate::course::Cell;
use crate::rehearsal::{Rehearsal, Stop};
use crate::schedule::can_follow;

/// A smaller gain is within the error of the forecast, and would invite swapping back.
const LEAST_GAIN_S: f64 = 3.0;

/// The most conflicts that change leader at once.
const MOST_SWAPS: usize = 24;

/// A vehicle does not wait yet for a conflict that is further than this beyond its grant.
const NEAR_CELLS: Cell = 2;

/// A forecast takes each vehicle this much further than needed, so as not to follow a long lane
/// gate by gate.
const STRIDE_CELLS: Cell = 512;

/// The bound on one forecast. A swap that takes more to check is not made.
const FORECAST_WORK: u64 = 200_000;

/// Conflicts that are to have the other leader.
type Swaps = BTreeSet<ConflictId>;

impl Ledger {
    /// Makes a waiting vehicle the leader of the conflict that holds it, if none of the stretch was
    /// granted to the other, all can still finish, and the two together gain time. Conflicts that
    /// are interlocked with it change leader along with it.
    ///
    /// A vehicle that has overrun its grant into a conflict is made its leader whatever the gain.
    ///
    /// Returns whether the orders changed. The work grows with all that has to happen before both
    /// are through, so call this every second or two for a vehicle, not for every report.
    pub fn reorder(&mut self, vehicle: usize) -> bool {
        let Some(swaps) = self.worthwhile_swaps(vehicle) else {
            return false;
        };
        for conflict in swaps {
            self.leaders[conflict] = !self.leaders[conflict];
            self.foreseen_waits_s[conflict] = 0.0;
        }
        self.orders_version += 1;
        true
    }

    fn worthwhile_swaps(&self, vehicle: usize) -> Option<Swaps> {
        let halt = self.halt(vehicle, self.front(vehicle) + NEAR_CELLS)?;
        let (conflict, leader) = (&self.site.conflicts[halt.conflict], self.leaders[halt.conflict]);
        if self.fleet[vehicle].blocked == Some(halt) || !self.can_swap(halt.conflict) {
            return None;
        }
        let follower = conflict.party(!leader);
        let (standing, course) =
            (&self.fleet[follower.vehicle], &self.site.courses[follower.vehicle]);
        let reached = course.front_cell(standing.driven_m());
        if !follower.is_behind(reached, self.rear(conflict.party(leader).vehicle)) {
            return self.swaps_with(halt.conflict);
        }
        if follower.vehicle != vehicle || standing.held || standing.retired {
            return None;
        }
        let swaps = self.swaps_with(halt.conflict)?;
        let gain_s = self.delay_s(&swaps, &Swaps::new())? - self.delay_s(&swaps, &swaps)?;
        (gain_s > LEAST_GAIN_S + self.foreseen_waits_s[halt.conflict]).then_some(swaps)
    }

    pub(super) fn can_swap(&self, conflict: ConflictId) -> bool {
        can_follow(&self.site, &self.fleet, conflict, self.leaders[conflict])
    }

    /// The swap of one conflict, and those that it takes to keep the graph free of cycles.
    fn swaps_with(&self, first: ConflictId) -> Option<Swaps> {
        let leader_of = |id: ConflictId| self.site.conflicts[id].party(self.leaders[id]).vehicle;
        let mut swaps = Swaps::from([first]);
        while swaps.len() <= MOST_SWAPS {
            let Err(circle) = self.forecast(&swaps, &swaps) else {
                return Some(swaps);
            };
            let open = circle.into_iter().filter(|&id| !swaps.contains(&id) && self.can_swap(id));
            let next = open.min_by_key(|&id| leader_of(id) != leader_of(first))?;
            swaps.insert(next);
        }
        None
    }

    /// The summed delay of all who pass the conflicts `through`, once they are past the last.
    fn delay_s(&self, through: &Swaps, swaps: &Swaps) -> Option<f64> {
        let rehearsal = self.forecast(through, swaps).ok()?;
        let parties = || {
            through
                .iter()
                .flat_map(|&id| Side::BOTH.map(|side| self.site.conflicts[id].party(side)))
        };
        let vehicles: BTreeSet<usize> = parties().map(|party| party.vehicle).collect();
        let delays_s = vehicles.into_iter().filter_map(|vehicle| {
            let exits = parties().filter(|it| it.vehicle == vehicle).map(|it| it.cells.high);
            Some(rehearsal.delay_s(vehicle, exits.max()?))
        });
        Some(delays_s.sum())
    }

    /// Rehearses just what it takes to get both vehicles through each of some conflicts. Any new
    /// cycle runs through a gate of a swapped conflict, so that is a complete check.
    fn forecast(&self, through: &Swaps, swaps: &Swaps) -> Result<Rehearsal<'_>, Vec<ConflictId>> {
        let mut rehearsal = Rehearsal::new(&self.site, &self.fleet);
        for &conflict in through {
            for party in Side::BOTH.map(|side| self.site.conflicts[conflict].party(side)) {
                let exit = party.cells.high.min(rehearsal.goal(party.vehicle));
                self.bring(&mut rehearsal, party.vehicle, exit, swaps)?;
            }
        }
        Ok(rehearsal)
    }

    /// Brings a vehicle to a cell, and before it whomever it waits for. Fails with the conflicts on
    /// a circle of waiting vehicles, or with none if a leader never comes or the work runs out.
    fn bring(
        &self,
        rehearsal: &mut Rehearsal,
        vehicle: usize,
        cell: Cell,
        swaps: &Swaps,
    ) -> Result<(), Vec<ConflictId>> {
        let leader_of =
            |id| Some(if swaps.contains(&id) { !self.leaders[id] } else { self.leaders[id] });
        // Each vehicle is awaited by the one before it, at the conflict given.
        let mut chain = vec![(vehicle, cell, None)];
        while let Some(&(vehicle, cell, _)) = chain.last() {
            let stop = rehearsal.advance(vehicle, cell.saturating_add(STRIDE_CELLS), leader_of);
            if rehearsal.front(vehicle) >= cell {
                chain.pop();
                continue;
            }
            let Stop::Waits { conflict, leader, needs } = stop else {
                return Err(Vec::new());
            };
            rehearsal.work += chain.len() as u64;
            if self.fleet[leader].retired || rehearsal.work > FORECAST_WORK {
                return Err(Vec::new());
            }
            if let Some(link) = chain.iter().position(|&(waiting, ..)| waiting == leader) {
                let circle = chain[link + 1..].iter().filter_map(|&(.., conflict)| conflict);
                return Err(circle.chain([conflict]).collect());
            }
            chain.push((leader, needs, Some(conflict)));
        }
        Ok(())
    }
}
