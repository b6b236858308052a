//! A place and a direction in the local frame.

use std::f64::consts::{PI, TAU};

use geo::Coord;

/// Where a vehicle's centre is, and where its nose points.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Pose {
    /// Metres east and north of the frame's origin.
    pub at: Coord,
    /// Anticlockwise from east.
    pub yaw_rad: f64,
}

impl Pose {
    /// A pose from its three numbers.
    pub fn new(x: f64, y: f64, yaw_rad: f64) -> Self {
        Self { at: Coord { x, y }, yaw_rad }
    }

    /// The unit vector along the nose.
    pub fn forward(&self) -> Coord {
        let (y, x) = self.yaw_rad.sin_cos();
        Coord { x, y }
    }

    /// A point fixed to the vehicle.
    pub fn offset(&self, ahead_m: f64, left_m: f64) -> Coord {
        let forward = self.forward();
        self.at + forward * ahead_m + left_of(forward) * left_m
    }
}

/// The same angle, between -π and π.
pub fn wrap_rad(angle_rad: f64) -> f64 {
    (angle_rad + PI).rem_euclid(TAU) - PI
}

/// The distance between two local points.
pub fn distance_m(a: Coord, b: Coord) -> f64 {
    dot(a - b, a - b).sqrt()
}

pub(crate) fn dot(a: Coord, b: Coord) -> f64 {
    a.x * b.x + a.y * b.y
}

pub(crate) fn left_of(direction: Coord) -> Coord {
    Coord { x: -direction.y, y: direction.x }
}
