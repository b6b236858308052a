//! A rough outline that can be clipped in a microsecond, to compare many cuts before making one.

use geo::orient::Direction;
use geo::{Coord, MultiPolygon, Orient, Polygon, Simplify};
use headland_geometry::distance_m;

/// Halving a range so often places a cut to within a hundred-thousandth of the ground's length.
const HALVINGS: usize = 17;

/// The side of a line on which `normal · point <= limit`.
#[derive(Debug, Clone, Copy)]
pub struct Side {
    pub normal: Coord,
    pub limit: f64,
}

impl Side {
    fn beyond_m(self, at: Coord) -> f64 {
        self.normal.x * at.x + self.normal.y * at.y - self.limit
    }
}

/// Rings that are not closed, outer ones anticlockwise and holes clockwise.
#[derive(Debug, Clone, Default)]
pub struct Sketch(Vec<Vec<Coord>>);

impl Sketch {
    pub fn of(ground: &MultiPolygon, tolerance_m: f64) -> Self {
        let rough = ground.orient(Direction::Default).simplify(tolerance_m);
        let rings = rough.iter().flat_map(|it| it.interiors().iter().chain([it.exterior()]));
        Self(rings.map(|ring| ring.coords().skip(1).copied().collect()).collect())
    }

    /// By Sutherland and Hodgman. Parts that come loose stay joined along the cut, which leaves the
    /// area right, and makes the outline of such a cut long.
    pub fn clipped(&self, side: Side) -> Self {
        let clip = |ring: &Vec<Coord>| {
            let mut kept = Vec::with_capacity(ring.len() + 2);
            for (from, to) in edges(ring) {
                let (before, after) = (side.beyond_m(from), side.beyond_m(to));
                if before <= 0.0 {
                    kept.push(from);
                }
                if (before <= 0.0) != (after <= 0.0) {
                    kept.push(from + (to - from) * (before / (before - after)));
                }
            }
            kept
        };
        Self(self.0.iter().map(clip).filter(|ring| ring.len() > 2).collect())
    }

    /// The side with this normal that holds so much of it.
    pub fn side_holding(&self, normal: Coord, area_m2: f64) -> Side {
        let reaches = self.0.iter().flatten().map(|&at| Side { normal, limit: 0.0 }.beyond_m(at));
        let widen = |(low, high): (f64, f64), it: f64| (low.min(it), high.max(it));
        let (mut low, mut high) = reaches.fold((f64::MAX, f64::MIN), widen);
        for _ in 0..HALVINGS {
            let limit = low / 2.0 + high / 2.0;
            let is_short = self.clipped(Side { normal, limit }).area_m2() < area_m2;
            *(if is_short { &mut low } else { &mut high }) = limit;
        }
        Side { normal, limit: high }
    }

    pub fn area_m2(&self) -> f64 {
        self.edges().map(|(a, b)| a.x * b.y - a.y * b.x).sum::<f64>() / 2.0
    }

    pub fn outline_m(&self) -> f64 {
        self.edges().map(|(a, b)| distance_m(a, b)).sum()
    }

    pub fn centre(&self) -> Option<Coord> {
        let moments = self.edges().map(|(a, b)| (a + b) * (a.x * b.y - a.y * b.x));
        let area_m2 = Some(self.area_m2()).filter(|&it| it > 0.0)?;
        Some(moments.fold(Coord::zero(), |sum, it| sum + it) / (6.0 * area_m2))
    }

    /// Each ring as a polygon, which is right for a sketch with no holes.
    pub fn to_polygons(&self) -> MultiPolygon {
        self.0.iter().map(|ring| Polygon::new(ring.clone().into(), Vec::new())).collect()
    }

    fn edges(&self) -> impl Iterator<Item = (Coord, Coord)> {
        self.0.iter().flat_map(|ring| edges(ring))
    }
}

fn edges(ring: &[Coord]) -> impl Iterator<Item = (Coord, Coord)> {
    ring.iter().copied().zip(ring.iter().skip(1).chain(ring.first()).copied())
}
