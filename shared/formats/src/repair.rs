//! Makes one valid polygon of each polygon as it was drawn.
//!
//! One in, one out: numbers in mission files stay right, and no ground is lost. Where a crossing
//! leaves several lobes, they are tied together by necks far too narrow to drive through.

use std::collections::BTreeSet;

use geo::bool_ops::FillRule;
use geo::line_intersection::{LineIntersection, line_intersection};
use geo::orient::Direction;
use geo::{Area, BooleanOps, Coord, Line, LineString, MultiPolygon, Orient, Polygon, Winding};
use headland_geometry::{LatLon, Pose, distance_m};
use rstar::primitives::GeomWithData;
use rstar::{RTree, RTreeObject};

use crate::content::wrap_deg;
use crate::error::counted;
use crate::limits;

const DEGREE_M: f64 = 111_195.0;
const HALF_NECK_M: f64 = 0.01;
/// Less than this is the rounding of points on a line.
const LEAST_AREA_M2: f64 = 1e-3;

pub(crate) struct Repair {
    pub outer: Vec<LatLon>,
    pub holes: Vec<Vec<LatLon>>,
    /// What was wrong, if it is worth a warning.
    pub remark: Option<String>,
}

/// Takes the outer ring, then the holes. An error says why nothing can be made of them.
pub(crate) fn repair(drawn: &[Vec<LatLon>]) -> Result<Repair, String> {
    let no_area = || "has no area; draw it with three or more corners".to_owned();
    let outer = drawn.first().and_then(|ring| closed(ring)).ok_or_else(no_area)?;
    let mut holes: Vec<_> = drawn[1..].iter().filter_map(|ring| closed(ring)).collect();
    let plane = Plane::around(outer[0]);
    let polygon = Polygon::new(plane.flat(&outer), holes.iter().map(|h| plane.flat(h)).collect());
    let contacts = Contacts::of(&polygon)?;
    let is_simple = contacts.crossings + contacts.touches == 0;
    let parts = if is_simple && holes.is_empty() { polygon.clone().into() } else { fill(&polygon) };
    let area_m2 = parts.unsigned_area();
    if area_m2 < LEAST_AREA_M2 {
        return Err(no_area());
    }
    if is_simple && matches!(&parts.0[..], [only] if only.interiors().len() == holes.len()) {
        let mut outer = outer;
        if polygon.exterior().is_cw() {
            outer.reverse();
        }
        for (hole, _) in holes.iter_mut().zip(polygon.interiors()).filter(|(_, h)| h.is_ccw()) {
            hole.reverse();
        }
        return Ok(Repair { outer, holes, remark: None });
    }
    let fault = match contacts.crossings {
        0 if is_simple => Some("has a hole that is outside it, or inside another".to_owned()),
        0 => None,
        crossings => Some(format!("crosses itself in {}", counted(crossings, "place"))),
    };
    let remark = fault.map(|fault| {
        format!("{fault}, and was repaired to {:.2} ha; check its outline", area_m2 / 1e4)
    });
    let whole = tie(parts).ok_or_else(no_area)?.orient(Direction::Default);
    let holes = whole.interiors().iter().map(|hole| plane.round(hole)).collect();
    Ok(Repair { outer: plane.round(whole.exterior()), holes, remark })
}

/// The ring closed and without repeated points, unless it has fewer than three corners.
fn closed(ring: &[LatLon]) -> Option<Vec<LatLon>> {
    let mut ring: Vec<LatLon> = ring.iter().chain(ring.first()).copied().collect();
    ring.dedup();
    (ring.len() > 3).then_some(ring)
}

/// Degrees scaled to about metres. A true projection would bend edges, and part those that touch.
struct Plane {
    origin: LatLon,
    lon_degree_m: f64,
}

impl Plane {
    fn around(origin: LatLon) -> Self {
        Self { origin, lon_degree_m: DEGREE_M * origin.lat.to_radians().cos().max(1e-3) }
    }

    fn flat(&self, ring: &[LatLon]) -> LineString {
        let flat = |at: &LatLon| Coord {
            x: wrap_deg(at.lon - self.origin.lon) * self.lon_degree_m,
            y: (at.lat - self.origin.lat) * DEGREE_M,
        };
        ring.iter().map(flat).collect()
    }

    fn round(&self, ring: &LineString) -> Vec<LatLon> {
        let round = |at: &Coord| LatLon {
            lat: (self.origin.lat + at.y / DEGREE_M).clamp(-90.0, 90.0),
            lon: wrap_deg(self.origin.lon + at.x / self.lon_degree_m),
        };
        ring.coords().map(round).collect()
    }
}

