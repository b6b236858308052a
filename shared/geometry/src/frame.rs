//! Between WGS 84 and local metres.

use std::fmt;

use geo::Coord;
use serde::{Deserialize, Serialize};

use crate::Pose;

const EQUATORIAL_RADIUS_M: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);

/// A position on WGS 84, in degrees.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct LatLon {
    /// North of the equator.
    pub lat: f64,
    /// East of Greenwich.
    pub lon: f64,
}

impl LatLon {
    /// Whether this is a place on Earth. NaN is not.
    pub fn is_valid(&self) -> bool {
        self.lat.abs() <= 90.0 && self.lon.abs() <= 180.0
    }
}

impl fmt::Display for LatLon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "lat {:.6}, lon {:.6}", self.lat, self.lon)
    }
}

/// The plane that touches the ellipsoid at an origin.
///
/// It has no zones and no seam at the antimeridian. Within 30 km of the origin it changes lengths
/// by little more than a millimetre in 100 m.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Frame {
    origin: LatLon,
    axes: Axes,
}

impl Frame {
    /// The frame around a valid position.
    pub fn new(origin: LatLon) -> Self {
        Self { origin, axes: Axes::at(origin) }
    }

    /// The position of local (0, 0).
    pub fn origin(&self) -> LatLon {
        self.origin
    }

    /// The straight distance from the origin. Unlike local coordinates, it is meaningful for a
    /// position on the far side of the Earth.
    pub fn range_m(&self, position: LatLon) -> f64 {
        let offset = add(Axes::at(position).position, self.axes.position, -1.0);
        dot(offset, offset).sqrt()
    }

    /// Metres east and north of the origin.
    pub fn to_local(&self, position: LatLon) -> Coord {
        self.place(&Axes::at(position))
    }

    /// The inverse of [`Frame::to_local`].
    pub fn to_lat_lon(&self, at: Coord) -> LatLon {
        let Axes { position, east, north, up } = self.axes;
        let on_plane = add(add(position, east, at.x), north, at.y);
        // Stretching the polar axis makes the ellipsoid a sphere; the drop from the plane onto it
        // is then the small root of a quadratic.
        let stretch = |[x, y, z]: Vector| [x, y, z / (1.0 - FLATTENING)];
        let (point, ray) = (stretch(on_plane), stretch(up));
        let (half_b, c) = (dot(point, ray), dot(point, point) - EQUATORIAL_RADIUS_M.powi(2));
        let drop_m = c / (half_b + (half_b * half_b - dot(ray, ray) * c).max(0.0).sqrt());
        let [x, y, z] = add(on_plane, up, -drop_m);
        LatLon {
            lat: z.atan2((1.0 - ECCENTRICITY_SQUARED) * x.hypot(y)).to_degrees(),
            lon: y.atan2(x).to_degrees(),
        }
    }

    /// The local pose for a position and a heading clockwise from true north.
    pub fn to_pose(&self, position: LatLon, heading_deg: f64) -> Pose {
        let axes = Axes::at(position);
        Pose { at: self.place(&axes), yaw_rad: self.north_rad(&axes) - heading_deg.to_radians() }
    }

    /// The position and the heading, from 0 to 360 degrees, of a local pose.
    pub fn to_heading(&self, pose: Pose) -> (LatLon, f64) {
        let position = self.to_lat_lon(pose.at);
        let heading_rad = self.north_rad(&Axes::at(position)) - pose.yaw_rad;
        (position, heading_rad.to_degrees().rem_euclid(360.0))
    }

    fn place(&self, there: &Axes) -> Coord {
        self.project(add(there.position, self.axes.position, -1.0))
    }

    /// Meridians converge, so true north is not quite `y` away from the origin.
    fn north_rad(&self, there: &Axes) -> f64 {
        let north = self.project(there.north);
        north.y.atan2(north.x)
    }

    fn project(&self, vector: Vector) -> Coord {
        Coord { x: dot(vector, self.axes.east), y: dot(vector, self.axes.north) }
    }
}

/// Earth-centred, Earth-fixed metres.
type Vector = [f64; 3];

#[derive(Debug, Clone, Copy, PartialEq)]
struct Axes {
    position: Vector,
    east: Vector,
    north: Vector,
    up: Vector,
}

impl Axes {
    fn at(LatLon { lat, lon }: LatLon) -> Self {
        let (sin_lat, cos_lat) = lat.to_radians().sin_cos();
        let (sin_lon, cos_lon) = lon.to_radians().sin_cos();
        let up = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat];
        let radius = EQUATORIAL_RADIUS_M / (1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat).sqrt();
        let polar_radius = radius * (1.0 - ECCENTRICITY_SQUARED);
        Self {
            position: [radius * up[0], radius * up[1], polar_radius * up[2]],
            east: [-sin_lon, cos_lon, 0.0],
            north: [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            up,
        }
    }
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn add(a: Vector, b: Vector, times: f64) -> Vector {
    [a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times]
}

#[cfg(test)]
mod tests {
    use geo::{Bearing, Destination, Geodesic, Point};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::{distance_m, wrap_rad};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_step_anywhere_on_a_site_keeps_its_geodesic_length_and_heading(
            lat in -80.0..80.0,
            lon in prop_oneof![-180.0..180.0, Just(179.999)],
            (x, y) in (-15e3..15e3, -15e3..15e3),
            heading_deg in 0.0..360.0,
        ) {
            let frame = Frame::new(LatLon { lat, lon });
            let from = frame.to_lat_lon(Coord { x, y });
            let start = Point::new(from.lon, from.lat);
            let end = Geodesic.destination(start, heading_deg, 100.0);
            let pose = frame.to_pose(from, Geodesic.bearing(start, end));
            let to = frame.to_local(LatLon { lat: end.y(), lon: end.x() });

            prop_assert!(distance_m(pose.at, (x, y).into()) < 1e-6);
            prop_assert!(distance_m(pose.offset(100.0, 0.0), to) < 0.002);
            let error_deg = frame.to_heading(pose).1 - heading_deg;
            prop_assert!(wrap_rad(error_deg.to_radians()).abs() < 1e-6);
        }
    }

    #[test]
    fn the_far_side_of_the_earth_is_far_away() {
        let frame = Frame::new(LatLon { lat: 0.0, lon: 0.0 });
        assert!(frame.range_m(LatLon { lat: 0.0, lon: 180.0 }) > 12e6);
    }
}
