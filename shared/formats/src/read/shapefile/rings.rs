//! Tells holes from outer rings by where they lie, since programs ignore the rule on winding.

use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::{Area, Coord, LineString, Polygon};
use headland_geometry::LatLon;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// Corners of a ring that are tried against another.
const SAMPLES: usize = 5;

type Ring = Vec<LatLon>;

/// The polygons of one shape in file order, each with its outer ring first. Nothing, if that takes
/// more tests than are left.
pub(super) fn polygons(mut rings: Vec<Ring>, tests_left: &mut usize) -> Option<Vec<Vec<Ring>>> {
    rings.retain(|ring| !ring.is_empty());
    if rings.len() == 1 {
        return Some(vec![rings]);
    }
    let flat = |ring: &Ring| ring.iter().map(|at| (at.lon, at.lat)).collect::<LineString>();
    let shapes: Vec<Polygon> = rings.iter().map(|ring| Polygon::new(flat(ring), vec![])).collect();
    let areas: Vec<f64> = shapes.iter().map(Area::signed_area).collect();
    let mut by_size: Vec<usize> = (0..rings.len()).collect();
    by_size.sort_by(|&a, &b| areas[b].abs().total_cmp(&areas[a].abs()));
    let bounds = |ring: usize| AABB::from_points(&shapes[ring].exterior().0);
    let boxes = by_size.iter().enumerate();
    let boxes =
        boxes.map(|(rank, &ring)| GeomWithData::new(Rectangle::from_aabb(bounds(ring)), rank));
    let tree: RTree<GeomWithData<Rectangle<Coord>, usize>> = RTree::bulk_load(boxes.collect());

    let mut outer_of: Vec<Option<usize>> = vec![None; rings.len()];
    for (rank, &ring) in by_size.iter().enumerate() {
        let near = tree.locate_in_envelope_intersecting(bounds(ring));
        let mut larger: Vec<usize> = near.map(|other| other.data).collect();
        *tests_left = tests_left.checked_sub(larger.len() * 100)?;
        larger.retain(|&other| other < rank);
        larger.sort_unstable();
        for other in larger.into_iter().rev().map(|other| by_size[other]) {
            *tests_left = tests_left.checked_sub(rings[other].len() * SAMPLES)?;
            let is_opposed = areas[ring] * areas[other] < 0.0;
            if lies_in(shapes[ring].exterior(), shapes[other].exterior(), is_opposed) {
                // A ring inside a hole is an island, and so a polygon of its own.
                outer_of[ring] = outer_of[other].is_none().then_some(other);
                break;
            }
        }
    }
    let mut polygons: Vec<Vec<Ring>> = vec![Vec::new(); rings.len()];
    for (index, ring) in rings.into_iter().enumerate() {
        match outer_of[index] {
            Some(outer) => polygons[outer].push(ring),
            None => polygons[index].insert(0, ring),
        }
    }
    polygons.retain(|polygon| !polygon.is_empty());
    Some(polygons)
}

/// A ring wound against the other was meant as its hole, even if it strays over the edge.
fn lies_in(ring: &LineString, other: &LineString, is_opposed: bool) -> bool {
    let samples = ring.coords().step_by(ring.0.len().div_ceil(SAMPLES));
    let places: Vec<CoordPos> = samples.map(|&at| coord_pos_relative_to_ring(at, other)).collect();
    let is_within = !places.contains(&CoordPos::Outside);
    is_within || is_opposed && places.contains(&CoordPos::Inside)
}
