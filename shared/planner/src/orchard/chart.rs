//! An orchard's map in local metres, indexed for many small questions.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{
    BooleanOps, Buffer, Contains, Coord, LineString, LinesIter, MultiPolygon, Polygon, unary_union,
};
use headland_geometry::{Footprint, Frame, LatLon, Pose, Rectangle, distance_m};
use headland_protocol::orchard::{Map, Zone, ZoneKind};
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};

use crate::path::seen_from;

/// A row further to the side than this is out of a sprayer's reach.
const REACH_M: f64 = 6.0;

/// The gap kept from the edge of the zones, where a fence may stand.
const EDGE_GAP_M: f64 = 0.7;

/// Zones that were drawn to meet leave slivers up to twice this wide between them.
const SEAM_M: f64 = 0.25;

/// The tangent of the largest angle between two lines that count as side by side.
const PARALLEL: f64 = 0.45;

/// As seen from the driver's seat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The side of the first section.
    Left,
    /// The side of the last.
    Right,
}

impl Side {
    /// Left, then right.
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// 1 for left, and -1 for right.
    pub fn sign(self) -> f64 {
        if self == Self::Left { 1.0 } else { -1.0 }
    }
}

/// Straight pieces, each with the number of the line that it is part of.
pub(super) struct Segments(RTree<GeomWithData<Line<[f64; 2]>, usize>>);

impl Segments {
    pub fn of(lines: &[Vec<Coord>]) -> Self {
        let pieces = lines.iter().enumerate().flat_map(|(number, line)| {
            let piece = |ends: &[Coord]| Line::new(ends[0].into(), ends[1].into());
            line.windows(2).map(move |ends| GeomWithData::new(piece(ends), number))
        });
        Self(RTree::bulk_load(pieces.collect()))
    }

    /// At least those within a distance of a point.
    pub fn near(&self, at: Coord, m: f64) -> impl Iterator<Item = (usize, [Coord; 2])> + '_ {
        let around = AABB::from_corners([at.x - m, at.y - m], [at.x + m, at.y + m]);
        let found = self.0.locate_in_envelope_intersecting(around);
        found.map(|it| (it.data, [it.geom().from.into(), it.geom().to.into()]))
    }

    /// The nearest line abeam of a pose that runs its way, with its distance. A line counts as
    /// `beyond_m` longer at each end.
    pub fn abeam(&self, pose: Pose, side: Side, m: f64, beyond_m: f64) -> Option<(usize, f64)> {
        let forward = pose.forward();
        let crossings = self.near(pose.at, m).filter_map(|(number, ends)| {
            let [a, b] = ends.map(|end| seen_from(pose.at, forward, end));
            let slope = (b.y - a.y) / (b.x - a.x);
            let away_m = side.sign() * (a.y - a.x * slope);
            let spans = a.x.min(b.x) <= beyond_m && a.x.max(b.x) >= -beyond_m;
            (spans && slope.abs() < PARALLEL && away_m > 0.01 && away_m <= m)
                .then_some((number, away_m))
        });
        crossings.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn touch(&self, part: &Rectangle, gap_m: f64) -> bool {
        let reach_m = part.half_length_m.hypot(part.half_width_m) + gap_m;
        self.near(part.centre, reach_m).any(|(_, ends)| part.is_within(&stick(ends), gap_m))
    }
}

/// A segment as a rectangle of no width.
pub(super) fn stick([a, b]: [Coord; 2]) -> Rectangle {
    let length_m = distance_m(a, b);
    Rectangle {
        centre: (a + b) / 2.0,
        forward: if length_m > 0.0 { (b - a) / length_m } else { Coord { x: 1.0, y: 0.0 } },
        half_length_m: length_m / 2.0,
        half_width_m: 0.0,
    }
}

/// Rows and zones, and the ground that a tractor may use.
pub struct Chart {
    rows: Vec<Vec<Coord>>,
    trunks: Segments,
    canopy_m: f64,
    /// In the order of precedence.
    zones: Vec<(ZoneKind, IntervalTreeMultiPolygon<f64>)>,
    ground: IntervalTreeMultiPolygon<f64>,
    edges: Segments,
}

