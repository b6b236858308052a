//! The campaign's own geometry. It shares nothing with the footprints that the services use.

use headland_geometry::Coord;
use headland_protocol::Vehicle;

pub(crate) fn dot(a: Coord, b: Coord) -> f64 {
    a.x * b.x + a.y * b.y
}

pub(crate) fn length(a: Coord) -> f64 {
    dot(a, a).sqrt()
}

pub(crate) fn left_of(a: Coord) -> Coord {
    Coord { x: -a.y, y: a.x }
}

pub(crate) fn towards(yaw_rad: f64) -> Coord {
    Coord { x: yaw_rad.cos(), y: yaw_rad.sin() }
}

#[derive(Debug, Clone, Copy)]
struct Slab {
    centre: Coord,
    nose: Coord,
    half_length_m: f64,
    half_width_m: f64,
}

impl Slab {
    fn corners(&self) -> [Coord; 4] {
        let (ahead, aside) =
            (self.nose * self.half_length_m, left_of(self.nose) * self.half_width_m);
        [ahead + aside, ahead - aside, aside - ahead, -ahead - aside].map(|it| self.centre + it)
    }

    fn extent_m(&self, axis: Coord) -> f64 {
        self.half_length_m * dot(self.nose, axis).abs()
            + self.half_width_m * dot(left_of(self.nose), axis).abs()
    }

    /// Two rectangles are apart exactly if the direction of one of their sides separates them.
    fn touches(&self, other: &Self) -> bool {
        let between = other.centre - self.centre;
        let axes = [self.nose, left_of(self.nose), other.nose, left_of(other.nose)];
        axes.iter().all(|&it| dot(between, it).abs() <= self.extent_m(it) + other.extent_m(it))
    }

    fn distance_m(&self, point: Coord) -> f64 {
        let offset = point - self.centre;
        let x = (dot(offset, self.nose).abs() - self.half_length_m).max(0.0);
        let y = (dot(offset, left_of(self.nose)).abs() - self.half_width_m).max(0.0);
        length(Coord { x, y })
    }

    fn gap_m(&self, other: &Self) -> f64 {
        if self.touches(other) {
            return 0.0;
        }
        let ours = self.corners().map(|corner| other.distance_m(corner));
        let theirs = other.corners().map(|corner| self.distance_m(corner));
        ours.into_iter().chain(theirs).fold(f64::INFINITY, f64::min)
    }
}

/// The ground under a vehicle: its body, and its implement directly behind.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shape {
    body: Slab,
    implement: Option<Slab>,
    reach_m: f64,
}

impl Shape {
    /// `nose` has length 1.
    pub fn new(vehicle: &Vehicle, centre: Coord, nose: Coord) -> Self {
        let slab = |back_m: f64, length_m: f64, width_m: f64| Slab {
            centre: centre - nose * back_m,
            nose,
            half_length_m: length_m / 2.0,
            half_width_m: width_m / 2.0,
        };
        let body = slab(0.0, vehicle.length_m, vehicle.width_m);
        let implement = vehicle
            .implement
            .map(|it| slab((vehicle.length_m + it.length_m) / 2.0, it.length_m, it.width_m));
        let corners = std::iter::once(body).chain(implement).flat_map(|slab| slab.corners());
        let reach_m = corners.map(|corner| length(corner - centre)).fold(0.0, f64::max);
        Self { body, implement, reach_m }
    }

    pub fn centre(&self) -> Coord {
        self.body.centre
    }

    pub fn touches(&self, other: &Self) -> bool {
        self.may_be_within(other, 0.0) && self.pairs(other).any(|(a, b)| a.touches(&b))
    }

    /// The gap between the two, if it is below a limit.
    pub fn gap_below_m(&self, other: &Self, limit_m: f64) -> Option<f64> {
        let gap_m = || self.pairs(other).map(|(a, b)| a.gap_m(&b)).fold(f64::INFINITY, f64::min);
        self.may_be_within(other, limit_m).then(gap_m).filter(|&gap_m| gap_m < limit_m)
    }

    fn may_be_within(&self, other: &Self, limit_m: f64) -> bool {
        length(self.centre() - other.centre()) <= self.reach_m + other.reach_m + limit_m
    }

    fn pairs(&self, other: &Self) -> impl Iterator<Item = (Slab, Slab)> {
        let slabs = |shape: &Self| std::iter::once(shape.body).chain(shape.implement);
        slabs(self).flat_map(move |ours| slabs(other).map(move |theirs| (ours, theirs)))
    }
}

#[cfg(test)]
mod tests {
    use headland_protocol::{Implement, ImplementKind};

    use super::*;

    /// 4 m by 2 m, with a boom of 6 m by 0.5 m.
    fn sprayer(x: f64, y: f64, yaw_deg: f64) -> Shape {
        let kind = ImplementKind::SprayerBoom;
        let implement = Some(Implement { kind, width_m: 6.0, length_m: 0.5, sections: 1 });
        let tractor = Vehicle::tractor("t".parse().unwrap());
        let vehicle = Vehicle { length_m: 4.0, width_m: 2.0, implement, ..tractor };
        Shape::new(&vehicle, Coord { x, y }, towards(yaw_deg.to_radians()))
    }

    #[test]
    fn gaps_are_those_worked_out_by_hand() {
        let cases = [
            ((10.0, 0.0, 0.0), 5.5),
            ((10.0, 0.0, 180.0), 6.0),
            ((0.0, 7.0, 0.0), 1.0),
            ((9.0, 8.0, 0.0), 4.5_f64.hypot(4.0)),
            ((0.0, 5.9, 0.0), 0.0),
            ((0.0, 0.0, 90.0), 0.0),
        ];
        for ((x, y, yaw_deg), expected_m) in cases {
            let (ours, theirs) = (sprayer(0.0, 0.0, 0.0), sprayer(x, y, yaw_deg));
            let gap_m = ours.gap_below_m(&theirs, 100.0).unwrap();
            assert!((gap_m - expected_m).abs() < 1e-9, "{x} {y} {yaw_deg}: {gap_m}");
            assert_eq!(ours.touches(&theirs), expected_m == 0.0);
        }
    }
}
