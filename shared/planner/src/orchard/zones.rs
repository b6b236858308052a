//! Zones for a map that has only rows.

use geo::algorithm::buffer::{BufferStyle, LineCap, LineJoin};
use geo::{Buffer, ConvexHull, Coord, LineString, MultiPolygon, Polygon, Simplify, unary_union};

use super::alley::{axis, neighbours};

/// Corners are cut off where a sharp one would reach far beyond the ground that is meant.
const MITRE_RAD: f64 = 1.0;

/// The crowns of the rows, and the alleys between them.
pub fn trees_between(rows: &[Vec<Coord>], canopy_m: f64) -> MultiPolygon {
    let style = || BufferStyle::new(canopy_m / 2.0).line_join(LineJoin::Miter(MITRE_RAD));
    let crowns = rows.iter().flat_map(|row| {
        LineString::new(row.clone()).buffer_with_style(style().line_cap(LineCap::Square))
    });
    let alleys = neighbours(rows).into_iter().flat_map(|[a, b]| {
        let mut back = rows[b].clone();
        if (axis(&rows[a]).yaw_rad - axis(&back).yaw_rad).cos() > 0.0 {
            back.reverse();
        }
        let outline = LineString::new([rows[a].clone(), back].concat());
        Polygon::new(outline, Vec::new()).buffer_with_style(style())
    });
    unary_union(&Vec::from_iter(crowns.chain(alleys))).simplify(0.01)
}

/// Each block of trees, with a width of ground all round it.
pub fn headland_around(trees: &MultiPolygon, width_m: f64) -> MultiPolygon {
    let style = || BufferStyle::new(width_m).line_join(LineJoin::Miter(MITRE_RAD));
    let blocks = trees.iter().flat_map(|block| block.convex_hull().buffer_with_style(style()));
    unary_union(&Vec::from_iter(blocks)).simplify(0.01)
}
