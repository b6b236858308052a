//! Lays footprints along routes and measures the gaps, with none of the product's geometry.

use std::f64::consts::{PI, TAU};

use headland_traffic::Mover;

type Point = (f64, f64);

/// A footprint at one place and heading.
pub struct Spot {
    pub along_m: f64,
    /// No corner has moved further than this since the start.
    travel_m: f64,
    quads: Vec<[Point; 4]>,
}

/// Spots from start to end, at most `step_m` apart. At a corner the vehicle turns on the spot.
pub fn spots(mover: &Mover, step_m: f64) -> Vec<Spot> {
    let mut spots: Vec<Spot> = Vec::new();
    let mut lay = |along_m, at, yaw| {
        let quads = quads(mover, at, yaw);
        let travel_m = spots.last().map_or(0.0, |last| {
            let corners = last.quads.iter().flatten().zip(quads.iter().flatten());
            last.travel_m + corners.map(|(a, b)| (a.0 - b.0).hypot(a.1 - b.1)).fold(0.0, f64::max)
        });
        spots.push(Spot { along_m, travel_m, quads });
    };
    let (mut along_m, mut last_yaw) = (0.0, None);
    for leg in mover.route.points().windows(2) {
        let (from, (dx, dy)) = (leg[0].at.x_y(), (leg[1].at - leg[0].at).x_y());
        let yaw = dy.atan2(dx) + if leg[0].reverse { PI } else { 0.0 };
        let turn = (yaw - last_yaw.replace(yaw).unwrap_or(yaw) + PI).rem_euclid(TAU) - PI;
        for share in shares(turn.abs() / 0.05) {
            lay(along_m, from, yaw - turn * (1.0 - share));
        }
        let length_m = dx.hypot(dy);
        for share in shares(length_m / step_m) {
            lay(along_m + share * length_m, (from.0 + share * dx, from.1 + share * dy), yaw);
        }
        along_m += length_m;
    }
    spots
}

/// The spots between two distances along the route.
pub fn between(spots: &[Spot], from_m: f64, to_m: f64) -> &[Spot] {
    let spots = &spots[spots.partition_point(|spot| spot.along_m < from_m)..];
    &spots[..spots.partition_point(|spot| spot.along_m <= to_m)]
}

/// For each of some spots of one vehicle, whether it is nearer to `spot` than a limit.
pub fn too_near(spot: &Spot, others: &[Spot], limit_m: f64) -> Vec<bool> {
    // The answer cannot change until a corner has moved by the distance to the limit.
    let (mut is_near, mut holds_until_m) = (false, f64::NEG_INFINITY);
    let judge = |other: &Spot| {
        if other.travel_m >= holds_until_m {
            let gap_m = gap_m(spot, other);
            (is_near, holds_until_m) = (gap_m < limit_m, other.travel_m + (gap_m - limit_m).abs());
        }
        is_near
    };
    others.iter().map(judge).collect()
}

/// Whether no two vehicles start, or park, nearer than their margins.
pub fn ends_are_apart(movers: &[Mover]) -> bool {
    let ends = |mover: &Mover| {
        let points = mover.route.points();
        [(0, 0), (points.len() - 2, 1)].map(|(leg, end)| {
            let (dx, dy) = (points[leg + 1].at - points[leg].at).x_y();
            let yaw = dy.atan2(dx) + if points[leg].reverse { PI } else { 0.0 };
            Spot {
                along_m: 0.0,
                travel_m: 0.0,
                quads: quads(mover, points[leg + end].at.x_y(), yaw),
            }
        })
    };
    let ends: Vec<_> = movers.iter().map(ends).collect();
    pairs(movers.len()).all(|(a, b)| {
        let limit_m = movers[a].margin_m + movers[b].margin_m;
        (0..2).all(|end| gap_m(&ends[a][end], &ends[b][end]) >= limit_m)
    })
}

/// Each two of some vehicles, the lower index first.
pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|b| (0..b).map(move |a| (a, b)))
}

/// 0 when they touch.
pub fn gap_m(a: &Spot, b: &Spot) -> f64 {
    let gaps = a.quads.iter().flat_map(|a| b.quads.iter().map(move |b| quad_gap_m(a, b)));
    gaps.fold(f64::INFINITY, f64::min)
}

/// Even steps up to 1; at least one.
fn shares(count: f64) -> impl Iterator<Item = f64> {
    let count = count.ceil().max(1.0);
    (1..=count as u32).map(move |step| f64::from(step) / count)
}

fn quads(mover: &Mover, (x, y): Point, yaw: f64) -> Vec<[Point; 4]> {
    let (sin, cos) = yaw.sin_cos();
    let quad = |front: f64, back: f64, side: f64| {
        [(front, side), (back, side), (back, -side), (front, -side)]
            .map(|(ahead, left)| (x + ahead * cos - left * sin, y + ahead * sin + left * cos))
    };
    let (body, implement) = (mover.footprint.body, mover.footprint.implement);
    let half = body.length_m / 2.0;
    let implement = implement.map(|it| quad(-half, -half - it.length_m, it.width_m / 2.0));
    std::iter::once(quad(half, -half, body.width_m / 2.0)).chain(implement).collect()
}

fn quad_gap_m(a: &[Point; 4], b: &[Point; 4]) -> f64 {
    let (mut are_apart, mut least_m2) = (false, f64::INFINITY);
    for (edges, corners) in [(a, b), (b, a)] {
        for edge in 0..4 {
            let (from, to) = (edges[edge], edges[(edge + 1) % 4]);
            let (ex, ey) = (to.0 - from.0, to.1 - from.1);
            let mut all_outside = true;
            for corner in corners {
                let (px, py) = (corner.0 - from.0, corner.1 - from.1);
                all_outside &= ex * py - ey * px < 0.0;
                let share = ((px * ex + py * ey) / (ex * ex + ey * ey)).clamp(0.0, 1.0);
                let (dx, dy) = (px - share * ex, py - share * ey);
                least_m2 = least_m2.min(dx * dx + dy * dy);
            }
            are_apart |= all_outside;
        }
    }
    if are_apart { least_m2.sqrt() } else { 0.0 }
}
