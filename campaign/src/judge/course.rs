//! A route as the judge sees it, and how far along it a vehicle truly is.

use headland_geometry::{Coord, Frame, LatLon};
use headland_protocol::{RoutePlan, Vehicle};

use crate::shape::{Shape, dot, length};

/// Between two footprints of a sweep. No implement is as short.
const STEP_M: f64 = 0.25;

/// Further than any vehicle drives between two samples.
const SEARCH_M: f64 = 2.0;

struct Leg {
    from: Coord,
    way: Coord,
    from_m: f64,
    length_m: f64,
    reverse: bool,
}

pub(super) struct Course {
    legs: Vec<Leg>,
    sweep: Vec<Shape>,
    leg: usize,
    pub length_m: f64,
    pub along_m: f64,
}

impl Course {
    pub fn new(vehicle: &Vehicle, route: &RoutePlan, frame: &Frame) -> Self {
        let (mut legs, mut sweep) = (Vec::new(), Vec::new());
        for pair in route.points.windows(2) {
            let [from, to] =
                [&pair[0], &pair[1]].map(|it| frame.to_local(LatLon { lat: it.lat, lon: it.lon }));
            let (from_m, length_m, reverse) = (pair[0].along_m, length(to - from), pair[0].reverse);
            let way = (to - from) / length_m;
            while sweep.len() as f64 * STEP_M <= pair[1].along_m {
                let at = from + way * (sweep.len() as f64 * STEP_M - from_m);
                sweep.push(Shape::new(vehicle, at, if reverse { -way } else { way }));
            }
            legs.push(Leg { from, way, from_m, length_m, reverse });
        }
        Self { legs, sweep, leg: 0, length_m: route.length_m(), along_m: 0.0 }
    }

    /// Moves on to the nearest point just ahead. Where the route doubles back on itself, the
    /// direction of travel tells which way the vehicle is on.
    pub fn follow(&mut self, at: Coord, moved: Coord) {
        let gear = self.legs[self.leg].reverse;
        let ahead = self.legs.iter().enumerate().skip(self.leg);
        let near = ahead.take_while(|(_, leg)| leg.from_m <= self.along_m + SEARCH_M);
        let places = near.filter(|(_, leg)| dot(leg.way, moved) > 0.0).map(|(index, leg)| {
            let on_m = dot(at - leg.from, leg.way).clamp(0.0, leg.length_m);
            let off_m = length(at - leg.from - leg.way * on_m);
            (leg.reverse != gear, off_m, index, leg.from_m + on_m)
        });
        let nearest = places.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        if let Some((.., leg, along_m)) = nearest {
            (self.leg, self.along_m) = (leg, along_m.max(self.along_m));
        }
    }

    /// The footprints between two distances.
    pub fn ground(&self, from_m: f64, to_m: f64) -> &[Shape] {
        let (first, last) = ((from_m / STEP_M).ceil() as usize, (to_m / STEP_M) as usize);
        self.sweep.get(first..(last + 1).min(self.sweep.len())).unwrap_or_default()
    }
}
