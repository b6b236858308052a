//! The five indicators of a scan: ground plane, free space, obstacles, linear structures, row end.

use std::ops::Range;

use headland_geometry::{Coord, distance_m};
use headland_protocol::orchard::Indicators;
use headland_protocol::sensing::{Cloud, Kit};

use super::ground::Scenery;
use crate::echoes::{Echoes, RANGE_M, cell};

/// The side of the cells that obstacles are counted in.
const CELL_M: f64 = 0.2;

/// A laser sees no ground. Without a camera, the ground this near that its beams pass over counts.
const NEAR_GROUND_M: f64 = 3.5;

/// How many lines are tried, and how far from one a cell may lie.
const LINES: usize = 48;
const LINE_M: f64 = 0.15;

/// Where, to either side, the next rows are looked for.
const ROW_BAND_M: Range<f64> = 0.8..3.6;

/// A row is cut into slices of this length.
const SLICE_M: f64 = 0.16;

/// The share of slices with an echo below which "no row" explains a stretch better than "row".
const LEAST_DENSITY: f64 = 0.1;

/// A row whose first echo is no further ahead than this is beside the laser.
const ABEAM_M: f64 = 0.3;

pub(crate) fn indicators(echoes: &Echoes, cloud: Option<&Cloud>, kit: &Kit) -> Indicators {
    let layer = |height_m: f64| (height_m / CELL_M) as i32;
    let scenery = cloud.map(|cloud| Scenery::of(cloud, kit));
    let raised = scenery.iter().flat_map(|it| &it.raised).copied();
    let points = echoes.solid.iter().map(|&at| (at, kit.laser_height_m)).chain(raised);
    let mut cells = Vec::from_iter(points.map(|(at, up_m)| (cell(at, CELL_M), layer(up_m))));
    cells.sort_unstable();
    cells.dedup();
    let middle =
        |([x, y], _): &([i32; 2], i32)| Coord::from((f64::from(*x), f64::from(*y))) * CELL_M;
    Indicators {
        ground_m2: scenery.map_or_else(|| spanned_m2(echoes, NEAR_GROUND_M), |it| it.ground_m2),
        free_space_m2: spanned_m2(echoes, RANGE_M),
        obstacles: cells.len() as f64,
        linear: strongest_line(&Vec::from_iter(cells.iter().map(middle))) as f64,
        row_end_m: row_end_m(&echoes.solid),
    }
}

/// The triangles between neighbouring beams, each cut off at a range.
fn spanned_m2(echoes: &Echoes, range_m: f64) -> f64 {
    let triangle = |pair: &[(f64, f64)]| {
        pair[0].1.min(range_m) * pair[1].1.min(range_m) * (pair[1].0 - pair[0].0).sin() / 2.0
    };
    echoes.free.windows(2).map(triangle).sum()
}

/// Picks a place in a list, evenly over many draws and the same in every run.
pub(super) fn draw(number: usize, stream: usize, count: usize) -> usize {
    // Steps that share no rational relation cover the cube of three draws without clumps.
    const STEPS: [f64; 3] = [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9];
    (((number + 1) as f64 * STEPS[stream]).fract() * count as f64) as usize
}

/// RANSAC: the most cells on a line through two of them.
fn strongest_line(cells: &[Coord]) -> usize {
    let support = |number| {
        let [a, b] = [0, 1].map(|stream| cells.get(draw(number, stream, cells.len())));
        let (a, b) = (*a?, *b?);
        let length_m = Some(distance_m(a, b)).filter(|it| *it > 0.0)?;
        let along = (b - a) / length_m;
        let is_on = |at: &&Coord| ((at.x - a.x) * along.y - (at.y - a.y) * along.x).abs() <= LINE_M;
        Some(cells.iter().filter(is_on).count())
    };
    (0..LINES).filter_map(support).max().unwrap_or(0)
}

/// Where the density of echoes along the rows most likely falls to nothing, by the cumulative sum
/// of a likelihood-ratio test. Negative where the rows only begin ahead, and `-RANGE_M` for none.
fn row_end_m(solid: &[Coord]) -> f64 {
    let mut slices = [false; (RANGE_M / SLICE_M) as usize + 1];
    let mut first_m = RANGE_M;
    for at in solid.iter().filter(|at| ROW_BAND_M.contains(&at.y.abs())) {
        slices[(at.x / SLICE_M) as usize] = true;
        first_m = first_m.min(at.x);
    }
    if first_m > ABEAM_M {
        return -first_m;
    }
    let (mut sum, mut best) = (0.0, (0.0, 0));
    for (slice, has_echo) in (1..).zip(slices) {
        sum += f64::from(u8::from(has_echo)) - LEAST_DENSITY;
        if sum > best.0 {
            best = (sum, slice);
        }
    }
    f64::from(best.1) * SLICE_M
}
