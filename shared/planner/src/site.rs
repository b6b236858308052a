//! The job's shapes, made valid and light enough to offset many times.

use geo::algorithm::buffer::{BufferStyle, LineJoin};
use geo::orient::Direction;
use geo::{
    Area, BooleanOps, BoundingRect, Buffer, Coord, CoordsIter, Intersects, LineString,
    MultiPolygon, Orient, Polygon, Rect, Simplify, unary_union,
};

use crate::dubins::ARC_STEP_RAD;
use crate::{Job, Machine, PlanError};

/// Detail finer than this is dropped from a boundary; the steering gap absorbs it.
const DETAIL_M: f64 = 0.02;
const MAX_ACROSS_M: f64 = 20_000.0;
const MAX_DRIVING_M: f64 = 10_000_000.0;

/// The ground of a job.
#[derive(Debug, Clone)]
pub struct Site {
    /// Everything inside the outer ring.
    pub outline: MultiPolygon,
    pub obstacles: MultiPolygon,
    /// The outline without the obstacles.
    pub field: MultiPolygon,
    /// Where a footprint may be.
    pub allowed: MultiPolygon,
    /// The ground to treat, where that is not the whole field.
    pub weeds: Option<MultiPolygon>,
    pub margin_m: f64,
}

impl Site {
    pub fn of(job: &Job) -> Result<Self, PlanError> {
        let bounds = job.field.bounding_rect().ok_or(PlanError::EmptyField)?;
        if bounds.width().max(bounds.height()) > MAX_ACROSS_M {
            return Err(PlanError::TooLarge);
        }
        let outline = enclosed(job.field.exterior());
        // Clipping rounds to a grid that spans its inputs, which far polygons would coarsen.
        let margin = Coord { x: job.margin_m, y: job.margin_m };
        let reach = Rect::new(bounds.min() - margin, bounds.max() + margin);
        let holes = job.field.interiors().iter();
        let holes: Vec<_> = holes
            .filter(|ring| Polygon::new((*ring).clone(), vec![]).intersects(&reach))
            .map(enclosed)
            .collect();
        let obstacles = unary_union(&holes);
        let field = outline.difference(&obstacles);
        let widest_m = job.machines.iter().map(Machine::swath_m).fold(0.0, f64::max);
        match field.unsigned_area() {
            area_m2 if area_m2 < 0.01 => return Err(PlanError::EmptyField),
            area_m2 if area_m2 / widest_m > MAX_DRIVING_M => return Err(PlanError::TooLarge),
            _ => {}
        }
        let weeds = job.treat.as_ref().map(|treat| {
            let near = treat.iter().filter(|patch| patch.intersects(&bounds));
            let patches: Vec<_> = near.map(|patch| patch.orient(Direction::Default)).collect();
            unary_union(&patches).intersection(&field)
        });
        if weeds.as_ref().is_some_and(|weeds| weeds.unsigned_area() < 1e-3) {
            return Err(PlanError::NothingToTreat);
        }
        let allowed = grown(&outline, job.margin_m).difference(&obstacles);
        Ok(Self { outline, obstacles, field, allowed, weeds, margin_m: job.margin_m })
    }

    /// The ground to treat.
    pub fn target(&self) -> &MultiPolygon {
        self.weeds.as_ref().unwrap_or(&self.field)
    }

    /// The part of the site that lies in a zone. Machines may still drive on all of it.
    pub fn within(&self, zone: &Polygon) -> Self {
        let part = |shape: &MultiPolygon| shape.intersection(zone).orient(Direction::Default);
        Self {
            outline: part(&self.outline),
            field: part(&self.field),
            weeds: self.weeds.as_ref().map(part),
            ..self.clone()
        }
    }

    /// The same site with more to drive around. The ground under that stays a target.
    pub fn obstructed_by(&self, shape: &MultiPolygon) -> Self {
        if shape.0.is_empty() {
            return self.clone();
        }
        Self {
            obstacles: self.obstacles.union(shape),
            allowed: self.allowed.difference(shape),
            ..self.clone()
        }
    }
}

/// A shape grown on all sides, or shrunk by a negative distance. Outer rings run anticlockwise.
///
/// A ragged edge offset far in one go crosses itself a quadratic number of times. Each stage
/// here smooths the edge for the next, longer one.
pub fn grown(shape: &MultiPolygon, by_m: f64) -> MultiPolygon {
    let is_ragged = |shape: &MultiPolygon| shape.coords_count() > 1000;
    let offset = |shape: &MultiPolygon, by_m: f64| {
        shape.buffer_with_style(BufferStyle::new(by_m).line_join(LineJoin::Round(ARC_STEP_RAD)))
    };
    let lighter = |polygon: &Polygon| {
        let ring = |ring: &LineString| simplified(ring, DETAIL_M / 4.0);
        Polygon::new(ring(polygon.exterior()), polygon.interiors().iter().map(ring).collect())
    };
    let (mut shape, mut left_m, mut stage_m) = (shape.orient(Direction::Default), by_m, 0.25);
    while is_ragged(&shape) && left_m.abs() > 2.0 * stage_m {
        shape = offset(&shape, stage_m.copysign(by_m)).iter().map(lighter).collect();
        left_m -= stage_m.copysign(by_m);
        stage_m *= 3.0;
    }
    if left_m == 0.0 || shape.0.is_empty() {
        return shape;
    }
    offset(&shape, left_m).orient(Direction::Default)
}

/// The inside of a ring, even of one that touches or crosses itself.
fn enclosed(ring: &LineString) -> MultiPolygon {
    let polygon = Polygon::new(simplified(ring, DETAIL_M), Vec::new());
    polygon.union(&MultiPolygon::empty()).orient(Direction::Default)
}

/// A ring without detail finer than a tolerance. It is done in short runs, as the simplification
/// of a zigzag takes quadratic time and a stack as deep as the run is long.
pub fn simplified(ring: &LineString, tolerance_m: f64) -> LineString {
    const RUN: usize = 500;
    let runs = (0..ring.0.len())
        .step_by(RUN)
        .map(|first| LineString::from(ring.0[first..ring.0.len().min(first + RUN + 1)].to_vec()));
    let mut points: Vec<Coord> = runs.flat_map(|run| run.simplify(tolerance_m)).collect();
    points.dedup();
    // A post that is thinner than the tolerance must not vanish.
    if points.len() < 4 { ring.clone() } else { points.into() }
}
