//! How far an orchard sprayer reaches: to the row beside it, however wide the machine.

use geo::Vector2DOps;
use headland_geometry::{Coord, Frame};
use headland_protocol::orchard::Map;
use rstar::primitives::Line;
use rstar::{AABB, RTree};

/// No sprayer reaches a row that is further to its side.
const REACH_M: f64 = 6.0;

pub struct Rows {
    pieces: RTree<Line<[f64; 2]>>,
    /// A crown reaches this far beyond the last trunk.
    overhang_m: f64,
}

impl Rows {
    pub fn of(map: &Map, frame: &Frame) -> Self {
        let ends = map.rows.iter().flat_map(|row| row.windows(2));
        let pieces = ends.map(|ends| {
            let [from, to] = [ends[0], ends[1]].map(|at| frame.to_local(at).into());
            Line::new(from, to)
        });
        Self { pieces: RTree::bulk_load(pieces.collect()), overhang_m: map.canopy_m / 2.0 }
    }

    /// To the nearest row within reach, in the direction of a unit vector.
    pub fn away_m(&self, from: Coord, towards: Coord) -> Option<f64> {
        let corner = Coord { x: 1.0, y: 1.0 } * (REACH_M + self.overhang_m);
        let near = AABB::from_corners((from - corner).into(), (from + corner).into());
        let meet = |piece: &Line<[f64; 2]>| {
            let (start, end) = (Coord::from(piece.from), Coord::from(piece.to));
            let (along, off) = ((end - start).try_normalize()?, start - from);
            let skew = towards.wedge_product(along);
            let (away_m, along_m) =
                (off.wedge_product(along) / skew, off.wedge_product(towards) / skew);
            let stretch_m = -self.overhang_m..=(end - start).magnitude() + self.overhang_m;
            ((0.0..=REACH_M).contains(&away_m) && stretch_m.contains(&along_m)).then_some(away_m)
        };
        self.pieces.locate_in_envelope_intersecting(near).filter_map(meet).reduce(f64::min)
    }
}
