//! What is left of a field once a margin is kept from its edges.

use geo::algorithm::buffer::{BufferStyle, LineJoin};
use geo::orient::Direction;
use geo::{
    Area, BooleanOps, Buffer, LineString, MultiPolygon, Orient, Polygon, Simplify, unary_union,
};

/// Kept even in the narrowest place, so that rounding never puts a leg outside.
pub(crate) const LEAST_MARGIN_M: f64 = 0.1;

/// The inside of the outer ring without the holes, which may overlap it and each other.
pub(crate) fn enclosed(boundary: &Polygon) -> MultiPolygon {
    let inside = |ring: &LineString| {
        let filled = Polygon::new(ring.clone(), Vec::new()).union(&MultiPolygon::empty());
        filled.orient(Direction::Default)
    };
    let holes: Vec<_> = boundary.interiors().iter().map(inside).collect();
    inside(boundary.exterior()).difference(&unary_union(&holes)).orient(Direction::Default)
}

/// The area without its margin. The margin narrows in necks and spits that it would close.
///
/// Detail finer than `detail_m` is dropped, always by giving up room.
pub(crate) fn within(area: &MultiPolygon, margin_m: f64, detail_m: f64) -> MultiPolygon {
    let shrunk = |by_m: f64, detail_m: f64| {
        let coarse = grown(&lighter(area, detail_m / 4.0), -by_m - 1.25 * detail_m);
        lighter(&coarse, detail_m).union(&MultiPolygon::empty())
    };
    let mut room = shrunk(margin_m, detail_m);
    let reach_m = 3.0 * (margin_m + detail_m);
    let mut narrower_m = margin_m;
    while narrower_m > LEAST_MARGIN_M {
        narrower_m = (narrower_m / 3.0).max(LEAST_MARGIN_M);
        let wider = shrunk(narrower_m, detail_m * narrower_m / margin_m);
        let surrounds: Vec<_> = room.iter().map(|it| grown(&it.clone().into(), reach_m)).collect();
        let mut narrows = vec![grown(&wider.difference(&unary_union(&surrounds)), 1.5 * reach_m)];
        for (index, one) in surrounds.iter().enumerate() {
            narrows.extend(surrounds[..index].iter().map(|other| one.intersection(other)));
        }
        narrows.retain(|it| !it.0.is_empty());
        if narrows.is_empty() {
            break;
        }
        room = room.union(&wider.intersection(&unary_union(&narrows)));
    }
    room.into_iter().filter(|part| part.unsigned_area() > 0.01).collect()
}

/// Grown on all sides, or shrunk by a negative distance. Corners stay corners, as each one that is
/// added costs a turn.
pub(crate) fn grown(shape: &MultiPolygon, by_m: f64) -> MultiPolygon {
    if shape.0.is_empty() {
        return shape.clone();
    }
    let style = BufferStyle::new(by_m).line_join(LineJoin::Miter(1.0));
    shape.orient(Direction::Default).buffer_with_style(style).orient(Direction::Default)
}

fn lighter(shape: &MultiPolygon, tolerance_m: f64) -> MultiPolygon {
    // In short runs, as simplifying a zigzag takes a stack as deep as the run is long.
    const RUN: usize = 500;
    let ring = |ring: &LineString| {
        let runs = (0..ring.0.len()).step_by(RUN).map(|first| {
            LineString::from(ring.0[first..ring.0.len().min(first + RUN + 1)].to_vec())
        });
        let mut points: Vec<_> = runs.flat_map(|run| run.simplify(tolerance_m)).collect();
        points.dedup();
        // A mast that is thinner than the tolerance must not vanish.
        if points.len() < 4 { ring.clone() } else { points.into() }
    };
    let polygon =
        |it: &Polygon| Polygon::new(ring(it.exterior()), it.interiors().iter().map(ring).collect());
    shape.iter().map(polygon).collect()
}
