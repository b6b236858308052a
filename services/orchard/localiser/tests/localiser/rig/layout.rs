//! An orchard and a tour of it, drawn from a seed.

use std::f64::consts::{PI, TAU};

use headland_geometry::{Coord, Frame, LatLon, Pose, Route, Waypoint};
use headland_protocol::orchard::{Map, SemanticState, Zone, ZoneKind};
use headland_protocol::sensing::{Grove, Season};
use headland_service::Random;
use rand::{RngExt, SeedableRng};

pub const ORIGIN: LatLon = LatLon { lat: 55.67, lon: 12.3 };
const ROWS: usize = 6;
const HEADLAND_M: f64 = 11.0;

/// The rows run along the `x` of `axes`, from 0 to `length_m`.
#[derive(Debug, Clone)]
pub struct Layout {
    pub axes: Pose,
    pub length_m: f64,
    pub spacing_m: f64,
    pub map: Map,
    pub grove: Grove,
    /// Three alleys, and the two turns between them.
    pub route: Route,
}

impl Layout {
    pub fn new(seed: u32) -> Self {
        let mut random = Random::seed_from_u64(seed.into());
        let axes = Pose::new(0.0, 0.0, random.random_range(0.0..TAU));
        let (length_m, spacing_m) =
            (random.random_range(50.0..100.0), random.random_range(4.0..5.0));
        let at = |x, y| Frame::new(ORIGIN).to_lat_lon(axes.offset(x, y));
        let width_m = (ROWS - 1) as f64 * spacing_m;
        let zone = |kind, from_m, to_m, beside_m: f64| {
            let (right_m, left_m) = (-beside_m, width_m + beside_m);
            let ring =
                vec![at(from_m, right_m), at(to_m, right_m), at(to_m, left_m), at(from_m, left_m)];
            Zone { kind, rings: vec![ring] }
        };
        let dense_m = length_m * random.random_range(0.2..0.9);
        let map = Map {
            rows: (0..ROWS)
                .map(|row| [0.0, length_m].map(|x| at(x, row as f64 * spacing_m)).into())
                .collect(),
            zones: vec![
                zone(ZoneKind::Headland, -HEADLAND_M, length_m + HEADLAND_M, 7.0),
                zone(ZoneKind::DenseTrees, -0.8, dense_m, spacing_m),
                zone(ZoneKind::SparseTrees, dense_m, length_m + 0.8, spacing_m),
            ],
            canopy_m: random.random_range(1.2..1.9),
        };
        let grove = Grove {
            seed,
            season: Season::ALL[seed as usize % 4],
            gaps_pct: random.random_range(0.0..12.0),
            fence: random.random_bool(0.75),
            ..Grove::default()
        };
        // One tour in four begins outside the first row, with trees on one side only.
        let first_m = spacing_m * if random.random_bool(0.25) { -0.5 } else { 0.5 };
        let route = tour(axes, length_m, spacing_m, first_m, random.random_range(3.0..5.0) / 3.6);
        Self { axes, length_m, spacing_m, map, grove, route }
    }

    /// A vector as metres along the rows and across them.
    pub fn split(&self, vector: Coord) -> Coord {
        let Coord { x, y } = self.axes.forward();
        Coord { x: vector.x * x + vector.y * y, y: vector.y * x - vector.x * y }
    }

    pub fn is_in_rows(&self, at: Coord) -> bool {
        (0.0..self.length_m).contains(&self.split(at).x)
    }

    /// Stands in for the semantic observer.
    pub fn state(&self, at: Coord) -> SemanticState {
        if self.is_in_rows(at) { SemanticState::DenseTrees } else { SemanticState::Headland }
    }
}

fn tour(axes: Pose, length_m: f64, spacing_m: f64, first_m: f64, speed_mps: f64) -> Route {
    let point = |x, y, speed_mps| Waypoint::new(axes.offset(x, y), speed_mps);
    let mut points = vec![point(-8.0, first_m, speed_mps)];
    for (alley, end_m, out) in [(0.0, length_m + 3.0, 1.0), (2.0, -3.0, -1.0)] {
        points.extend((0..=24).map(|step| {
            let (sin, cos) = (f64::from(step) * PI / 24.0).sin_cos();
            let y = first_m + (alley + 1.0 - cos) * spacing_m;
            point(end_m + out * sin * spacing_m, y, speed_mps * if step < 24 { 1.3 } else { 1.0 })
        }));
    }
    points.push(point(length_m + 4.0, first_m + 4.0 * spacing_m, speed_mps));
    Route::new(points).expect("a tour has distinct points")
}
