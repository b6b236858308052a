//! Draws lines that a tractor can follow: straights and arcs.

use headland_geometry::{Coord, Waypoint};

use crate::shape::{left_of, towards};

/// The most that the chords of an arc turn by.
const CHORD_RAD: f64 = 0.13;

pub(super) struct Pen {
    at: Coord,
    yaw_rad: f64,
    /// The end of each leg, with the speed and the gear that it is reached in.
    legs: Vec<Waypoint>,
}

impl Pen {
    pub fn new(at: Coord, yaw_rad: f64) -> Self {
        Self { at, yaw_rad, legs: vec![Waypoint::new(at, 1.0)] }
    }

    /// A negative length is driven backwards.
    pub fn straight(&mut self, length_m: f64, speed_mps: f64) {
        self.at = self.at + towards(self.yaw_rad) * length_m;
        self.legs.push(Waypoint { reverse: length_m < 0.0, ..Waypoint::new(self.at, speed_mps) });
    }

    /// To the left for a positive angle.
    pub fn arc(&mut self, angle_rad: f64, radius_m: f64, speed_mps: f64) {
        let inwards = |yaw_rad: f64| left_of(towards(yaw_rad)) * radius_m.copysign(angle_rad);
        let centre = self.at + inwards(self.yaw_rad);
        let chords = (angle_rad.abs() / CHORD_RAD).ceil();
        for _ in 0..chords as u32 {
            self.yaw_rad += angle_rad / chords;
            self.at = centre - inwards(self.yaw_rad);
            self.legs.push(Waypoint::new(self.at, speed_mps));
        }
    }

    /// The line driven as it was drawn.
    pub fn onwards(self) -> Vec<Waypoint> {
        let ends = self.legs.iter().skip(1).chain(self.legs.last());
        self.legs
            .iter()
            .zip(ends)
            .map(|(from, to)| Waypoint { at: from.at, ..to.clone() })
            .collect()
    }

    /// The line driven from its end, without the point where the pen was put down.
    pub fn inwards(self) -> Vec<Waypoint> {
        self.legs.into_iter().skip(1).rev().collect()
    }
}
