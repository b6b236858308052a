//! What never changes during a mission: the courses, and the conflicts along each.

use geo::Coord;

use crate::conflict::{Conflict, ConflictId, Party, Side, Span};
use crate::course::{Cell, Course, Mover};
use crate::overlap;
use crate::refusal::{Cause, Refusal};

/// How far beyond a waiting vehicle the place that it waits for is shown, at most.
const SHOWN_AHEAD_CELLS: Cell = 20;

/// A vehicle's way through a conflict.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Passage {
    pub conflict: ConflictId,
    pub side: Side,
    pub cells: Span,
    /// The last cell of this and all earlier passages, which makes them searchable by bisection.
    furthest: Cell,
}

#[derive(Debug, Clone)]
pub(crate) struct Site {
    pub courses: Vec<Course>,
    pub conflicts: Vec<Conflict>,
    /// For each vehicle, by first cell.
    passages: Vec<Vec<Passage>>,
}

impl Site {
    pub fn survey(movers: &[Mover]) -> Result<Self, Refusal> {
        if let Some(vehicle) = movers.iter().position(|mover| !mover.is_measurable()) {
            let at = movers[vehicle].route.points()[0].at;
            return Err(Refusal { vehicles: vec![vehicle], at, cause: Cause::BadMeasure });
        }
        let courses: Vec<Course> = movers.iter().map(Course::new).collect();
        let conflicts = overlap::conflicts(&courses);
        let mut passages = vec![Vec::new(); courses.len()];
        for (id, conflict) in conflicts.iter().enumerate() {
            for side in Side::BOTH {
                let &Party { vehicle, cells, .. } = conflict.party(side);
                passages[vehicle].push(Passage { conflict: id, side, cells, furthest: 0 });
            }
        }
        for passages in &mut passages {
            passages.sort_by_key(|passage| passage.cells);
            let mut furthest = 0;
            for passage in passages {
                furthest = passage.cells.high.max(furthest);
                passage.furthest = furthest;
            }
        }
        Ok(Self { courses, conflicts, passages })
    }

    /// A vehicle's passages that take in any cell from `low` to `high`, by first cell.
    pub fn passages(&self, vehicle: usize, low: Cell, high: Cell) -> impl Iterator<Item = Passage> {
        let all = &self.passages[vehicle];
        all[all.partition_point(|passage| passage.furthest < low)..]
            .iter()
            .take_while(move |passage| passage.cells.low <= high)
            .filter(move |passage| passage.cells.high >= low)
            .copied()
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
        let middle = party.cells.low.midpoint(party.cells.high);
        self.courses[party.vehicle].place(middle.clamp(cell, cell + SHOWN_AHEAD_CELLS))
    }
}
