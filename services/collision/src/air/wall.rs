//! The shape of all that a drone may do: upright rectangles in the air.

use geo::{Distance, Euclidean, Line};
use headland_geometry::Coord;
use rstar::{AABB, RTreeObject};

/// A level line, between two heights. A leg has one height, and a climb has no length.
#[derive(Debug, Clone, Copy)]
pub(super) struct Wall {
    pub line: Line,
    pub low_m: f64,
    pub high_m: f64,
    /// How far to either side of the line the drone may be.
    pub beside_m: f64,
}

/// How far from where it should be a drone may fly.
#[derive(Debug, Clone, Copy)]
pub(super) struct Slack {
    pub beside_m: f64,
    pub above_m: f64,
}

impl Slack {
    /// Between two heights, in either order.
    pub fn wall(self, from: Coord, to: Coord, heights_m: [f64; 2]) -> Wall {
        Wall {
            line: Line::new(from, to),
            low_m: heights_m[0].min(heights_m[1]) - self.above_m,
            high_m: heights_m[0].max(heights_m[1]) + self.above_m,
            beside_m: self.beside_m,
        }
    }

    /// From the ground up.
    pub fn column(self, at: Coord, alt_m: f64) -> Wall {
        self.wall(at, at, [0.0, alt_m])
    }

    /// A way flown between two heights, and the descent at its end.
    pub fn way_down(self, way: &[Coord], heights_m: [f64; 2]) -> impl Iterator<Item = Wall> {
        let legs = way.windows(2).map(move |ends| self.wall(ends[0], ends[1], heights_m));
        legs.chain(way.last().map(|&end| self.column(end, heights_m[0].max(heights_m[1]))))
    }

    pub fn widened(self, by_m: f64) -> Self {
        Self { beside_m: self.beside_m + by_m, ..self }
    }
}

impl Wall {
    /// Whether two drones in these walls could be nearer than a limit.
    pub fn is_within(&self, other: &Self, limit_m: f64) -> bool {
        let above_m = (self.low_m - other.high_m).max(other.low_m - self.high_m).max(0.0);
        if above_m >= limit_m {
            return false;
        }
        let level_m = Euclidean.distance(&self.line, &other.line);
        (level_m - self.beside_m - other.beside_m).max(0.0).hypot(above_m) < limit_m
    }

    /// A box in the plane around all that is within a distance of it.
    pub fn surroundings(&self, within_m: f64) -> AABB<[f64; 2]> {
        let (Line { start, end }, reach_m) = (self.line, self.beside_m + within_m);
        AABB::from_corners(
            [start.x.min(end.x) - reach_m, start.y.min(end.y) - reach_m],
            [start.x.max(end.x) + reach_m, start.y.max(end.y) + reach_m],
        )
    }
}

impl RTreeObject for Wall {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        self.surroundings(0.0)
    }
}
