//! Sorts the pairs of cells in which two vehicles meet into connected patches.

use std::collections::BTreeMap;

use crate::conflict::Row;

/// Touching at a corner connects, as nobody can pass there.
pub(crate) fn patches(mut rows: Vec<Row>) -> impl Iterator<Item = Vec<Row>> {
    rows.sort_unstable();
    rows.dedup_by(|next, kept| {
        let joins = next.cell == kept.cell && next.meets.low <= kept.meets.high + 1;
        if joins {
            kept.meets.high = next.meets.high;
        }
        joins
    });
    let mut parents: Vec<usize> = (0..rows.len()).collect();
    // The first row that is not wholly before this one's neighbours in the previous cell.
    let mut first = 0;
    for (this, row) in rows.iter().enumerate() {
        while (rows[first].cell + 1, rows[first].meets.high + 1) < (row.cell, row.meets.low) {
            first += 1;
        }
        let touches = |it: &Row| it.cell < row.cell && it.meets.low <= row.meets.high + 1;
        for earlier in (first..this).take_while(|&it| touches(&rows[it])) {
            let (a, b) = (root(&mut parents, earlier), root(&mut parents, this));
            parents[a.max(b)] = a.min(b);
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