/// Where edges meet, other than neighbours at their common corner.
#[derive(Default)]
struct Contacts {
    crossings: usize,
    touches: usize,
}

impl Contacts {
    /// `geo`'s own validation compares all pairs of edges, which is too slow for surveyed fields.
    fn of(polygon: &Polygon) -> Result<Self, String> {
        let mut edges = Vec::new();
        for ring in std::iter::once(polygon.exterior()).chain(polygon.interiors()) {
            let (first, count) = (edges.len(), ring.lines().len());
            let edge = |(i, line)| GeomWithData::new(line, (first + i, first + (i + 1) % count));
            edges.extend(ring.lines().enumerate().map(edge));
        }
        let mut comparisons_left = edges.len().min(100_000) * limits::COMPARISONS_PER_EDGE;
        let tree: RTree<GeomWithData<Line, (usize, usize)>> = RTree::bulk_load(edges);
        let mut contacts = Self::default();
        for a in &tree {
            for b in tree.locate_in_envelope_intersecting(a.envelope()) {
                comparisons_left -= 1;
                if comparisons_left == 0 || contacts.crossings > limits::CROSSINGS {
                    return Err("is too tangled to repair; put its corners in order".to_owned());
                }
                let ((a_index, a_next), (b_index, b_next)) = (a.data, b.data);
                if a_index >= b_index {
                    continue;
                }
                let are_neighbours = a_next == b_index || b_next == a_index;
                match line_intersection(*a.geom(), *b.geom()) {
                    Some(LineIntersection::SinglePoint { .. }) if are_neighbours => {}
                    Some(meeting) if meeting.is_proper() => contacts.crossings += 1,
                    Some(_) => contacts.touches += 1,
                    None => {}
                }
            }
        }
        Ok(contacts)
    }
}

/// All that the outer ring winds around, less all that any hole does.
fn fill(polygon: &Polygon) -> MultiPolygon {
    let nothing = MultiPolygon::new(Vec::new());
    let inside = |ring: &LineString| {
        Polygon::new(ring.clone(), Vec::new()).union_with_fill_rule(&nothing, FillRule::NonZero)
    };
    let holes: MultiPolygon = polygon.interiors().iter().flat_map(inside).collect();
    let parts = inside(polygon.exterior()).difference_with_fill_rule(&holes, FillRule::NonZero);
    parts.into_iter().filter(|part| part.unsigned_area() >= LEAST_AREA_M2).collect()
}

/// Joins lobes at the corners that they share, and what is still apart at its nearest corner.
fn tie(mut parts: MultiPolygon) -> Option<Polygon> {
    let corners = |part: &Polygon| part.exterior().0[1..].to_vec();
    if parts.0.len() > 1 {
        let mut seen = BTreeSet::new();
        let shared = parts.iter().flat_map(corners);
        let shared = shared.filter(|at| !seen.insert((at.x.to_bits(), at.y.to_bits())));
        let knots: MultiPolygon = shared.map(|at| neck(at, at)).collect();
        parts = parts.union_with_fill_rule(&knots, FillRule::NonZero);
    }
    if let [first, rest @ ..] = &parts.0[..]
        && !rest.is_empty()
    {
        let mut tied = RTree::bulk_load(corners(first));
        let mut necks = Vec::new();
        for part in rest.iter().map(corners) {
            let gaps = part.iter().filter_map(|&at| Some((at, *tied.nearest_neighbor(at)?)));
            let gap = gaps.min_by(|a, b| distance_m(a.0, a.1).total_cmp(&distance_m(b.0, b.1)));
            necks.extend(gap.map(|(from, to)| neck(from, to)));
            part.into_iter().for_each(|at| tied.insert(at));
        }
        parts = parts.union_with_fill_rule(&MultiPolygon::new(necks), FillRule::NonZero);
    }
    parts.into_iter().max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))
}

fn neck(from: Coord, to: Coord) -> Polygon {
    let pose = Pose { at: from, yaw_rad: (to.y - from.y).atan2(to.x - from.x) };
    let (back, front, side) = (-HALF_NECK_M, distance_m(from, to) + HALF_NECK_M, HALF_NECK_M);
    let corners = [(back, -side), (front, -side), (front, side), (back, side)];
    Polygon::new(corners.into_iter().map(|(x, y)| pose.offset(x, y)).collect(), Vec::new())
}
