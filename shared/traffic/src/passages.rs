//! The conflicts along one route, searchable by cell.

use crate::conflict::{ConflictId, Side, Span};
use crate::course::Cell;

/// A vehicle's way through a conflict.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Passage {
    pub conflict: ConflictId,
    pub side: Side,
    /// The vehicle that it meets there.
    pub other: usize,
    pub cells: Span,
}

/// An interval tree, so that one long lane does not slow the search for the crossings along it.
#[derive(Debug, Clone)]
pub(crate) struct Passages {
    /// By first cell.
    all: Vec<Passage>,
    /// A binary tree in an array: the root is 1, and the second half holds a leaf for each
    /// passage. A node is the last cell of any passage below it.
    furthest: Vec<Cell>,
}

impl Passages {
    pub fn new(mut all: Vec<Passage>) -> Self {
        all.sort_by_key(|passage| passage.cells);
        let leaves = all.len().next_power_of_two();
        let mut furthest = vec![0; 2 * leaves];
        for (leaf, passage) in furthest[leaves..].iter_mut().zip(&all) {
            *leaf = passage.cells.high;
        }
        for node in (1..leaves).rev() {
            furthest[node] = furthest[2 * node].max(furthest[2 * node + 1]);
        }
        Self { all, furthest }
    }

    /// Those that take in any cell from `low` to `high`, by first cell.
    pub fn within(&self, low: Cell, high: Cell) -> impl Iterator<Item = Passage> {
        let mut from = 0;
        std::iter::from_fn(move || {
            let index = self.first_reaching(low, from)?;
            from = index + 1;
            Some(self.all[index]).filter(|passage| passage.cells.low <= high)
        })
    }

    /// The first index, from some index on, of a passage that does not end before `cell`.
    fn first_reaching(&self, cell: Cell, from: usize) -> Option<usize> {
        if from >= self.all.len() {
            return None;
        }
        let leaves = self.furthest.len() / 2;
        let mut node = leaves + from;
        while self.furthest[node] < cell {
            node >>= node.trailing_ones();
            if node == 0 {
                return None;
            }
            node += 1;
        }
        while node < leaves {
            node = 2 * node + usize::from(self.furthest[2 * node] < cell);
        }
        Some(node - leaves)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn the_tree_finds_what_a_scan_finds() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut span = || {
            let low = rng.random_range(0..100);
            Span { low, high: low + rng.random_range(0..8_u32).pow(2) }
        };
        for count in 0..40 {
            let passage =
                |conflict| Passage { conflict, side: Side::First, other: 0, cells: span() };
            let passages = Passages::new((0..count).map(passage).collect());
            for asked in (0..50).map(|_| span()) {
                let found = passages.within(asked.low, asked.high).map(|it| it.conflict);
                let scanned = passages.all.iter().filter(|it| it.cells.overlaps(asked));
                assert!(found.eq(scanned.map(|it| it.conflict)));
            }
        }
    }
}