impl Chart {
    /// A tractor may use every zone, but not the `obstacles`, which are rings.
    pub fn new(map: &Map, obstacles: &[Vec<LatLon>], frame: &Frame) -> Self {
        let local = |line: &Vec<LatLon>| Vec::from_iter(line.iter().map(|&it| frame.to_local(it)));
        let polygon = |rings: &[Vec<LatLon>]| {
            let mut rings = rings.iter().map(|ring| LineString::new(local(ring)));
            let outer = rings.next().unwrap_or_else(LineString::empty);
            geo::Orient::orient(
                &Polygon::new(outer, rings.collect()),
                geo::orient::Direction::Default,
            )
        };
        let union = |is_wanted: &dyn Fn(&&Zone) -> bool| -> MultiPolygon {
            let zones = map.zones.iter().filter(is_wanted);
            unary_union(&Vec::from_iter(zones.map(|zone| polygon(&zone.rings))))
        };
        let of_kind = |kind| (kind, IntervalTreeMultiPolygon::new(&union(&|it| it.kind == kind)));
        let obstacles = Vec::from_iter(obstacles.chunks(1).map(polygon));
        let ground = union(&|_| true).buffer(SEAM_M).buffer(-SEAM_M);
        let ground = ground.difference(&unary_union(&obstacles));
        let edges = Vec::from_iter(ground.lines_iter().map(|edge| vec![edge.start, edge.end]));
        let rows = Vec::from_iter(map.rows.iter().map(local));
        Self {
            trunks: Segments::of(&rows),
            rows,
            canopy_m: map.canopy_m,
            zones: ZoneKind::ALL.into_iter().rev().map(of_kind).collect(),
            ground: IntervalTreeMultiPolygon::new(&ground),
            edges: Segments::of(&edges),
        }
    }

    /// Along the trunks.
    pub fn rows(&self) -> &[Vec<Coord>] {
        &self.rows
    }

    /// Across a row's crowns.
    pub fn canopy_m(&self) -> f64 {
        self.canopy_m
    }

    /// The zone that holds at a point.
    pub fn zone_at(&self, at: Coord) -> ZoneKind {
        let found = self.zones.iter().find(|(_, area)| area.contains(&at));
        found.map_or(ZoneKind::OpenField, |(kind, _)| *kind)
    }

    /// Whether a point is in a zone of trees.
    pub fn has_trees(&self, at: Coord) -> bool {
        self.zone_at(at).has_trees()
    }

    /// The distance to the trunks of the row that runs beside a pose.
    pub fn row_beside_m(&self, pose: Pose, side: Side) -> Option<f64> {
        self.trunks.abeam(pose, side, REACH_M, self.canopy_m / 2.0).map(|(_, away_m)| away_m)
    }

    /// Whether a sprayer at a pose would spray a row to one side, from and into a zone of trees.
    pub fn may_spray(&self, sprayer: Pose, side: Side) -> bool {
        let face = |row_m: f64| sprayer.offset(0.0, side.sign() * (row_m - self.canopy_m / 2.0));
        self.has_trees(sprayer.at)
            && self.row_beside_m(sprayer, side).is_some_and(|row_m| self.has_trees(face(row_m)))
    }

    /// Whether a point is within a distance of a row's crowns.
    pub fn is_by_crowns(&self, at: Coord, gap_m: f64) -> bool {
        self.trunks.touch(&stick([at, at]), self.canopy_m / 2.0 + gap_m)
    }

    /// Whether a footprint is well inside the zones, and a gap clear of every crown.
    pub fn has_room(&self, footprint: &Footprint, pose: Pose, gap_m: f64) -> bool {
        let is_hit = |part: &Rectangle| {
            self.trunks.touch(part, self.canopy_m / 2.0 + gap_m)
                || self.edges.touch(part, EDGE_GAP_M)
        };
        !footprint.at(pose).rectangles().any(is_hit) && self.ground.contains(&pose.at)
    }
}
