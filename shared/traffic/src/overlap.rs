//! Finds the conflicts: a spatial index over long stretches, then ever finer sweeps.

use std::collections::BTreeMap;
use std::rc::Rc;

use headland_geometry::Kinks;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use crate::budget::{Budget, Spent};
use crate::conflict::{Conflict, Row, Span};
use crate::course::{Cell, Course};
use crate::patches::patches;
use crate::refusal::{Cause, Refusal};
use crate::sweep::Sweep;

/// The cells of one entry in the index. Single cells are only swept where two entries meet.
const STRETCH_CELLS: Cell = 32;

/// Within this many cells, all between the first and the last that meet count as meeting.
const GROUP_CELLS: Cell = 8;

/// The most stretches whose fine sweeps are kept for their next neighbour.
const MOST_KEPT: usize = 512;

/// A stretch with its entry in the index.
const STRETCH_BYTES: usize = 256;

/// A row while it is sorted, and its share of a conflict.
const ROW_BYTES: usize = 32;

/// A conflict with its passages, and its part in a search.
const CONFLICT_BYTES: usize = 768;

struct Piece {
    vehicle: usize,
    cells: Span,
    sweep: Sweep,
}

/// A short piece, and the sweep of each of its cells.
struct Group {
    whole: Piece,
    cells: Vec<Piece>,
}

type Index<'a> = RTree<GeomWithData<Rectangle<[f64; 2]>, &'a Piece>>;

struct Sweeper<'a> {
    courses: &'a [Course],
    kinks: Vec<Kinks>,
    budget: &'a mut Budget,
    /// By vehicle and first cell.
    kept: BTreeMap<(usize, Cell), Rc<[Group]>>,
}

/// All conflicts, in an order that depends on the courses alone.
pub(crate) fn conflicts(courses: &[Course], budget: &mut Budget) -> Result<Vec<Conflict>, Refusal> {
    let too_large = |vehicle: usize, cell| Refusal {
        vehicles: vec![vehicle],
        at: courses[vehicle].place(cell),
        cause: Cause::TooLarge,
    };
    for (vehicle, course) in courses.iter().enumerate() {
        let bytes = (course.last / STRETCH_CELLS + 1) as usize * STRETCH_BYTES;
        budget.spend_bytes(bytes).map_err(|Spent| too_large(vehicle, 0))?;
    }
    let kinks = |course: &Course| Kinks::of(course.route(), course.mover.turn_radius_m);
    let kinks = courses.iter().map(kinks).collect();
    let mut sweeper = Sweeper { courses, kinks, budget, kept: BTreeMap::new() };
    let mut stretches = Vec::new();
    for (vehicle, course) in courses.iter().enumerate() {
        let cut = sweeper.cut(vehicle, Span { low: 0, high: course.last }, STRETCH_CELLS);
        stretches.extend(cut.map_err(|Spent| too_large(vehicle, 0))?);
    }
    let entries = stretches.iter().map(|stretch| GeomWithData::new(bounds(stretch), stretch));
    let index = RTree::bulk_load(entries.collect());

    let mut conflicts = Vec::new();
    for route in stretches.chunk_by(|a, b| a.vehicle == b.vehicle) {
        let (vehicle, mut rows) = (route[0].vehicle, BTreeMap::new());
        for ours in route {
            let added = sweeper.add_neighbours(ours, &index, &mut rows);
            added.map_err(|Spent| too_large(vehicle, ours.cells.low))?;
        }
        for (other, rows) in rows {
            for patch in patches(rows) {
                let spent = sweeper.budget.spend_bytes(CONFLICT_BYTES);
                spent.map_err(|Spent| too_large(vehicle, patch[0].cell))?;
                conflicts.push(Conflict::new(vehicle, other, &patch));
            }
        }
    }
    Ok(conflicts)
}

fn bounds(stretch: &Piece) -> Rectangle<[f64; 2]> {
    let (low, high) = stretch.sweep.corners();
    Rectangle::from_corners(low, high)
}

impl Sweeper<'_> {
    fn cut(&mut self, vehicle: usize, cells: Span, size: Cell) -> Result<Vec<Piece>, Spent> {
        let (course, kinks) = (&self.courses[vehicle], &self.kinks[vehicle]);
        let piece = |low: Cell| {
            let high = (low + size - 1).min(cells.high);
            if size > 1 {
                // This pays for the piece's single cells too.
                self.budget.spend_work(Sweep::work(course, kinks, low, high, GROUP_CELLS))?;
            }
            let sweep = Sweep::of(course, kinks, low, high);
            Ok(Piece { vehicle, cells: Span { low, high }, sweep })
        };
        (cells.low..=cells.high).step_by(size as usize).map(piece).collect()
    }

    fn groups(&mut self, stretch: &Piece) -> Result<Rc<[Group]>, Spent> {
        let key = (stretch.vehicle, stretch.cells.low);
        if let Some(groups) = self.kept.get(&key) {
            return Ok(Rc::clone(groups));
        }
        let wholes = self.cut(stretch.vehicle, stretch.cells, GROUP_CELLS)?;
        let group =
            |whole: Piece| Ok(Group { cells: self.cut(whole.vehicle, whole.cells, 1)?, whole });
        let groups: Rc<[Group]> = wholes.into_iter().map(group).collect::<Result<_, Spent>>()?;
        if self.kept.len() == MOST_KEPT {
            self.kept.clear();
        }
        self.kept.insert(key, Rc::clone(&groups));
        Ok(groups)
    }

    /// Adds the rows of a stretch against each vehicle later in the list.
    fn add_neighbours(
        &mut self,
        ours: &Piece,
        index: &Index,
        rows: &mut BTreeMap<usize, Vec<Row>>,
    ) -> Result<(), Spent> {
        for entry in index.locate_in_envelope_intersecting(bounds(ours).envelope()) {
            let theirs = entry.data;
            self.budget.spend_work(1)?;
            if theirs.vehicle > ours.vehicle && theirs.sweep.meets(&ours.sweep) {
                let rows = rows.entry(theirs.vehicle).or_default();
                let before = rows.len();
                let tests = add_rows(&self.groups(ours)?, &self.groups(theirs)?, rows);
                self.budget.spend_work(tests)?;
                self.budget.spend_bytes((rows.len() - before) * ROW_BYTES)?;
            }
        }
        Ok(())
    }
}

/// Returns how many pairs of sweeps it tested.
fn add_rows(our_groups: &[Group], their_groups: &[Group], rows: &mut Vec<Row>) -> u64 {
    let mut tests = 0;
    let mut meet = |a: &Piece, b: &Piece| {
        tests += 1;
        a.sweep.meets(&b.sweep)
    };
    for ours in our_groups {
        for theirs in their_groups {
            if !meet(&ours.whole, &theirs.whole) {
                continue;
            }
            for cell in &ours.cells {
                let mut others = theirs.cells.iter();
                if meet(cell, &theirs.whole)
                    && let Some(first) = others.find(|it| meet(cell, it))
                {
                    let last = others.rfind(|it| meet(cell, it)).unwrap_or(first);
                    let meets = Span { low: first.cells.low, high: last.cells.high };
                    rows.push(Row { cell: cell.cells.low, meets });
                }
            }
        }
    }
    tests
}
