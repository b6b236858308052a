//! Seeded regions with obstacles, and a judge that shares nothing with the planners.

use std::f64::consts::TAU;

use geo::{
    Area, BooleanOps, Buffer, Contains, Coord, Intersects, LineString, MapCoords, MultiPolygon,
    Polygon, coord, unary_union,
};
use headland_coverage::{Coverage, Flyer};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A drone whose battery never runs out.
pub fn flyer(swath_m: f64) -> Flyer {
    Flyer {
        swath_m,
        speed_mps: 5.0,
        alt_m: 30.0,
        climb_mps: 2.5,
        turn_s: 2.0,
        battery_s: 1e7,
        swap_s: 60.0,
    }
}

fn blob(random: &mut ChaCha8Rng, corners: u32, roughness: f64) -> Polygon {
    let (stretch, turned) = (random.random_range(1.0..1.8), random.random_range(0.0..TAU));
    let corner = |index| {
        let share = (f64::from(index) + random.random_range(-0.35..0.35)) / f64::from(corners);
        let radius = 1.0 - roughness * random.random::<f64>();
        let (x, y) = ((TAU * share).cos() * radius * stretch, (TAU * share).sin() * radius);
        coord! { x: x * turned.cos() - y * turned.sin(), y: x * turned.sin() + y * turned.cos() }
    };
    Polygon::new((0..corners).map(corner).collect(), Vec::new())
}

/// A concave region of 5 to 20 corners, with one to three obstacles that take up to 5 % each.
pub fn region(seed: u64, hectares: f64) -> Polygon {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let corners = random.random_range(5..=20);
    let mut region = blob(&mut random, corners, 0.4);
    let wanted = random.random_range(1..=3);
    while region.interiors().len() < wanted {
        let (corners, size) = (random.random_range(4..=10), random.random_range(0.08..0.22));
        let at = coord! { x: random.random_range(-1.0..1.0), y: random.random_range(-1.0..1.0) };
        let obstacle = blob(&mut random, corners, 0.3).map_coords(|it| at + it * size);
        let surround = obstacle.buffer(0.03);
        if region.contains(&surround) && !surround.intersects(region.exterior()) {
            region.interiors_push(obstacle.exterior().clone());
        }
    }
    let scale = (hectares * 1e4 / region.unsigned_area()).sqrt();
    region.map_coords(|at| at * scale)
}

/// The share of a region under a rectangle one swath wide around each working leg.
pub fn covered_pct(region: &MultiPolygon, coverage: &Coverage, swath_m: f64) -> f64 {
    let legs = coverage.sorties.iter().flat_map(|sortie| sortie.route.points().windows(2));
    let rectangles: Vec<_> = legs
        .filter(|leg| leg[0].is_working())
        .map(|leg| {
            let (from, to) = (leg[0].at, leg[1].at);
            let side: Coord = coord! { x: from.y - to.y, y: to.x - from.x };
            let side = side * (swath_m / 2.0 / side.x.hypot(side.y));
            Polygon::new(vec![from - side, to - side, to + side, from + side].into(), Vec::new())
        })
        .collect();
    100.0 * unary_union(&rectangles).intersection(region).unsigned_area() / region.unsigned_area()
}

/// Whether every leg lies within the field, and outside its holes.
pub fn stays_inside(field: &Polygon, coverage: &Coverage) -> bool {
    coverage.sorties.iter().all(|sortie| {
        let line: LineString = sortie.route.points().iter().map(|point| point.at).collect();
        line.lines().all(|leg| field.contains(&leg))
    })
}
