//! The default planner: parallel lanes, then a search that fits the path to the ground.
//!
//! Every step lowers one cost, in metres: the length of the path, a price for each turn, and a
//! price for each square metre that no swath covers.
//!
//! 1. [`cells`] cuts the region where its parts want different directions.
//! 2. [`sweep`] lays the lanes of each cell.
//! 3. [`tour`] puts the lanes in order.
//! 4. [`polish`] moves and drops the corners of that path, and [`gaps`] adds some where that pays.
//!    The price of missed ground rises until little enough is missed.
//! 5. [`camera`] switches the camera off where it would see nothing new.

mod camera;
mod canvas;
mod cells;
mod gaps;
mod path;
mod polish;
mod sweep;
mod tour;

use geo::{Area, Coord, MultiPolygon};
use headland_airspace::Homing;
use headland_geometry::distance_m;

use self::canvas::Canvas;
use self::path::Path;
use crate::plane::edges;
use crate::track::{Leg, is_turn, legs_along};
use crate::{CoverageError, Job, Sortie, split};

/// The share of the ground that may stay outside every swath, where it is dear to get to.
const MAY_MISS: f64 = 0.01;
/// In square swaths. Only the most promising draft of a smaller region is finished, as a
/// negotiation plans many of them.
const SMALL: f64 = 120.0;
/// Bounds the time and memory of the tour.
const MAX_LANES: usize = 3000;

/// What things cost, in metres of flight.
#[derive(Debug, Clone, Copy)]
struct Prices {
    swath_m: f64,
    turn_m: f64,
    /// For a square metre that is not photographed.
    miss_per_m: f64,
}

impl Prices {
    fn of(job: &Job<'_>, ground: &MultiPolygon) -> Self {
        let swath_m = job.flyer.swath_m;
        let edge_m: f64 = edges(ground).map(|edge| distance_m(edge.start, edge.end)).sum();
        // A remnant narrower than the swath must still be worth a pass.
        let width_m = (2.0 * ground.unsigned_area() / edge_m).clamp(0.01 * swath_m, swath_m);
        let turn_m = (job.flyer.turn_s * job.flyer.speed_mps).clamp(1.25 * swath_m, 4.0 * swath_m);
        Self { swath_m, turn_m, miss_per_m: 6.0 / width_m }
    }

    /// A slight bend is no turn, but is not free either, or curves would be made of them.
    fn bend_m(&self, before: Coord, after: Coord) -> f64 {
        if is_turn(before, after) { self.turn_m } else { 0.3 * self.turn_m }
    }
}

/// Legs from the room nearest to the start to the room nearest to the pad.
pub(crate) fn track(
    job: &Job<'_>,
    home: &Homing,
    ground: &MultiPolygon,
) -> Result<Vec<Leg>, CoverageError> {
    if ground.0.is_empty() {
        return Ok(Vec::new());
    }
    let prices = Prices::of(job, ground);
    let ends = [job.start(), job.pad].map(|at| job.fence.nearest_room(at));
    let mut drafts = Vec::new();
    for mut lanes in cells::layouts(ground, job.fence.room(), prices)? {
        lanes.retain(|lane| home.distance_m(lane[0]).is_some());
        if lanes.len() <= MAX_LANES {
            let points = tour::through(&lanes, ends, job.fence, prices);
            let canvas = Canvas::new(ground, &lanes, prices.swath_m);
            drafts.push(Path::new(points, canvas, job.fence, prices));
        }
    }
    // Costs are positive, so their bits sort as they do.
    let outlook = |path: &Path<'_>| outlook_m(job, home, path, prices).to_bits();
    drafts.sort_by_cached_key(outlook);
    let is_small = ground.unsigned_area() < SMALL * prices.swath_m.powi(2);
    drafts.truncate(if is_small { 1 } else { 3 });
    drafts.iter_mut().for_each(finish);
    Ok(camera::legs(drafts.into_iter().min_by_key(outlook).ok_or(CoverageError::TooLarge)?))
}

/// The cost of a path with its ways home for a new battery, which suit some paths better than
/// others. Ground missed beyond what is allowed counts twice, as it will be dear to pick up.
fn outlook_m(job: &Job<'_>, home: &Homing, path: &Path<'_>, prices: Prices) -> f64 {
    let missed_m2 = path.canvas.missed_m2();
    let excess_m2 = (missed_m2 - MAY_MISS * path.canvas.ground_m2()).max(0.0);
    let (flyer, mut flight_m) = (&job.flyer, path.flight_m());
    if flight_m > (job.left_s - 2.0 * flyer.climb_s()) * flyer.speed_mps {
        let legs: Vec<_> = legs_along(&path.points, true).collect();
        let sortie_m = |it: &Sortie| {
            let pause_m = (flyer.swap_s + 2.0 * flyer.climb_s()) * flyer.speed_mps;
            let pause_m = if it.needs_swap { pause_m } else { 0.0 };
            it.route.length_m() + it.turns as f64 * prices.turn_m + pause_m
        };
        let sorties = split::into_sorties(job, home, &legs);
        flight_m = sorties.map_or(f64::INFINITY, |it| it.iter().map(sortie_m).sum());
    }
    flight_m + prices.miss_per_m * (missed_m2 + excess_m2)
}

fn finish(path: &mut Path<'_>) {
    const ROUNDS: usize = 10;
    if path.canvas.is_coarse() {
        return;
    }
    let allowed_m2 = MAY_MISS * path.canvas.ground_m2();
    polish::all(path);
    gaps::fill(path, 0.0);
    for _ in 0..ROUNDS {
        if path.canvas.missed_m2() <= allowed_m2 {
            break;
        }
        path.prices.miss_per_m *= 2.0;
        polish::all(path);
        gaps::fill(path, allowed_m2);
    }
    polish::all(path);
}
