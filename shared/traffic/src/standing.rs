//! Where a vehicle is and what it may do, as far as the base station knows.

use serde::{Deserialize, Serialize};

use crate::conflict::{ConflictId, Span};
use crate::course::{Cell, Course, TOLERANCE_M};

/// A conflict that keeps a vehicle from going beyond a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Halt {
    pub cell: Cell,
    pub conflict: ConflictId,
}

/// The default is a vehicle at the start of its route.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Standing {
    pub progress_m: f64,
    pub granted_m: f64,
    /// How far it may have driven without leave.
    pub assumed_m: f64,
    /// How far an earlier ledger may have granted it, under the same orders.
    pub inherited_m: f64,
    /// Counts as progress for those behind, where only noise says that they came too close.
    pub excused_m: f64,
    /// Reports up to here are noise around where it stood when the ledger took over.
    pub noise_m: f64,
    pub held: bool,
    pub retired: bool,
    /// The cell in which it was last known to stand, once retired.
    pub settled_in: Option<Cell>,
    /// Where a retirement leaves it. The orders beyond are not checked for cycles.
    pub blocked: Option<Halt>,
}

impl Standing {
    /// The first cell that it has not left.
    pub fn rear(&self, course: &Course) -> Cell {
        course.rear_cell(self.progress_m.max(self.excused_m))
    }

    /// The last cell that it was granted.
    pub fn front(&self, course: &Course) -> Cell {
        course.front_cell(self.granted_m)
    }

    /// The last cell that it will ever be granted.
    pub fn goal(&self, course: &Course) -> Cell {
        match self.blocked {
            _ if self.retired => self.front(course),
            Some(halt) => halt.cell,
            None => course.last,
        }
    }

    /// How far it has surely driven.
    pub fn driven_m(&self) -> f64 {
        if self.progress_m > self.noise_m { self.progress_m - TOLERANCE_M } else { 0.0 }
    }

    /// Whether it has gone, or may have gone, beyond its grant.
    pub fn overruns(&self) -> bool {
        self.assumed_m.max(self.driven_m()) > self.granted_m
    }

    /// The cells where it may be, with leave or without.
    pub fn owned(&self, course: &Course) -> Span {
        let reach_m = self.granted_m.max(self.assumed_m).max(self.driven_m());
        let high = course.front_cell(reach_m);
        Span { low: self.rear(course).min(high), high }
    }

    /// The last cell that a change of orders must leave to it.
    pub fn committed(&self, course: &Course) -> Cell {
        self.owned(course).high.max(course.front_cell(self.inherited_m))
    }
}
