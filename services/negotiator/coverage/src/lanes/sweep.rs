//! The lanes of one cell in one direction.
//!
//! Lanes need not be evenly spaced: one that is moved a little may run along an edge, or pass an
//! obstacle whole. So their places are the cheapest path over a ladder of lines, finer than a
//! swath.

use geo::{Coord, CoordsIter, MultiPolygon};

use super::Prices;
use crate::plane::{Axes, Spans, common, joined, total};

/// The rungs of the ladder in one swath.
const RUNGS: usize = 8;
const HALF: usize = RUNGS / 2;
/// In swaths.
const MAX_ACROSS: f64 = 5000.0;

/// The two ends of a straight pass, which may be flown either way.
pub(super) type Lane = [Coord; 2];

#[derive(Debug, Clone)]
pub(super) struct Sweep {
    pub lanes: Vec<Lane>,
    /// With a guess for the ways between the lanes.
    pub cost_m: f64,
}

/// Row `r` of the ground lies between rungs `r` and `r + 1`.
struct Ladder {
    rows: Vec<Spans>,
    /// What would be flown of each rung.
    passes: Vec<Spans>,
    step_m: f64,
    prices: Prices,
}

/// None if the cell is too many swaths across.
pub(super) fn across(
    cell: &MultiPolygon,
    room: &MultiPolygon,
    direction: Coord,
    prices: Prices,
) -> Option<Sweep> {
    let (axes, step_m) = (Axes(direction), prices.swath_m / RUNGS as f64);
    let (low, high) = axes.bounds(cell.coords_iter());
    let height_m = high.y - low.y;
    if height_m > MAX_ACROSS * prices.swath_m {
        return None;
    }
    let count = (height_m / step_m).round().max(1.0) as usize;
    let first_y = (low.y + high.y - count as f64 * step_m) / 2.0;
    let rows = axes.scan(cell, first_y + step_m / 2.0, step_m, count);
    let mut ladder = Ladder { rows, passes: Vec::new(), step_m, prices };
    let open = axes.scan(room, first_y, step_m, count + 1);
    ladder.passes = open.iter().enumerate().map(|(rung, open)| ladder.pass(rung, open)).collect();
    let (rungs, cost_m) = ladder.cheapest();
    let lanes = rungs.into_iter().flat_map(|rung| {
        let y = first_y + rung as f64 * step_m;
        ladder.passes[rung].iter().map(move |&(from, to)| [from, to].map(|x| axes.world(x, y)))
    });
    Some(Sweep { lanes: lanes.collect(), cost_m })
}

impl Ladder {
    /// A lane takes two turns, and about a swath to get to.
    fn lane_m(&self, (from, to): (f64, f64)) -> f64 {
        to - from + 2.0 * self.prices.turn_m + self.prices.swath_m
    }

    fn row_price(&self) -> f64 {
        self.step_m * self.prices.miss_per_m
    }

    /// The stretches of a rung that have room, and enough ground beside them.
    fn pass(&self, rung: usize, open: &Spans) -> Spans {
        let beside = &self.rows[rung.saturating_sub(HALF)..(rung + HALF).min(self.rows.len())];
        let wanted = joined(beside.concat(), 0.0);
        let mut pass = Spans::new();
        for &open in open {
            pass.extend(joined(common(&wanted, &[open]).collect(), 2.0 * self.prices.turn_m));
        }
        pass.retain(|&span| {
            let seen_m: f64 = beside.iter().map(|row| total(common(row, &[span]))).sum();
            seen_m * self.row_price() > self.lane_m(span)
        });
        pass
    }

    /// The length of ground that lanes on two rungs see in the rows between them.
    fn seen_between_m(&self, seen: &[[f64; RUNGS]], lower: usize, upper: usize) -> f64 {
        let reach = (upper - lower).min(HALF);
        let each_m = seen[lower][HALF..HALF + reach].iter().chain(&seen[upper][HALF - reach..HALF]);
        let shared = upper - reach..lower + reach;
        let both: Spans = match shared.is_empty() {
            true => Spans::new(),
            false => common(&self.passes[lower], &self.passes[upper]).collect(),
        };
        each_m.sum::<f64>() - shared.map(|row| total(common(&self.rows[row], &both))).sum::<f64>()
    }

    /// The rungs to fly, and their cost with that of the ground that they miss.
    fn cheapest(&self) -> (Vec<usize>, f64) {
        let seen_from = |(rung, pass): (usize, &Spans)| -> [f64; RUNGS] {
            std::array::from_fn(|offset| {
                let row = (rung + offset).checked_sub(HALF).and_then(|row| self.rows.get(row));
                row.map_or(0.0, |row| total(common(row, pass)))
            })
        };
        let seen: Vec<_> = self.passes.iter().enumerate().map(seen_from).collect();
        let worth_m = |seen_m: &[f64]| seen_m.iter().sum::<f64>() * self.row_price();
        // For each rung as the last so far: the cost less the worth of what is seen below it.
        let mut best: Vec<(f64, Option<usize>)> = Vec::with_capacity(seen.len());
        let closed = |best: &[(f64, Option<usize>)], rung: usize| {
            (best[rung].0 - worth_m(&seen[rung][HALF..]), Some(rung))
        };
        let cheaper =
            |a: (f64, Option<usize>), b: (f64, Option<usize>)| if b.0 < a.0 { b } else { a };
        // The best of the choices whose last lane is at least a swath below.
        let mut apart = (0.0, None);
        for (rung, pass) in self.passes.iter().enumerate() {
            if let Some(lower) = rung.checked_sub(RUNGS) {
                apart = cheaper(apart, closed(&best, lower));
            }
            let mut choice = (apart.0 - worth_m(&seen[rung][..HALF]), apart.1);
            let near = best.iter().enumerate().take(rung.saturating_sub(HALF - 1));
            for (lower, below) in near.skip(rung.saturating_sub(RUNGS - 1)) {
                let between_m = self.seen_between_m(&seen, lower, rung);
                choice = cheaper(choice, (below.0 - worth_m(&[between_m]), Some(lower)));
            }
            let flight_m: f64 = pass.iter().map(|&span| self.lane_m(span)).sum();
            best.push((choice.0 + flight_m, choice.1));
        }
        let (cost_m, last) = (0..best.len()).map(|it| closed(&best, it)).fold((0.0, None), cheaper);
        let ground_m = total(self.rows.iter().flatten().copied());
        let rungs = std::iter::successors(last, |&rung| best[rung].1).collect();
        (rungs, cost_m + worth_m(&[ground_m]))
    }
}
