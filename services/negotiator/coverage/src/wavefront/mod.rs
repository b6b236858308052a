//! The planner of Barrientos et al., *Aerial Remote Sensing in Agriculture*, section 3.
//!
//! [`grid`] samples the field in square cells, draws the borders between shares into it, and finds
//! the subareas by flood fill. [`search`] takes each subarea from a fixed first cell to a fixed
//! last one, through every cell once, with the fewest turns.

mod grid;
mod search;

use geo::{Coord, MultiPolygon};
use headland_geometry::distance_m;

use self::grid::Grid;
use crate::plane::unit;
use crate::track::{Leg, is_turn, legs_along};
use crate::{Cells, CoverageError, Job};

pub(crate) fn track(
    job: &Job<'_>,
    ground: &MultiPolygon,
) -> Result<(Vec<Leg>, Cells), CoverageError> {
    let grid = Grid::over(ground, job.fence, job.flyer.swath_m)?;
    let mut cells = Cells { border: grid.border_cells(), is_optimal: true, ..Cells::default() };
    let (mut subareas, mut legs) = (grid.subareas(job.fence), Vec::<Leg>::new());
    let mut effort = search::EFFORT;
    loop {
        let at = legs.last().map_or(job.start(), |leg| leg.to);
        let entries = subareas.iter().map(|it| nearest(&it.centres, at, None)).enumerate();
        let Some((index, (first, _))) = entries.min_by(|a, b| a.1.1.total_cmp(&b.1.1)) else {
            return Ok((legs, cells));
        };
        let subarea = subareas.swap_remove(index);
        let (last, _) = nearest(&subarea.centres, job.pad, Some(first));
        let walk = search::walk(&subarea, first, last, &mut effort);
        let points: Vec<_> = walk.cells.iter().map(|&cell| subarea.centres[cell]).collect();
        cells.visited += subarea.centres.len();
        cells.revisited += points.len() - subarea.centres.len();
        cells.turns += points.windows(3).filter(|it| is_turn(it[1] - it[0], it[2] - it[1])).count();
        cells.is_optimal &= walk.is_optimal;
        let points = to_the_edges(job, points);
        let way = job.fence.way(at, points[0]).ok_or(CoverageError::CutOff)?;
        legs.extend(legs_along(&way, false).chain(legs_along(&points, true)));
    }
}

/// The nearest cell and its distance; the excepted one only if there is no other.
fn nearest(centres: &[Coord], to: Coord, except: Option<usize>) -> (usize, f64) {
    let cells = centres.iter().map(|&at| distance_m(at, to)).enumerate();
    let others = cells.filter(|&(cell, _)| Some(cell) != except);
    others.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
}

/// Draws a path out to the far sides of its first and last cell, where there is room: photographs
/// are taken by distance along a leg, and a lone cell would have none.
fn to_the_edges(job: &Job<'_>, mut points: Vec<Coord>) -> Vec<Coord> {
    for _ in 0..2 {
        points.reverse();
        let end = points[points.len() - 1];
        let onward = unit(end - points[points.len().saturating_sub(2)]) * job.flyer.swath_m;
        let mut edges = [0.5, 0.1].into_iter().map(|share| end + onward * share);
        points.extend(edges.find(|&edge| job.fence.has_room_for(end, edge)));
    }
    points
}
