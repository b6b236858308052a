//! The five indicators of a scan: ground plane, free space, obstacles, linear structures, row end.

use std::ops::Range;

use headland_geometry::{Coord, distance_m};
use headland_planner::orchard::Side;
use headland_protocol::orchard::Indicators;
use headland_protocol::sensing::{Cloud, Kit};

use super::ground::Scenery;
use crate::echoes::{Echoes, RANGE_M, cell};
use crate::grid::{CELL_M, Grid};

/// A laser sees no ground. Without a camera, the ground this near that its beams pass over counts.
const NEAR_GROUND_M: f64 = 3.5;

/// Where, to either side, a row or a fence is looked for.
const BAND_M: Range<f64> = 0.8..3.6;

/// A structure is measured this far ahead and behind, and is unbroken across a gap of this.
const LINE_M: f64 = 3.0;
const UNBROKEN_M: f64 = 1.6;

/// A row is cut into slices of this length.
const SLICE_M: f64 = 0.16;

/// The share of slices with an echo below which "no row" explains a stretch better than "row".
const LEAST_DENSITY: f64 = 0.02;

/// A row with an echo no further behind the laser than this has begun.
const BEGUN_M: f64 = 6.0;

/// Echoes this near one that is in the way are of the same thing.
const THING_M: f64 = 1.2;

/// `grid` has been given the scan. `in_way` is an echo that blocks the route, in the laser's frame.
/// That thing is no part of a row, though beyond a row's end it would pass for the next tree.
pub(crate) fn indicators(
    echoes: &Echoes,
    grid: &Grid,
    cloud: Option<&Cloud>,
    kit: &Kit,
    in_way: Option<Coord>,
) -> Indicators {
    let (mut cells, scenery) = (grid.around_laser(), cloud.map(|cloud| Scenery::of(cloud, kit)));
    cells.retain(|at| in_way.is_none_or(|thing| distance_m(*at, thing) > THING_M));
    let cube = |&(at, up_m): &(Coord, f64)| (cell(at, CELL_M), (up_m / CELL_M) as i32);
    let mut cubes = Vec::from_iter(scenery.iter().flat_map(|it| &it.raised).map(cube));
    cubes.sort_unstable();
    cubes.dedup();
    let in_range = cells.iter().filter(|at| distance_m(**at, Coord::zero()) < RANGE_M).count();
    let [left, right] = Side::BOTH.map(|side| {
        let is_beside = |at: &&Coord| BAND_M.contains(&(side.sign() * at.y)) && at.x > -BEGUN_M;
        let mut ahead_m = Vec::from_iter(cells.iter().filter(is_beside).map(|at| at.x));
        ahead_m.sort_by(f64::total_cmp);
        ahead_m
    });
    Indicators {
        ground_m2: scenery.map_or_else(|| spanned_m2(echoes, NEAR_GROUND_M), |it| it.ground_m2),
        free_space_m2: spanned_m2(echoes, RANGE_M),
        obstacles: (in_range + cubes.len()) as f64,
        linear: (unbroken_m(&left).max(unbroken_m(&right)) / CELL_M).abs(),
        row_end_m: row_end_m(&[left, right].concat()),
    }
}

/// The triangles between neighbouring beams, each cut off at a range.
fn spanned_m2(echoes: &Echoes, range_m: f64) -> f64 {
    let triangle = |pair: &[(f64, f64)]| {
        pair[0].1.min(range_m) * pair[1].1.min(range_m) * (pair[1].0 - pair[0].0).sin() / 2.0
    };
    echoes.free.windows(2).map(triangle).sum()
}

/// How much of the line beside the laser is taken up. `ahead_m` is in rising order.
fn unbroken_m(ahead_m: &[f64]) -> f64 {
    let links = ahead_m.windows(2).filter(|pair| pair[1] - pair[0] < UNBROKEN_M);
    links.map(|pair| pair[1].clamp(-LINE_M, LINE_M) - pair[0].clamp(-LINE_M, LINE_M)).sum()
}

/// Where the density of echoes along the rows most likely falls to nothing, by the cumulative sum
/// of a likelihood-ratio test. Negative where the rows only begin ahead, and `-RANGE_M` for none.
fn row_end_m(ahead_m: &[f64]) -> f64 {
    let first_m = ahead_m.iter().copied().fold(RANGE_M, f64::min);
    if first_m > 0.0 {
        return -first_m;
    }
    let mut slices = [false; (RANGE_M / SLICE_M) as usize + 1];
    for at_m in ahead_m.iter().filter(|at_m| (0.0..RANGE_M).contains(*at_m)) {
        slices[(at_m / SLICE_M) as usize] = true;
    }
    let (mut sum, mut best) = (0.0, (0.0, -RANGE_M));
    for (slice, has_echo) in (1..).zip(slices) {
        sum += f64::from(u8::from(has_echo)) - LEAST_DENSITY;
        if sum > best.0 {
            best = (sum, f64::from(slice) * SLICE_M);
        }
    }
    best.1
}
