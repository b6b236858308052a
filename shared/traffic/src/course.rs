//! A vehicle's route, cut into the cells that right of way reasons about.

use std::sync::Arc;

use geo::Coord;
use headland_geometry::{Footprint, Route};
use serde::{Deserialize, Serialize};

/// How far reported progress may be from the truth, or a vehicle from where it meant to stop.
pub(crate) const TOLERANCE_M: f64 = 0.1;

/// No length or coordinate reaches this, so every cell has a number and none is lost in rounding.
const LONGEST_M: f64 = 2e7;

/// No route takes this long, so sums of times stay finite.
const LONGEST_S: f64 = 1e9;

/// A vehicle on a known route.
#[derive(Debug, Clone)]
pub struct Mover {
    /// It starts on the first point and stays on the last.
    pub route: Arc<Route>,
    /// The ground that it takes up.
    pub footprint: Footprint,
    /// Tells how far it strays at corners drawn more sharply; 0 if it turns on the spot.
    pub turn_radius_m: f64,
    /// Kept clear all around the footprint, so two vehicles stay the sum of their margins apart.
    pub margin_m: f64,
    /// Granted `u`, it stops anywhere from `u - stop_band_m` to `u`, but reaches the route's end.
    /// Its reports may be up to 0.1 m out on top of that, there too.
    pub stop_band_m: f64,
}

impl Mover {
    /// A NaN compares as far from everything, so it must never get as far as a sweep.
    pub(crate) fn is_measurable(&self) -> bool {
        let sizes = std::iter::once(self.footprint.body).chain(self.footprint.implement);
        let mut lengths_m = sizes.flat_map(|size| [size.length_m, size.width_m]).chain([
            self.turn_radius_m,
            self.margin_m,
            self.stop_band_m,
        ]);
        let start = self.route.points()[0].at;
        lengths_m.all(|length_m| (0.0..LONGEST_M).contains(&length_m))
            && start.x.hypot(start.y) + self.route.length_m() < LONGEST_M
            && self.route.duration_s() < LONGEST_S
    }
}

/// How finely routes are cut. Fine cells find a way through tighter places, with more work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Grain {
    Coarse,
    Medium,
    Fine,
}

impl Grain {
    /// Cells are at least this long. It is more than [`TOLERANCE_M`], so a vehicle that has parked
    /// is seen in its last cell.
    fn cell_m(self) -> f64 {
        match self {
            Grain::Coarse => 2.0,
            Grain::Medium => 0.5,
            Grain::Fine => 0.125,
        }
    }
}

/// A piece of a route, counted from its start.
pub(crate) type Cell = u32;

/// A route in cells of equal length, after a cell 0 of none: to stand at the start claims no more
/// ground than it must.
#[derive(Debug, Clone)]
pub(crate) struct Course {
    pub mover: Mover,
    /// Where the vehicle parks. It never leaves this cell.
    pub last: Cell,
    /// How many cells beyond one it must be granted to be sure of leaving that one.
    pub lag: Cell,
    pub length_m: f64,
    cell_m: f64,
}

impl Course {
    pub fn new(mover: &Mover, grain: Grain) -> Self {
        let length_m = mover.route.length_m();
        let cells = (length_m / grain.cell_m()).floor().max(1.0);
        let cell_m = length_m / cells;
        // Rounding up even a whole number keeps the worst stop clear of a cell's very edge.
        let lag = ((mover.stop_band_m + TOLERANCE_M) / cell_m + 1e-6).ceil().min(cells) as Cell;
        Self { mover: mover.clone(), last: cells as Cell, lag, length_m, cell_m }
    }

    pub fn route(&self) -> &Route {
        &self.mover.route
    }

    pub fn start_m(&self, cell: Cell) -> f64 {
        f64::from(cell.saturating_sub(1)) * self.cell_m
    }

    pub fn end_m(&self, cell: Cell) -> f64 {
        if cell >= self.last { self.length_m } else { self.start_m(cell + 1) }
    }

    /// When the cell is entered, at the planned speeds and without waiting.
    pub fn start_s(&self, cell: Cell) -> f64 {
        self.route().time_at_s(self.start_m(cell))
    }

    pub fn place(&self, cell: Cell) -> Coord {
        self.route().pose_at(self.start_m(cell)).at
    }

    /// The first cell that a vehicle has not left when it has come this far.
    pub fn rear_cell(&self, along_m: f64) -> Cell {
        if along_m > 0.0 { ((along_m / self.cell_m + 1.0) as Cell).min(self.last) } else { 0 }
    }

    /// The last cell that a vehicle needs to come this far. It undoes [`Course::end_m`] in spite
    /// of rounding.
    pub fn front_cell(&self, along_m: f64) -> Cell {
        self.rear_cell(along_m - 1e-6)
    }

    /// The cell that must be granted for the vehicle to be sure of leaving `cell`.
    pub fn grant_to_leave(&self, cell: Cell) -> Cell {
        if cell >= self.last { Cell::MAX } else { (cell + self.lag).min(self.last) }
    }
}
