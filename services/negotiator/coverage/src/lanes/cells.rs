//! Cuts a region into cells that each have their own direction.
//!
//! Every lane has two ends on the outline. So the number of lanes in a direction is the outline's
//! travel across that direction over two swaths, and a cut pays if it makes that smaller.

use std::f64::consts::PI;

use geo::orient::Direction;
use geo::{Area, BooleanOps, Buffer, Coord, CoordsIter, MultiPolygon, Orient, Polygon, Simplify};

use super::Prices;
use super::sweep::{self, Lane, Sweep};
use crate::CoverageError;
use crate::plane::{Axes, cross, dot, heading, rings, unit};

const MAX_CUTS: usize = 6;
/// Lanes are laid in so many directions, and the best few of those become layouts.
const DIRECTIONS: usize = 8;
const RANKS: usize = 3;
/// Cuts are tried from this many of a cell's deepest corners.
const CORNERS: usize = 10;
/// Directions are tried along this many of its longest edges.
const EDGES: usize = 10;

struct Cell {
    shape: Polygon,
    /// In different directions, cheapest first; never none.
    sweeps: Vec<Sweep>,
    /// Its best cut, and the lanes that this saves.
    cut: Option<(Vec<Polygon>, f64)>,
}

/// Different sets of lanes over the ground: uncut in a few directions, and after each cut.
pub(super) fn layouts(
    ground: &MultiPolygon,
    room: &MultiPolygon,
    prices: Prices,
) -> Result<Vec<Vec<Lane>>, CoverageError> {
    let cell = |shape: Polygon| Cell::new(shape, room, prices).ok_or(CoverageError::TooLarge);
    let light = ground.iter().map(|part| lighter(part, prices.swath_m / 20.0));
    let mut cells = light.map(cell).collect::<Result<Vec<_>, _>>()?;
    let layout = |cells: &[Cell], rank: usize| -> Vec<Lane> {
        let sweeps = cells.iter().filter_map(|it| it.sweeps.get(rank).or(it.sweeps.first()));
        sweeps.flat_map(|sweep| sweep.lanes.clone()).collect()
    };
    let mut layouts: Vec<_> = (0..RANKS).map(|rank| layout(&cells, rank)).collect();
    for _ in 0..MAX_CUTS {
        let saving = |cell: &Cell| cell.cut.as_ref().map_or(0.0, |cut| cut.1);
        cells.sort_by(|a, b| saving(a).total_cmp(&saving(b)));
        let Some((parts, _)) = cells.pop().and_then(|cell| cell.cut) else { break };
        cells.extend(parts.into_iter().map(cell).collect::<Result<Vec<_>, _>>()?);
        layouts.push(layout(&cells, 0));
    }
    layouts.dedup();
    Ok(layouts)
}

impl Cell {
    fn new(shape: Polygon, room: &MultiPolygon, prices: Prices) -> Option<Self> {
        let (whole, directions) = (MultiPolygon::from(shape.clone()), directions(&shape, prices));
        let sweep = |direction| sweep::across(&whole, room, direction, prices);
        let mut sweeps: Vec<_> =
            directions.into_iter().take(DIRECTIONS).filter_map(sweep).collect();
        sweeps.sort_by(|a, b| a.cost_m.total_cmp(&b.cost_m));
        let mut cell = Self { shape, sweeps, cut: None };
        if cell.sweeps.first()?.lanes.len() > 3 {
            cell.cut = best_cut(&cell.shape, prices.swath_m);
        }
        Some(cell)
    }
}

/// A part that is thinner than the tolerance stays as it is.
fn lighter(shape: &Polygon, tolerance_m: f64) -> Polygon {
    let light = shape.simplify(tolerance_m);
    if light.unsigned_area() > 0.9 * shape.unsigned_area() { light } else { shape.clone() }
}

fn sides(shape: &Polygon) -> Vec<Coord> {
    let mut sides: Vec<_> = rings(shape).flat_map(|it| it.lines()).map(|it| it.delta()).collect();
    sides.sort_by(|&a, &b| dot(b, b).total_cmp(&dot(a, a)));
    sides
}

fn travel_m(sides: &[Coord], direction: Coord) -> f64 {
    sides.iter().map(|&side| cross(direction, side).abs()).sum()
}

