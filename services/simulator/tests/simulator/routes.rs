//! Routes to test on.

use headland_geometry::{Coord, Pose, Route, Waypoint};

/// Draws a route as a planner does: straights, and arcs sampled as short legs.
pub struct Pen {
    pose: Pose,
    leg: Waypoint,
    points: Vec<Waypoint>,
}

impl Pen {
    /// At the origin, heading east.
    pub fn new(speed_mps: f64) -> Self {
        let leg = Waypoint::new(Coord::default(), speed_mps);
        Self { pose: Pose::default(), leg, points: Vec::new() }
    }

    pub fn speed(mut self, speed_mps: f64) -> Self {
        self.leg.speed_mps = speed_mps;
        self
    }

    pub fn sections(mut self, sections: &[u8]) -> Self {
        self.leg.sections = sections.to_vec();
        self
    }

    pub fn change_gear(mut self) -> Self {
        self.leg.reverse ^= true;
        self
    }

    pub fn corner(mut self, turn_deg: f64) -> Self {
        self.pose.yaw_rad += turn_deg.to_radians();
        self
    }

    pub fn straight(mut self, length_m: f64) -> Self {
        self.points.push(Waypoint { at: self.pose.at, ..self.leg.clone() });
        self.pose.at = self.pose.offset(if self.leg.reverse { -length_m } else { length_m }, 0.0);
        self
    }

    pub fn arc(self, radius_m: f64, turn_deg: f64) -> Self {
        let legs = (turn_deg.abs() / 9.0).ceil();
        let half_deg = turn_deg / legs / 2.0;
        let chord_m = 2.0 * radius_m * half_deg.abs().to_radians().sin();
        (0..legs as u32)
            .fold(self, |pen, _| pen.corner(half_deg).straight(chord_m).corner(half_deg))
    }

    pub fn route(self) -> Route {
        Route::new(self.straight(0.0).points).unwrap()
    }
}

/// Eastwards at 1 m/s, with all of four sections open.
pub fn swath(length_m: f64) -> Route {
    Pen::new(1.0).sections(&[1; 4]).straight(length_m).route()
}
