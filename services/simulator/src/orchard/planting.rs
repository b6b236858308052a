//! Where the trees and the fence stand, given the true map.

use geo::{Contains, LineString, Polygon};
use headland_geometry::{Coord, Frame, LatLon, Route};
use headland_protocol::orchard::{Map, ZoneKind};
use headland_protocol::sensing::Grove;
use headland_service::Random;
use rand::{RngExt, SeedableRng};

use super::chance::normal;
use super::world::{Disc, Tree};

/// The most places tried for trees, and for posts.
const MAX_PLACES: usize = 200_000;

/// From tree to tree, in widths of the canopy.
const DENSE_PITCH: f64 = 0.95;
const SPARSE_PITCH: f64 = 2.4;

/// How well a row was surveyed, and how well its trees were planted in line.
const SURVEY_M: f64 = 0.025;
const PLANTING_M: f64 = 0.05;

const FENCE_OUTSIDE_M: f64 = 0.8;
const POST_PITCH_M: f64 = 0.4;

/// A map in local metres.
pub struct Ground {
    /// With their numbers, from 1.
    rows: Vec<(usize, Route)>,
    zones: Vec<(ZoneKind, Polygon)>,
    canopy_m: f64,
}

impl Ground {
    pub fn new(map: &Map, frame: &Frame) -> Self {
        let local = |line: &Vec<LatLon>| line.iter().map(|&at| frame.to_local(at)).collect();
        let row = |(number, row)| {
            let points: LineString = local(row);
            Some((number, Route::through(points.0, 1.0).ok()?))
        };
        let zones = map.zones.iter().filter_map(|zone| {
            let mut rings = zone.rings.iter().map(local);
            Some((zone.kind, Polygon::new(rings.next()?, rings.collect())))
        });
        Self {
            rows: (1..).zip(&map.rows).filter_map(row).collect(),
            zones: zones.collect(),
            canopy_m: map.canopy_m,
        }
    }

    pub fn plant(&self, grove: &Grove) -> Vec<Tree> {
        let named = grove.felled.iter().copied().chain(grove.shifted.iter().map(|it| it.row));
        for number in named.filter(|&number| self.rows.iter().all(|row| row.0 != number)) {
            tracing::warn!("the grove names row {number}, which its map does not have");
        }
        let (mut trees, mut places) = (Vec::new(), 0);
        for (number, row) in self.rows.iter().filter(|row| !grove.felled.contains(&row.0)) {
            // Each row has its own stream, so felling one changes no other.
            let mut random = Random::seed_from_u64(u64::from(grove.seed) << 16 | *number as u64);
            let shifts = grove.shifted.iter().filter(|it| it.row == *number);
            let left_m = shifts.map(|it| it.left_m).sum::<f64>() + normal(&mut random, SURVEY_M);
            let mut next_m = Some(0.0);
            while let Some(along_m) = next_m {
                places += 1;
                if places > MAX_PLACES {
                    tracing::warn!("only the first {MAX_PLACES} trees of the orchard are grown");
                    return trees;
                }
                let place = row.pose_at(along_m);
                let kind = self.kind_at(place.at).filter(|kind| kind.has_trees());
                let is_sparse = kind == Some(ZoneKind::SparseTrees);
                let [ahead_m, aside_m] = [(); 2].map(|()| normal(&mut random, PLANTING_M));
                let tree = self.tree(place.offset(ahead_m, left_m + aside_m), &mut random);
                let is_missing = random.random_range(0.0..100.0) < grove.gaps_pct;
                trees.extend(kind.filter(|_| !is_missing).map(|_| tree));
                let pitch_m = self.canopy_m * if is_sparse { SPARSE_PITCH } else { DENSE_PITCH };
                let step_m = pitch_m * random.random_range(0.88..1.12);
                // The last tree stands at the end of the line.
                let is_last = along_m + step_m > row.length_m() - pitch_m / 2.0;
                next_m = (along_m < row.length_m()).then_some(if is_last {
                    row.length_m()
                } else {
                    along_m + step_m
                });
            }
        }
        trees
    }

    fn tree(&self, at: Coord, random: &mut Random) -> Tree {
        let is_replanted = random.random_bool(0.06);
        let size: f64 = random.random_range(if is_replanted { 0.35..0.6 } else { 0.8..1.25 });
        let half_m = self.canopy_m / 2.0;
        let trunk_m = (0.09 * size).min(half_m / 2.0);
        Tree { at, trunk_m, crown_m: (half_m * size).min(half_m + 0.2), shape: random.random() }
    }

    /// Just outside every edge that has headland on one side and no zone on the other.
    pub fn fence(&self) -> Vec<Disc> {
        let headlands = self.zones.iter().filter(|(kind, _)| *kind == ZoneKind::Headland);
        let rings = headlands.flat_map(|(_, it)| it.interiors().iter().chain([it.exterior()]));
        let edges = rings.flat_map(LineString::lines);
        let places =
            edges.filter_map(|it| Route::through([it.start, it.end], 1.0).ok()).flat_map(|edge| {
                let count = (edge.length_m() / POST_PITCH_M) as usize;
                (0..count).map(move |number| edge.pose_at((number as f64 + 0.5) * POST_PITCH_M))
            });
        let sides = places.take(MAX_PLACES).flat_map(|place| [(place, 1.0), (place, -1.0)]);
        let post = |(place, side): (headland_geometry::Pose, f64)| {
            let kind = |ahead_m, out_m| self.kind_at(place.offset(ahead_m, side * out_m));
            let is_clear = |ahead_m| kind(ahead_m, FENCE_OUTSIDE_M).is_none();
            let is_edge = [0.0, -1.0, 1.0].into_iter().all(is_clear)
                && kind(0.0, 2.0 * FENCE_OUTSIDE_M).is_none()
                && kind(0.0, -0.1) == Some(ZoneKind::Headland);
            is_edge.then(|| Disc { at: place.offset(0.0, side * FENCE_OUTSIDE_M), radius_m: 0.18 })
        };
        sides.filter_map(post).collect()
    }

    fn kind_at(&self, at: Coord) -> Option<ZoneKind> {
        self.zones.iter().filter(|(_, area)| area.contains(&at)).map(|&(kind, _)| kind).max()
    }
}