/// The least travel, and its direction. That is always along an edge, and nearly always a long one.
fn least_travel(shape: &Polygon) -> (f64, Coord) {
    let sides = sides(shape);
    let along = sides.iter().take(EDGES).map(|&side| (travel_m(&sides, unit(side)), unit(side)));
    along.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, heading(0.0)))
}

/// Directions to lay lanes in, those with the fewest lanes first.
fn directions(shape: &Polygon, prices: Prices) -> Vec<Coord> {
    const AROUND: u32 = 12;
    let (all, coarse) = (sides(shape), sides(&lighter(shape, prices.swath_m / 3.0)));
    let around = (0..AROUND).map(|step| heading(PI * f64::from(step) / f64::from(AROUND)));
    let mut directions: Vec<Coord> = Vec::new();
    for (direction, apart) in
        (coarse.iter().take(EDGES).map(|&it| (unit(it), 0.01))).chain(around.map(|it| (it, 0.1)))
    {
        if directions.iter().all(|&other| cross(other, direction).abs() > apart) {
            directions.push(direction);
        }
    }
    directions.sort_by(|&a, &b| travel_m(&all, a).total_cmp(&travel_m(&all, b)));
    directions
}

/// Lines to cut along: from each deep corner, along its edges and along the best direction.
fn knives(shape: &Polygon, direction: Coord, swath_m: f64) -> Vec<(Coord, Coord)> {
    let coarse = lighter(shape, swath_m / 2.0);
    let mut corners = Vec::new();
    for ring in rings(&coarse) {
        let pairs = ring.lines().zip(ring.lines().skip(1).chain(ring.lines().take(1)));
        corners.extend(pairs.map(|(before, after)| (before.end, before.delta(), after.delta())));
    }
    corners.retain(|&(_, before, after)| cross(before, after) < 0.0);
    corners.sort_by(|a, b| cross(a.1, a.2).total_cmp(&cross(b.1, b.2)));
    let mut knives: Vec<(Coord, Coord)> = Vec::new();
    for (at, before, after) in corners.into_iter().take(CORNERS) {
        for along in [unit(before), unit(after), direction] {
            let is_same = |&(other_at, other): &(Coord, Coord)| {
                cross(other, along).abs() < 0.02
                    && cross(other, at - other_at).abs() < swath_m / 4.0
            };
            if !knives.iter().any(is_same) {
                knives.push((at, along));
            }
        }
    }
    knives
}

fn best_cut(shape: &Polygon, swath_m: f64) -> Option<(Vec<Polygon>, f64)> {
    let (whole_m, direction) = least_travel(shape);
    let is_large = |part: &Polygon| part.unsigned_area() > swath_m * swath_m / 4.0;
    let mut best: Option<(Vec<Polygon>, f64)> = None;
    for (at, along) in knives(shape, direction, swath_m) {
        let axes = Axes(along);
        let ((low, high), y) = (axes.bounds(shape.coords_iter()), axes.local(at).y);
        let half = |far_y: f64| {
            let (left, right) = (low.x - 1.0, high.x + 1.0);
            let corners = [(left, y), (right, y), (right, far_y), (left, far_y)];
            let half =
                Polygon::new(corners.iter().map(|it| axes.world(it.0, it.1)).collect(), vec![]);
            shape.intersection(&half)
        };
        let parts = half(low.y - 1.0).into_iter().chain(half(high.y + 1.0));
        let parts: Vec<_> = parts.filter(is_large).collect();
        // The knife may cut in several places, of which perhaps only one pays.
        let mut choices = vec![parts.clone()];
        if parts.len() > 2 {
            let turned = parts.iter().filter(|it| cross(least_travel(it).1, direction).abs() > 0.2);
            choices.extend(turned.map(|part| {
                let rest = shape.difference(&part.buffer(0.01));
                rest.into_iter().filter(is_large).chain([part.clone()]).collect()
            }));
        }
        for parts in choices.into_iter().filter(|parts| parts.len() > 1) {
            let saved_m = whole_m - parts.iter().map(|it| least_travel(it).0).sum::<f64>();
            let lanes = saved_m / (2.0 * swath_m) - 0.1 * (parts.len() - 1) as f64;
            if lanes > best.as_ref().map_or(0.0, |it| it.1) {
                best =
                    Some((parts.iter().map(|it| it.orient(Direction::Default)).collect(), lanes));
            }
        }
    }
    best
}
