//! What never changes during a mission: the courses, and the conflicts along each.

use geo::Coord;

use crate::budget::Budget;
use crate::conflict::{Conflict, ConflictId, Party, Side};
use crate::course::{Cell, Course, Grain, Mover};
use crate::overlap;
use crate::passages::{Passage, Passages};
use crate::refusal::{Cause, Refusal};

/// How far beyond a waiting vehicle the place that it waits for is shown, at most.
const SHOWN_AHEAD_M: f64 = 10.0;

/// Routes longer than this in all are tried with coarse cells first.
const LARGE_SITE_M: f64 = 50_000.0;

/// A site that took more work to survey than this is not surveyed again with the finest cells.
const MOST_WORK_TO_REFINE: u64 = 400_000;

#[derive(Debug, Clone)]
pub(crate) struct Site {
    pub grain: Grain,
    pub courses: Vec<Course>,
    pub conflicts: Vec<Conflict>,
    passages: Vec<Passages>,
    work: u64,
}

impl Site {
    pub fn survey(movers: &[Mover], grain: Grain) -> Result<Self, Refusal> {
        if let Some(vehicle) = movers.iter().position(|mover| !mover.is_measurable()) {
            let at = movers[vehicle].route.points()[0].at;
            return Err(Refusal { vehicles: vec![vehicle], at, cause: Cause::BadMeasure });
        }
        let courses: Vec<Course> = movers.iter().map(|it| Course::new(it, grain)).collect();
        let mut budget = Budget::default();
        let conflicts = overlap::conflicts(&courses, &mut budget)?;
        let mut passages = vec![Vec::new(); courses.len()];
        for (id, conflict) in conflicts.iter().enumerate() {
            for side in Side::BOTH {
                let &Party { vehicle, cells, .. } = conflict.party(side);
                let other = conflict.party(!side).vehicle;
                passages[vehicle].push(Passage { conflict: id, side, other, cells });
            }
        }
        let passages = passages.into_iter().map(Passages::new).collect();
        Ok(Self { grain, courses, conflicts, passages, work: budget.work() })
    }

    /// Solves a site with ever finer cells: rounding up to whole cells can close a gap that is just
    /// wide enough.
    pub fn solve<T>(
        movers: &[Mover],
        solve: impl Fn(&Site) -> Result<T, Refusal>,
    ) -> Result<(Self, T), Refusal> {
        let length_m: f64 = movers.iter().map(|mover| mover.route.length_m()).sum();
        let grain = if length_m > LARGE_SITE_M { Grain::Coarse } else { Grain::Medium };
        let mut site = Self::survey(movers, grain)?;
        loop {
            let refusal = match solve(&site) {
                Ok(solution) => return Ok((site, solution)),
                Err(refusal) => refusal,
            };
            let finer = match site.grain {
                Grain::Coarse => Grain::Medium,
                Grain::Medium if site.work <= MOST_WORK_TO_REFINE => Grain::Fine,
                Grain::Medium | Grain::Fine => return Err(refusal),
            };
            drop(site);
            site = Self::survey(movers, finer).map_err(|_| refusal)?;
        }
    }

    /// A vehicle's passages that take in any cell from `low` to `high`, by first cell.
    pub fn passages(&self, vehicle: usize, low: Cell, high: Cell) -> impl Iterator<Item = Passage> {
        self.passages[vehicle].within(low, high)
    }

    /// The passage's own party, then the other vehicle's.
    pub fn parties(&self, passage: Passage) -> (&Party, &Party) {
        let conflict = &self.conflicts[passage.conflict];
        (conflict.party(passage.side), conflict.party(!passage.side))
    }

    /// The party of one of a conflict's vehicles, then the other's.
    pub fn parties_of(&self, vehicle: usize, conflict: ConflictId) -> (&Party, &Party) {
        let [first, second] = Side::BOTH.map(|side| self.conflicts[conflict].party(side));
        if first.vehicle == vehicle { (first, second) } else { (second, first) }
    }

    /// The middle of a conflict.
    pub fn place(&self, conflict: ConflictId) -> Coord {
        let party = self.conflicts[conflict].party(Side::First);
        self.courses[party.vehicle].place(party.cells.low.midpoint(party.cells.high))
    }

    /// What a vehicle held at `cell` waits for: the middle of a crossing, or the lane just ahead.
    pub fn place_ahead(&self, party: &Party, cell: Cell) -> Coord {
        let course = &self.courses[party.vehicle];
        let middle_m = course.start_m(party.cells.low).midpoint(course.end_m(party.cells.high));
        let here_m = course.start_m(cell);
        course.route().pose_at(middle_m.clamp(here_m, here_m + SHOWN_AHEAD_M)).at
    }
}
