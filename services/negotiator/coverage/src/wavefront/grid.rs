//! The cells of a share.

use std::collections::{BTreeMap, BTreeSet};

use geo::{BoundingRect, Coord, CoordsIter, MultiPolygon};
use headland_airspace::Fence;

use crate::CoverageError;
use crate::plane::{Axes, edges, heading};

const MAX_CELLS: usize = 200_000;
/// An edge of a share that is further than this from the fence borders on another share.
const INSIDE_M: f64 = 0.5;

/// Column and row.
type Cell = (i64, i64);

/// The steps to a cell's neighbours; those across a side come first.
const STEPS: [Cell; 8] = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)];

/// It starts in the corner of the whole field, so that drones with one swath share one grid.
pub(super) struct Grid {
    origin: Coord,
    side_m: f64,
    /// The cells whose centre is in the share, and where a drone has room.
    inside: BTreeSet<Cell>,
    border: BTreeSet<Cell>,
}

/// Cells that hang together by their sides.
pub(super) struct Subarea {
    pub centres: Vec<Coord>,
    /// For each cell and each of [`STEPS`], the cell that a drone can fly straight to.
    pub neighbours: Vec<[Option<usize>; 8]>,
}

impl Grid {
    pub fn over(ground: &MultiPolygon, fence: &Fence, side_m: f64) -> Result<Self, CoverageError> {
        let origin = fence.area().bounding_rect().map_or(Coord::zero(), |it| it.min());
        let mut grid = Self { origin, side_m, inside: BTreeSet::new(), border: BTreeSet::new() };
        if ground.0.is_empty() {
            return Ok(grid);
        }
        let axes = Axes(heading(0.0));
        let (low, high) = axes.bounds(ground.coords_iter());
        let (first, last) = (grid.cell_at(low), grid.cell_at(high));
        let rows = axes.scan(ground, grid.centre(first).y, side_m, (last.1 - first.1 + 1) as usize);
        for (row, spans) in (first.1..).zip(rows) {
            for (from, to) in spans {
                let column_from = |x: f64| ((x - origin.x) / side_m - 0.5).ceil() as i64;
                for cell in (column_from(from)..column_from(to)).map(|column| (column, row)) {
                    if fence.has_room_at(grid.centre(cell)) {
                        grid.inside.insert(cell);
                    }
                }
            }
            if grid.inside.len() > MAX_CELLS {
                return Err(CoverageError::TooLarge);
            }
        }
        for edge in edges(ground) {
            if fence.clearance_m((edge.start + edge.end) / 2.0) > INSIDE_M {
                let (one, other) = (grid.cell_at(edge.start), grid.cell_at(edge.end));
                // From the same end for the shares on both sides, so that they leave out one strip.
                grid.border.extend(bresenham(one.min(other), one.max(other)));
            }
        }
        Ok(grid)
    }

    pub fn border_cells(&self) -> usize {
        self.border.intersection(&self.inside).count()
    }

    /// Floods in four directions from an empty cell, and again until none is left.
    pub fn subareas(&self, fence: &Fence) -> Vec<Subarea> {
        let mut empty: BTreeSet<Cell> = self.inside.difference(&self.border).copied().collect();
        let step = |from: Cell, by: Cell| {
            let to = (from.0 + by.0, from.1 + by.1);
            fence.has_room_for(self.centre(from), self.centre(to)).then_some(to)
        };
        let mut subareas = Vec::new();
        while let Some(seed) = empty.pop_first() {
            let (mut cells, mut done) = (vec![seed], 0);
            while let Some(&cell) = cells.get(done) {
                let sides = STEPS[..4].iter().filter_map(|&by| step(cell, by));
                cells.extend(sides.filter(|next| empty.remove(next)));
                done += 1;
            }
            let numbers: BTreeMap<Cell, usize> = cells.iter().copied().zip(0..).collect();
            let around = |&cell: &Cell| STEPS.map(|by| numbers.get(&step(cell, by)?).copied());
            subareas.push(Subarea {
                centres: cells.iter().map(|&cell| self.centre(cell)).collect(),
                neighbours: cells.iter().map(around).collect(),
            });
        }
        subareas
    }

    fn cell_at(&self, at: Coord) -> Cell {
        let cells = (at - self.origin) / self.side_m;
        (cells.x.floor() as i64, cells.y.floor() as i64)
    }

    fn centre(&self, (column, row): Cell) -> Coord {
        self.origin + Coord { x: column as f64 + 0.5, y: row as f64 + 0.5 } * self.side_m
    }
}

/// The cells of a line, by Bresenham's algorithm.
fn bresenham(from: Cell, to: Cell) -> Vec<Cell> {
    let (wide, high) = ((to.0 - from.0).abs(), (to.1 - from.1).abs());
    let (mut cells, mut at, mut error) = (vec![from], from, wide - high);
    while at != to {
        let twice = 2 * error;
        if twice >= -high {
            (error, at.0) = (error - high, at.0 + (to.0 - from.0).signum());
        }
        if twice <= wide {
            (error, at.1) = (error + wide, at.1 + (to.1 - from.1).signum());
        }
        cells.push(at);
    }
    cells
}
