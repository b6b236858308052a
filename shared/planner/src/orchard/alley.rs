//! The lanes between neighbouring rows.

use std::collections::BTreeMap;

use geo::{Coord, LineString, Simplify};
use headland_geometry::{Pose, distance_m};

use super::OrchardError;
use super::chart::{Segments, Side, stick};
use crate::path::{Path, seen_from, yaw_rad};

/// Rows further apart than this have no alley between them.
const WIDEST_M: f64 = 12.0;

/// A lane so many times wider than most is a road between two blocks.
const ROAD: f64 = 1.75;

/// A row that goes on after a gap of up to this is driven in one go: there is no room to turn.
const GAP_M: f64 = 18.0;

const LEAST_ROW_M: f64 = 2.0;

/// Lines nearer than this are not two rows.
const APART_M: f64 = 0.75;

/// A lane from the first crown on either side to the last.
#[derive(Debug, Clone)]
pub(super) struct Alley {
    /// Midway between the rows. Those of one block run the same way.
    pub line: Path,
    /// Counted from 1.
    pub rows: [usize; 2],
    /// From trunks to trunks, at its narrowest.
    pub width_m: f64,
    /// Alleys that are joined by the rows between them have the same.
    pub block: usize,
}

/// Block by block, and from one side of each to the other.
pub(super) fn between(rows: &[Vec<Coord>], canopy_m: f64) -> Result<Vec<Alley>, OrchardError> {
    check(rows)?;
    let (numbers, rows): (Vec<_>, Vec<_>) = joined(rows).into_iter().unzip();
    let pairs = neighbours(&rows);
    let mut blocks = Vec::from_iter(0..rows.len());
    for &[a, b] in &pairs {
        let (kept, merged) = (blocks[a].min(blocks[b]), blocks[a].max(blocks[b]));
        blocks.iter_mut().filter(|it| **it == merged).for_each(|it| *it = kept);
    }
    let mut alleys: Vec<(f64, Alley)> = Vec::new();
    for [a, b] in pairs {
        let (first, own) = (axis(&rows[blocks[a]]), axis(&rows[a]));
        let is_opposed = (own.yaw_rad - first.yaw_rad).cos() < 0.0;
        let (line, width_m) = midway(own, [&rows[a], &rows[b]], canopy_m / 2.0);
        let line = if is_opposed { line.reversed() } else { line };
        let middle = line.pose_at(line.length_m() / 2.0).at;
        let across_m = seen_from(first.at, first.forward(), middle).y;
        let rows = [numbers[a], numbers[b]];
        alleys.push((across_m, Alley { line, rows, width_m, block: blocks[a] }));
    }
    alleys.sort_by(|(a_m, a), (b_m, b)| a.block.cmp(&b.block).then(a_m.total_cmp(b_m)));
    Ok(alleys.into_iter().map(|(_, alley)| alley).collect())
}

/// From a row's first point towards its last.
pub(super) fn axis(row: &[Coord]) -> Pose {
    Pose { at: row[0], yaw_rad: yaw_rad(row[0], row[row.len() - 1]) }
}

pub(super) fn check(rows: &[Vec<Coord>]) -> Result<(), OrchardError> {
    let all = Segments::of(rows);
    for (index, row) in rows.iter().enumerate() {
        let ahead_m = Vec::from_iter(seen_along(axis(row), row).iter().map(|it| it.x));
        if !ahead_m.is_sorted() || ahead_m[row.len() - 1] < LEAST_ROW_M {
            return Err(OrchardError::BadRow(index + 1));
        }
        for own in row.windows(2).map(|ends| stick([ends[0], ends[1]])) {
            let mut near = all.near(own.centre, own.half_length_m + APART_M);
            let meets = |(other, ends): &(usize, [Coord; 2])| {
                *other > index
                    && own.is_within(&stick(*ends), APART_M)
                    && !(continues(row, &rows[*other]) || continues(&flipped(row), &rows[*other]))
            };
            if let Some((other, _)) = near.find(meets) {
                return Err(OrchardError::RowsMeet(index + 1, other + 1));
            }
        }
    }
    Ok(())
}

fn flipped(row: &[Coord]) -> Vec<Coord> {
    row.iter().rev().copied().collect()
}

/// The points of a row in the frame of an axis, in the axis's direction.
fn seen_along(axis: Pose, row: &[Coord]) -> Vec<Coord> {
    let mut seen = Vec::from_iter(row.iter().map(|&at| seen_from(axis.at, axis.forward(), at)));
    if seen[0].x > seen[seen.len() - 1].x {
        seen.reverse();
    }
    seen
}

