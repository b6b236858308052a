//! The edges of a shape, indexed for questions about points and legs.

use geo::{Coord, Line, MultiPolygon};
use headland_geometry::distance_m;
use rstar::{AABB, RTree, RTreeObject, SelectionFunction};

type Envelope = <Line as RTreeObject>::Envelope;

#[derive(Debug)]
pub(crate) struct Walls {
    edges: RTree<Line>,
}

impl Walls {
    pub fn of(shape: &MultiPolygon) -> Self {
        let rings = shape.iter().flat_map(|it| it.interiors().iter().chain([it.exterior()]));
        let edges = rings.flat_map(|ring| ring.lines()).filter(|edge| edge.start != edge.end);
        Self { edges: RTree::bulk_load(edges.collect()) }
    }

    /// Counts the edges due east of the point.
    pub fn enclose(&self, at: Coord) -> bool {
        if !is_finite(at) {
            return false;
        }
        let ray = AABB::from_corners(at.into(), (f64::MAX, at.y).into());
        let crossed = self.edges.locate_in_envelope_intersecting(ray).filter(|edge| {
            let (start, end) = (edge.start, edge.end);
            (start.y > at.y) != (end.y > at.y)
                && (cross(end - start, at - start) > 0.0) == (end.y > start.y)
        });
        crossed.count() % 2 == 1
    }

    /// Whether a leg meets an edge.
    pub fn block(&self, from: Coord, to: Coord) -> bool {
        let leg = Meeting { from, to, bounds: AABB::from_corners(from.into(), to.into()) };
        self.edges.locate_with_selection_function(leg).next().is_some()
    }

    /// The closest point of each edge, nearest first.
    pub fn nearest(&self, at: Coord) -> impl Iterator<Item = Coord> {
        let edges = is_finite(at).then(|| self.edges.nearest_neighbor_iter(at.into()));
        edges.into_iter().flatten().map(move |edge| {
            let (along, offset) = (edge.delta(), at - edge.start);
            let share = (offset.x * along.x + offset.y * along.y)
                / distance_m(edge.start, edge.end).powi(2);
            edge.start + along * share.clamp(0.0, 1.0)
        })
    }
}

/// Selects the edges that a leg meets, and opens only the boxes that it passes through.
struct Meeting {
    from: Coord,
    to: Coord,
    bounds: Envelope,
}

impl SelectionFunction<Line> for Meeting {
    fn should_unpack_parent(&self, envelope: &Envelope) -> bool {
        let (low, high, along) = (envelope.lower().0, envelope.upper().0, self.to - self.from);
        let half = (high - low) / 2.0;
        let reach = (along.x * half.y).abs() + (along.y * half.x).abs();
        rstar::Envelope::intersects(envelope, &self.bounds)
            && cross(along, low + half - self.from).abs() <= reach + 1e-6
    }

    fn should_unpack_leaf(&self, edge: &Line) -> bool {
        let is_left = |from: Coord, to: Coord, at: Coord| cross(to - from, at - from) > 0.0;
        is_left(self.from, self.to, edge.start) != is_left(self.from, self.to, edge.end)
            && is_left(edge.start, edge.end, self.from) != is_left(edge.start, edge.end, self.to)
    }
}

pub(crate) fn cross(a: Coord, b: Coord) -> f64 {
    a.x * b.y - a.y * b.x
}

/// Far enough from overflow that products of coordinates are finite too.
pub(crate) fn is_finite(at: Coord) -> bool {
    at.x.abs() < 1e9 && at.y.abs() < 1e9
}
