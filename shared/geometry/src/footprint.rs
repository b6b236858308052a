//! The ground that a vehicle and its implement take up.

use geo::Coord;

use crate::Pose;
use crate::pose::{distance_m, dot, left_of};

/// The sides of a rectangle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Size {
    /// Along the vehicle.
    pub length_m: f64,
    /// Across it.
    pub width_m: f64,
}

/// A body centred on the vehicle's position, and an implement centred directly behind it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Footprint {
    /// The vehicle itself.
    pub body: Size,
    /// What it carries.
    pub implement: Option<Size>,
}

impl Footprint {
    /// The footprint laid on the ground.
    pub fn at(&self, pose: Pose) -> Outline {
        let forward = pose.forward();
        let rectangle = |behind_m: f64, size: Size| Rectangle {
            centre: pose.at - forward * behind_m,
            forward,
            half_length_m: size.length_m / 2.0,
            half_width_m: size.width_m / 2.0,
        };
        Outline {
            body: rectangle(0.0, self.body),
            implement: self.implement.map(|size| rectangle(self.implement_behind_m(), size)),
        }
    }

    /// How far behind the vehicle's position the implement's centre line is.
    pub fn implement_behind_m(&self) -> f64 {
        (self.body.length_m + self.implement.map_or(0.0, |size| size.length_m)) / 2.0
    }

    /// The radius of the circle around the vehicle's position that holds it all.
    pub fn reach_m(&self) -> f64 {
        let half_length_m = self.body.length_m / 2.0;
        let body = half_length_m.hypot(self.body.width_m / 2.0);
        let implement = |size: Size| (half_length_m + size.length_m).hypot(size.width_m / 2.0);
        body.max(self.implement.map_or(0.0, implement))
    }
}

/// A [`Footprint`] at a pose.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Outline {
    /// The vehicle itself.
    pub body: Rectangle,
    /// What it carries.
    pub implement: Option<Rectangle>,
}

impl Outline {
    /// The body, then the implement.
    pub fn rectangles(&self) -> impl Iterator<Item = &Rectangle> {
        std::iter::once(&self.body).chain(&self.implement)
    }

    /// The shortest distance to another outline; 0 when they touch.
    pub fn gap_m(&self, other: &Outline) -> f64 {
        let pairs = self.rectangles().flat_map(|a| other.rectangles().map(move |b| a.gap_m(b)));
        pairs.fold(f64::INFINITY, f64::min)
    }

    /// The same as `gap_m(other) < limit_m`, but quicker for outlines that are well apart.
    pub fn is_within(&self, other: &Outline, limit_m: f64) -> bool {
        self.rectangles().any(|a| other.rectangles().any(|b| a.is_within(b, limit_m)))
    }
}

/// A rectangle at any angle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rectangle {
    /// Where its diagonals cross.
    pub centre: Coord,
    /// The unit vector along its length.
    pub forward: Coord,
    /// From the centre to the front.
    pub half_length_m: f64,
    /// From the centre to a side.
    pub half_width_m: f64,
}

impl Rectangle {
    /// Anticlockwise from the front left.
    pub fn corners(&self) -> [Coord; 4] {
        let ahead = self.forward * self.half_length_m;
        let left = left_of(self.forward) * self.half_width_m;
        [ahead + left, left - ahead, -ahead - left, ahead - left].map(|to| self.centre + to)
    }

    /// The shortest distance to another rectangle; 0 when they touch.
    pub fn gap_m(&self, other: &Rectangle) -> f64 {
        if self.separation_m(other) <= 0.0 {
            return 0.0;
        }
        // Between convex shapes that are apart, the shortest line ends on a corner of one.
        let ours = self.corners().map(|corner| other.distance_m(corner));
        let theirs = other.corners().map(|corner| self.distance_m(corner));
        ours.into_iter().chain(theirs).fold(f64::INFINITY, f64::min)
    }

    /// The same as `gap_m(other) < limit_m`, but quicker for rectangles that are well apart.
    pub fn is_within(&self, other: &Rectangle, limit_m: f64) -> bool {
        self.separation_m(other) < limit_m && self.gap_m(other) < limit_m
    }

    /// The distance to a point; 0 inside.
    pub fn distance_m(&self, point: Coord) -> f64 {
        let offset = point - self.centre;
        let x = (dot(offset, self.forward).abs() - self.half_length_m).max(0.0);
        let y = (dot(offset, left_of(self.forward)).abs() - self.half_width_m).max(0.0);
        distance_m(Coord { x, y }, Coord::zero())
    }

    /// The widest gap along any of the four edge directions: a lower bound of the true gap, and
    /// positive exactly when the two are apart (the separating axis theorem).
    fn separation_m(&self, other: &Rectangle) -> f64 {
        let between = other.centre - self.centre;
        [self.forward, left_of(self.forward), other.forward, left_of(other.forward)]
            .map(|axis| dot(between, axis).abs() - self.extent_m(axis) - other.extent_m(axis))
            .into_iter()
            .fold(f64::NEG_INFINITY, f64::max)
    }

    fn extent_m(&self, axis: Coord) -> f64 {
        self.half_length_m * dot(self.forward, axis).abs()
            + self.half_width_m * dot(left_of(self.forward), axis).abs()
    }
}

#[cfg(test)]
mod tests {
    use geo::{Distance, Euclidean, MultiPolygon, Polygon};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const SPRAYER: Footprint = Footprint {
        body: Size { length_m: 3.4, width_m: 1.7 },
        implement: Some(Size { length_m: 0.5, width_m: 6.0 }),
    };

    #[test]
    fn booms_touch_where_the_bodies_would_pass() {
        let one = SPRAYER.at(Pose::new(0.0, 0.0, 0.0));
        let other = SPRAYER.at(Pose::new(0.0, 5.0, 0.0));
        assert_eq!(one.gap_m(&other), 0.0);
        assert!((one.body.gap_m(&other.body) - 3.3).abs() < 1e-9);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_gap_is_the_distance_between_the_polygons(
            (x, y, yaw, other_yaw) in (-9.0..9.0, -9.0..9.0, -4.0..4.0, -4.0..4.0),
        ) {
            let a = SPRAYER.at(Pose::new(0.0, 0.0, yaw));
            let b = SPRAYER.at(Pose::new(x, y, other_yaw));
            let polygon = |r: &Rectangle| Polygon::new(r.corners().to_vec().into(), vec![]);
            let polygons = |o: &Outline| o.rectangles().map(polygon).collect::<MultiPolygon>();
            let expected_m = Euclidean.distance(&polygons(&a), &polygons(&b));
            prop_assert!((a.gap_m(&b) - expected_m).abs() < 1e-9);
            prop_assert_eq!(a.is_within(&b, 1.0), expected_m < 1.0);
        }
    }
}
