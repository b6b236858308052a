//! Finds the conflicts: a spatial index over long stretches, then ever finer sweeps.

use std::collections::BTreeMap;

use headland_geometry::Kinks;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use crate::conflict::{Conflict, Row, Span};
use crate::course::{Cell, Course};
use crate::sweep::Sweep;

/// The cells of one entry in the index. Single cells are only swept where two entries meet.
const STRETCH_CELLS: Cell = 32;

/// Within this many cells, all between the first and the last that meet count as meeting.
const GROUP_CELLS: Cell = 8;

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

struct Sweeper<'a> {
    courses: &'a [Course],
    kinks: Vec<Kinks>,
}

impl Sweeper<'_> {
    fn cut(&self, vehicle: usize, cells: Span, size: Cell) -> impl Iterator<Item = Piece> {
        (cells.low..=cells.high).step_by(size as usize).map(move |low| {
            let high = (low + size - 1).min(cells.high);
            let sweep = Sweep::of(&self.courses[vehicle], &self.kinks[vehicle], low, high);
            Piece { vehicle, cells: Span { low, high }, sweep }
        })
    }

    fn groups(&self, stretch: &Piece) -> Vec<Group> {
        self.cut(stretch.vehicle, stretch.cells, GROUP_CELLS)
            .map(|whole| Group { cells: self.cut(whole.vehicle, whole.cells, 1).collect(), whole })
            .collect()
    }
}

/// All conflicts, in an order that depends on the courses alone.
pub(crate) fn conflicts(courses: &[Course]) -> Vec<Conflict> {
    let kinks = |course: &Course| Kinks::of(course.route(), course.mover.turn_radius_m);
    let sweeper = Sweeper { courses, kinks: courses.iter().map(kinks).collect() };
    let stretches: Vec<Piece> = (0..courses.len())
        .flat_map(|v| sweeper.cut(v, Span { low: 0, high: courses[v].last }, STRETCH_CELLS))
        .collect();
    let bounds = |stretch: &Piece| {
        let (low, high) = stretch.sweep.corners();
        Rectangle::from_corners(low, high)
    };
    let entries = stretches.iter().map(|stretch| GeomWithData::new(bounds(stretch), stretch));
    let index = RTree::bulk_load(entries.collect());

    let mut conflicts = Vec::new();
    for route in stretches.chunk_by(|a, b| a.vehicle == b.vehicle) {
        let mut rows: BTreeMap<usize, Vec<Row>> = BTreeMap::new();
        for ours in route {
            let mut our_groups = None;
            for entry in index.locate_in_envelope_intersecting(bounds(ours).envelope()) {
                let theirs = entry.data;
                if theirs.vehicle > ours.vehicle && theirs.sweep.meets(&ours.sweep) {
                    let our_groups = our_groups.get_or_insert_with(|| sweeper.groups(ours));
                    let rows = rows.entry(theirs.vehicle).or_default();
                    add_rows(our_groups, &sweeper.groups(theirs), rows);
                }
            }
        }
        for (other, rows) in rows {
            let conflict = |patch: Vec<Row>| Conflict::new(route[0].vehicle, other, &patch);
            conflicts.extend(patches(rows).map(conflict));
        }
    }
    conflicts
}

fn add_rows(our_groups: &[Group], their_groups: &[Group], rows: &mut Vec<Row>) {
    for ours in our_groups {
        for theirs in their_groups.iter().filter(|it| it.whole.sweep.meets(&ours.whole.sweep)) {
            for cell in ours.cells.iter().filter(|it| it.sweep.meets(&theirs.whole.sweep)) {
                let mut met = theirs.cells.iter().filter(|it| it.sweep.meets(&cell.sweep));
                if let Some(first) = met.next() {
                    let last = met.next_back().unwrap_or(first);
                    let meets = Span { low: first.cells.low, high: last.cells.high };
                    rows.push(Row { cell: cell.cells.low, meets });
                }
            }
        }
    }
}

/// Sorts rows into connected patches. Touching at a corner connects, as nobody can pass there.
fn patches(mut rows: Vec<Row>) -> impl Iterator<Item = Vec<Row>> {
    let touch = |a: Span, b: Span| a.low <= b.high + 1 && b.low <= a.high + 1;
    rows.sort_unstable();
    rows.dedup_by(|next, kept| {
        let joins = next.cell == kept.cell && touch(next.meets, kept.meets);
        if joins {
            kept.meets.high = next.meets.high;
        }
        joins
    });
    let mut parents: Vec<usize> = (0..rows.len()).collect();
    for (this, row) in rows.iter().enumerate() {
        for earlier in (0..this).rev().take_while(|&it| rows[it].cell + 1 >= row.cell) {
            if touch(rows[earlier].meets, row.meets) {
                let (a, b) = (root(&mut parents, earlier), root(&mut parents, this));
                parents[a.max(b)] = a.min(b);
            }
        }
    }
    let mut patches: BTreeMap<usize, Vec<Row>> = BTreeMap::new();
    for (this, row) in rows.into_iter().enumerate() {
        patches.entry(root(&mut parents, this)).or_default().push(row);
    }
    patches.into_values()
}

/// The representative of a set in a union-find forest.
fn root(parents: &mut [usize], mut member: usize) -> usize {
    while parents[member] != member {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    member
}
