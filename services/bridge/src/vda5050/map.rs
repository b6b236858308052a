//! The robot's own map, and where it lies on the Earth.

use headland_geometry::{Coord, Frame, LatLon, Pose, wrap_rad};

#[derive(Debug, Clone, Copy)]
pub(super) struct Map {
    frame: Frame,
    /// Of the map's y axis, clockwise from true north.
    rotation_rad: f64,
}

impl Map {
    pub fn new(origin: LatLon, rotation_deg: f64) -> Self {
        Self { frame: Frame::new(origin), rotation_rad: rotation_deg.to_radians() }
    }

    /// The x, y and theta of a position and a heading.
    pub fn place(&self, position: LatLon, heading_deg: f64) -> Pose {
        turned(self.frame.to_pose(position, heading_deg), self.rotation_rad)
    }

    /// The inverse of [`Map::place`].
    pub fn locate(&self, pose: Pose) -> (LatLon, f64) {
        self.frame.to_heading(turned(pose, -self.rotation_rad))
    }
}

fn turned(Pose { at: Coord { x, y }, yaw_rad }: Pose, by_rad: f64) -> Pose {
    let (sin, cos) = by_rad.sin_cos();
    Pose::new(x * cos - y * sin, x * sin + y * cos, wrap_rad(yaw_rad + by_rad))
}
