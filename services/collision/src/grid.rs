//! Finds a vehicle's neighbours in a time that does not depend on the size of the fleet.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use headland_geometry::Coord;

/// About the diameter of the ground that a tractor can reach within the guard's horizon.
const CELL_M: f64 = 64.0;

/// A circle wider than this many cells is everybody's neighbour.
const WIDEST_CELLS: i64 = 8;

type Cells = [RangeInclusive<i64>; 2];

/// Circles in square cells. The cells wrap around, so any site fits, at the price of a few
/// neighbours that turn out to be far away.
#[derive(Debug)]
pub(crate) struct Grid {
    side: i64,
    cells: Vec<Vec<usize>>,
    places: Vec<Option<Cells>>,
    wide: BTreeSet<usize>,
}

impl Grid {
    pub fn new(vehicles: usize) -> Self {
        let side = WIDEST_CELLS.max(4 * vehicles.isqrt() as i64);
        let cells = vec![Vec::new(); (side * side) as usize];
        Self { side, cells, places: vec![None; vehicles], wide: BTreeSet::new() }
    }

    pub fn place(&mut self, vehicle: usize, centre: Coord, radius_m: f64) {
        let cell = |at_m: f64| (at_m / CELL_M).floor() as i64;
        let cells = [centre.x, centre.y].map(|at_m| cell(at_m - radius_m)..=cell(at_m + radius_m));
        let is_narrow = 2.0 * radius_m < (WIDEST_CELLS - 1) as f64 * CELL_M;
        let cells = is_narrow.then_some(cells);
        if is_narrow && self.places[vehicle] == cells {
            return;
        }
        for index in indices(self.side, self.places[vehicle].clone()) {
            self.cells[index].retain(|&other| other != vehicle);
        }
        for index in indices(self.side, cells.clone()) {
            self.cells[index].push(vehicle);
        }
        match is_narrow {
            true => self.wide.remove(&vehicle),
            false => self.wide.insert(vehicle),
        };
        self.places[vehicle] = cells;
    }

    /// In rising order, every other vehicle whose circle may meet this one's.
    pub fn neighbours(&self, vehicle: usize) -> Vec<usize> {
        let mut found: Vec<usize> = match self.wide.contains(&vehicle) {
            true => (0..self.places.len()).collect(),
            false => indices(self.side, self.places[vehicle].clone())
                .flat_map(|index| &self.cells[index])
                .chain(&self.wide)
                .copied()
                .collect(),
        };
        found.retain(|&other| other != vehicle);
        found.sort_unstable();
        found.dedup();
        found
    }
}

fn indices(side: i64, cells: Option<Cells>) -> impl Iterator<Item = usize> {
    let index = move |x: i64, y: i64| (x.rem_euclid(side) * side + y.rem_euclid(side)) as usize;
    let rows = move |[xs, ys]: Cells| xs.flat_map(move |x| ys.clone().map(move |y| index(x, y)));
    cells.into_iter().flat_map(rows)
}

#[cfg(test)]
mod tests {
    use headland_geometry::distance_m;
    use headland_protocol::ServiceId;
    use headland_service::Boot;
    use rand::RngExt;

    use super::*;

    #[test]
    fn circles_that_meet_are_neighbours_however_they_move_and_grow() {
        let mut random = Boot::new(ServiceId::only("test"), 1, None).random();
        let (mut grid, mut circles, mut met) = (Grid::new(40), [None; 40], 0);
        for _ in 0..4000 {
            let vehicle = random.random_range(0..40);
            let [x, y] = [(); 2].map(|()| random.random_range(-1500.0..1500.0));
            let radius_m = 2.0_f64.powf(random.random_range(0.0..9.0));
            grid.place(vehicle, Coord { x, y }, radius_m);
            circles[vehicle] = Some((Coord { x, y }, radius_m));
            let neighbours = grid.neighbours(vehicle);
            for (other, circle) in circles.iter().enumerate().filter(|it| it.0 != vehicle) {
                if circle.is_some_and(|(at, r)| distance_m(at, Coord { x, y }) < r + radius_m) {
                    assert!(neighbours.contains(&other));
                    met += 1;
                }
            }
        }
        assert!(met > 1000);
    }
}
