//! One place where two vehicles cannot be at once.
//!
//! Plot one vehicle's cells against the other's, and mark the pairs whose sweeps meet. A conflict
//! is one connected patch of marks. Vehicles only go on, so their joint progress passes the whole
//! patch on one side: one of them leads throughout.

use std::ops::Not;

use crate::course::{Cell, Course};

/// An index into the site's conflicts.
pub(crate) type ConflictId = usize;

/// One of the two vehicles of a conflict; `!side` is the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    First,
    Second,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::First, Side::Second];
}

impl Not for Side {
    type Output = Side;

    fn not(self) -> Side {
        match self {
            Side::First => Side::Second,
            Side::Second => Side::First,
        }
    }
}

/// The cells from `low` to `high`, both included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub low: Cell,
    pub high: Cell,
}

impl Span {
    const EMPTY: Span = Span { low: Cell::MAX, high: 0 };

    pub fn overlaps(self, other: Span) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    fn with(self, other: Span) -> Span {
        Span { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

/// A cell of the first vehicle, and some cells of the second that it meets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Row {
    pub cell: Cell,
    pub meets: Span,
}

/// A follower may have `cell` once the leader has left `after`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gate {
    pub cell: Cell,
    pub after: Cell,
}

/// A conflict as one of its vehicles sees it.
#[derive(Debug, Clone)]
pub(crate) struct Party {
    pub vehicle: usize,
    /// Its cells that are in the conflict.
    pub cells: Span,
    /// What holds it back if it follows, rising in both fields. A shared lane has a gate at every
    /// cell, which makes the follower trail; a head-on meeting has a few at the entrance.
    pub gates: Vec<Gate>,
    /// For each of `cells`, the other vehicle's cells that it meets.
    meets: Vec<Span>,
    /// The cell of the first shut gate, for each rear cell of a leader from `first_after` on. This
    /// spares each grant a bisection of the gates, which are seldom in the cache of a large fleet.
    shut_at: Vec<Cell>,
    first_after: Cell,
}

impl Party {
    fn new(vehicle: usize, rows: impl Iterator<Item = Row> + Clone) -> Self {
        let own = |row: Row| Span { low: row.cell, high: row.cell };
        let cells = rows.clone().map(own).fold(Span::EMPTY, Span::with);
        let mut meets = vec![Span::EMPTY; (cells.high - cells.low) as usize + 1];
        for row in rows {
            let span = &mut meets[(row.cell - cells.low) as usize];
            *span = span.with(row.meets);
        }
        let mut gates: Vec<Gate> = Vec::new();
        for (cell, span) in (cells.low..).zip(&meets) {
            if gates.last().is_none_or(|gate| gate.after < span.high) {
                gates.push(Gate { cell, after: span.high });
            }
        }
        let (first_after, mut shut_at) = (gates[0].after, Vec::new());
        for gate in &gates {
            shut_at.resize((gate.after - first_after) as usize + 1, gate.cell);
        }
        Self { vehicle, cells, gates, meets, shut_at, first_after }
    }

    /// The gates beyond a cell.
    pub fn gates_beyond(&self, cell: Cell) -> &[Gate] {
        &self.gates[self.gates.partition_point(|gate| gate.cell <= cell)..]
    }

    /// The first cell that it cannot have as the follower of a leader that has left all before
    /// `rear`.
    pub fn first_shut(&self, rear: Cell) -> Option<Cell> {
        self.shut_at.get(rear.saturating_sub(self.first_after) as usize).copied()
    }

    /// Whether it can have `front` as the follower of a leader that has left all before `rear`.
    pub fn is_behind(&self, front: Cell, rear: Cell) -> bool {
        self.first_shut(rear).is_none_or(|cell| cell > front)
    }

    /// The first of its cells `within` that meets some of the other vehicle's.
    pub fn first_meeting(&self, within: Span, others: Span) -> Option<Cell> {
        (within.low.max(self.cells.low)..=within.high.min(self.cells.high))
            .find(|cell| self.meets[(cell - self.cells.low) as usize].overlaps(others))
    }
}

/// The first gate that the leader has not opened.
pub(crate) fn first_shut(gates: &[Gate], has_left: impl Fn(Cell) -> bool) -> Option<Gate> {
    gates.get(gates.partition_point(|gate| has_left(gate.after))).copied()
}

#[derive(Debug, Clone)]
pub(crate) struct Conflict {
    parties: [Party; 2],
}

impl Conflict {
    /// From the rows of one connected patch; there is at least one.
    pub fn new(first: usize, second: usize, rows: &[Row]) -> Self {
        let transposed = rows.iter().flat_map(|row| {
            let meets = Span { low: row.cell, high: row.cell };
            (row.meets.low..=row.meets.high).map(move |cell| Row { cell, meets })
        });
        Self { parties: [Party::new(first, rows.iter().copied()), Party::new(second, transposed)] }
    }

    pub fn party(&self, side: Side) -> &Party {
        &self.parties[side as usize]
    }

    pub fn vehicles(&self) -> [usize; 2] {
        Side::BOTH.map(|side| self.party(side).vehicle)
    }

    /// Whether a vehicle's route ends in the conflict, so that it must follow.
    pub fn parks(&self, side: Side, courses: &[Course]) -> bool {
        let party = self.party(side);
        party.cells.high == courses[party.vehicle].last
    }
}
