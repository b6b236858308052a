//! Vehicles, a pen to draw their routes, and seeded families of missions.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use headland_geometry::{Coord, Footprint, Pose, Route, Size, Waypoint};
use headland_traffic::Mover;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// Draws a route that a vehicle can drive.
#[derive(Clone)]
pub struct Pen {
    pose: Pose,
    points: Vec<Waypoint>,
}

impl Pen {
    pub fn at(x: f64, y: f64, yaw_rad: f64) -> Self {
        Self { pose: Pose::new(x, y, yaw_rad), points: vec![Waypoint::new(Coord { x, y }, 2.0)] }
    }

    /// Backwards if the length is negative.
    pub fn straight(mut self, length_m: f64) -> Self {
        self.pose.at = self.pose.offset(length_m, 0.0);
        self.points.last_mut().unwrap().reverse = length_m < 0.0;
        self.points.push(Waypoint::new(self.pose.at, 2.0));
        self
    }

    /// To the left if the angle is positive, and on the spot if the radius is 0.
    pub fn turn(mut self, radius_m: f64, angle_rad: f64) -> Self {
        let chords = (angle_rad.abs() / 0.1).ceil();
        for _ in 0..chords as u32 {
            self.pose.yaw_rad += angle_rad / chords / 2.0;
            self = self.straight(2.0 * radius_m * (angle_rad.abs() / chords / 2.0).sin());
            self.pose.yaw_rad += angle_rad / chords / 2.0;
        }
        self
    }

    pub fn route(self, speed_mps: f64) -> Route {
        Route::new(self.points.into_iter().map(|it| Waypoint { speed_mps, ..it }).collect())
            .unwrap()
    }
}

/// A sprayer with a 6 m boom that stops by itself.
pub fn tractor(route: Route) -> Mover {
    let body = Size { length_m: 3.4, width_m: 1.7 };
    Mover {
        route: Arc::new(route),
        footprint: Footprint { body, implement: Some(Size { length_m: 0.5, width_m: 6.0 }) },
        turn_radius_m: 3.0,
        margin_m: 0.92,
        stop_band_m: 0.2,
    }
}

/// A tractor on a straight line at 2 m/s.
pub fn line(from: (f64, f64), to: (f64, f64)) -> Mover {
    tractor(Route::through([from, to], 2.0).unwrap())
}

/// Four small robots that turn on the spot, on random walks over a grid of 4 by 4 crossings.
pub fn grid(rng: &mut ChaCha8Rng) -> Vec<Mover> {
    let mut walk = || {
        let mut walk = vec![(rng.random_range(0..4), rng.random_range(0..4))];
        for _ in 0..rng.random_range(3..12) {
            let (x, y): (i32, i32) = walk[walk.len() - 1];
            let around = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)].into_iter();
            let inside = around.filter(|(x, y)| (0..4).contains(x) && (0..4).contains(y));
            let free: Vec<_> = inside.filter(|next| !walk.contains(next)).collect();
            if !free.is_empty() {
                walk.push(free[rng.random_range(0..free.len())]);
            }
        }
        let points = walk.into_iter().map(|(x, y)| (4.0 * f64::from(x), 4.0 * f64::from(y)));
        Mover {
            route: Arc::new(Route::through(points, 1.0).unwrap()),
            footprint: Footprint { body: Size { length_m: 1.2, width_m: 0.8 }, implement: None },
            turn_radius_m: 0.0,
            margin_m: 0.55,
            stop_band_m: 0.2,
        }
    };
    (0..4).map(|_| walk()).collect()
}

/// Two to four tractors that cross one yard from any side, with a bend, and sometimes back up.
pub fn yard(rng: &mut ChaCha8Rng) -> Vec<Mover> {
    let count = rng.random_range(2..=4);
    let mut cross = || {
        let (side_rad, out_m) = (rng.random_range(0.0..TAU), rng.random_range(8.0..24.0));
        let inwards_rad = side_rad + PI + rng.random_range(-0.6..0.6);
        let pen = Pen::at(out_m * side_rad.cos(), out_m * side_rad.sin(), inwards_rad)
            .straight(rng.random_range(5.0..25.0))
            .turn(rng.random_range(3.0..8.0), rng.random_range(-2.0..2.0))
            .straight(rng.random_range(5.0..20.0));
        let pen =
            if rng.random_bool(0.2) { pen.straight(rng.random_range(-6.0..-1.0)) } else { pen };
        tractor(pen.route(rng.random_range(1.0..3.0)))
    };
    (0..count).map(|_| cross()).collect()
}

/// Tractors that take turns at the swaths of one field, so that each boom meets its neighbours'.
/// They set out from a staggered line at `corner`, and park beyond the headland.
pub fn field(corner: (f64, f64), count: u32, swaths_each: u32, swath_m: f64) -> Vec<Mover> {
    let work = |vehicle: u32| {
        let (x, lead_in_m) = (6.0 * f64::from(vehicle), 12.0 + 10.0 * f64::from(count - vehicle));
        let mut pen = Pen::at(corner.0 + x, corner.1 - lead_in_m, FRAC_PI_2).straight(lead_in_m);
        for swath in 1..swaths_each {
            let angle_rad = if swath % 2 == 1 { -FRAC_PI_2 } else { FRAC_PI_2 };
            let across_m = 6.0 * f64::from(count - 1);
            pen =
                pen.straight(swath_m).turn(3.0, angle_rad).straight(across_m).turn(3.0, angle_rad);
        }
        tractor(pen.straight(swath_m + 12.0 + 10.0 * f64::from(vehicle)).route(2.0))
    };
    (0..count).map(work).collect()
}