/// Whether another row goes on in line with a row's last point.
fn continues(row: &[Coord], other: &[Coord]) -> bool {
    let last = row[row.len() - 1];
    if [other[0], other[other.len() - 1]].iter().all(|&end| distance_m(last, end) > GAP_M) {
        return false;
    }
    let seen = seen_along(Pose { at: last, yaw_rad: yaw_rad(row[row.len() - 2], last) }, other);
    let (near, step) = (seen[0], seen[1] - seen[0]);
    near.x > -0.01 && near.y.abs() < APART_M && step.y.abs() < 0.3 * step.x
}

/// The rows with those that are in line made one, each with the number of one of its parts.
fn joined(rows: &[Vec<Coord>]) -> Vec<(usize, Vec<Coord>)> {
    let mut rest = Vec::from_iter((1..).zip(rows.iter().cloned()));
    let mut whole = Vec::new();
    while !rest.is_empty() {
        let (number, mut row) = rest.remove(0);
        for _end in 0..2 {
            loop {
                let near = |it: &[Coord]| seen_along(axis(&row), it)[0].x;
                let next = (0..rest.len()).filter(|&it| continues(&row, &rest[it].1));
                let next = next.min_by(|&a, &b| near(&rest[a].1).total_cmp(&near(&rest[b].1)));
                let Some((_, part)) = next.map(|next| rest.remove(next)) else { break };
                let is_opposed = (axis(&part).yaw_rad - axis(&row).yaw_rad).cos() < 0.0;
                row.extend(if is_opposed { flipped(&part) } else { part });
                row.dedup_by(|a, b| distance_m(*a, *b) < 0.05);
            }
            row.reverse();
        }
        whole.push((number, row));
    }
    whole
}

/// The pairs of rows that face each other across an alley.
pub(super) fn neighbours(rows: &[Vec<Coord>]) -> Vec<[usize; 2]> {
    let (all, mut widths_m) = (Segments::of(rows), BTreeMap::new());
    for (index, row) in rows.iter().enumerate() {
        for (_, pose) in through(row).samples(4.0) {
            for side in Side::BOTH {
                let found = all.abeam(pose, side, WIDEST_M, 0.0);
                if let Some((other, away_m)) = found.filter(|(_, away_m)| *away_m > APART_M) {
                    let pair = [index.min(other), index.max(other)];
                    widths_m.entry(pair).or_insert(away_m);
                }
            }
        }
    }
    let mut narrowest_m = vec![f64::INFINITY; rows.len()];
    for (pair, &width_m) in &widths_m {
        pair.iter().for_each(|&row| narrowest_m[row] = narrowest_m[row].min(width_m));
    }
    widths_m.retain(|[a, b], width_m| *width_m <= ROAD * narrowest_m[*a].max(narrowest_m[*b]));
    widths_m.into_keys().filter(|[a, b]| a != b).collect()
}

/// A path through some points, each pose pointing along the leg that it starts.
pub(super) fn through(points: &[Coord]) -> Path {
    Path::new((0..points.len()).map(|index| {
        let leg = index.min(points.len() - 2);
        Pose { at: points[index], yaw_rad: yaw_rad(points[leg], points[leg + 1]) }
    }))
}

/// The line between two rows, and their least distance. Past the end of one it follows the other.
fn midway(axis: Pose, rows: [&[Coord]; 2], beyond_m: f64) -> (Path, f64) {
    let [a, b] = rows.map(|row| seen_along(axis, row));
    let (firsts, lasts) = ([a[0].x, b[0].x], [a[a.len() - 1].x, b[b.len() - 1].x]);
    let across = |row: &[Coord], x: f64| {
        let next = row.partition_point(|it| it.x < x).clamp(1, row.len() - 1);
        let (from, step) = (row[next - 1], row[next] - row[next - 1]);
        from.y + (x - from.x) * step.y / step.x.max(1e-6)
    };
    let (from_m, to_m) = (firsts[0].min(firsts[1]) - beyond_m, lasts[0].max(lasts[1]) + beyond_m);
    let (steps, mut width_m) = ((to_m - from_m).ceil(), f64::INFINITY);
    let points = (0..=steps as u32).map(|step| {
        let x = from_m + (to_m - from_m) * f64::from(step) / steps;
        let shared = x.max(firsts[0].max(firsts[1])).min(lasts[0].min(lasts[1]));
        let apart = across(&b, shared) - across(&a, shared);
        width_m = width_m.min(apart.abs());
        let follows_a = if x < shared { firsts[0] <= firsts[1] } else { lasts[0] >= lasts[1] };
        let y = if follows_a { across(&a, x) + apart / 2.0 } else { across(&b, x) - apart / 2.0 };
        axis.offset(x, y)
    });
    let line = points.collect::<LineString>().simplify(0.01);
    (through(&line.0), width_m)
}
