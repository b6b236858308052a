//! The speeds and the sections that a route asks for.

use headland_geometry::Route;

/// A route, read near the place where the vehicle is.
#[derive(Debug)]
pub struct Pace {
    route: Route,
    /// At each point: the fastest from which every later leg's speed can still be met.
    ceiling_mps: Vec<f64>,
    slowing_mps2: f64,
    leg: usize,
}

impl Pace {
    pub fn new(route: Route, slowing_mps2: f64) -> Self {
        let (points, along_m) = (route.points(), route.along_m());
        let mut ceiling_mps = vec![f64::INFINITY; points.len()];
        for leg in (0..points.len() - 1).rev() {
            let length_m = along_m[leg + 1] - along_m[leg];
            let entry_mps = slowing_from_mps(ceiling_mps[leg + 1], length_m, slowing_mps2);
            ceiling_mps[leg] = entry_mps.min(points[leg].speed_mps);
        }
        Self { route, ceiling_mps, slowing_mps2, leg: 0 }
    }

    pub fn route(&self) -> &Route {
        &self.route
    }

    /// Notes where the vehicle is, which keeps the other methods' walks short.
    pub fn move_to(&mut self, along_m: f64) {
        self.leg = self.leg_at(along_m);
    }

    /// The speed for the end of a step that reaches so far.
    pub fn speed_mps(&self, along_m: f64) -> f64 {
        let leg = self.leg_at(along_m);
        let left_m = (self.route.along_m()[leg + 1] - along_m).max(0.0);
        let points = self.route.points();
        slowing_from_mps(self.ceiling_mps[leg + 1], left_m, self.slowing_mps2)
            .min(points[leg].speed_mps)
            .min(points[self.leg].speed_mps)
    }

    pub fn sections(&self, along_m: f64) -> &[u8] {
        &self.route.points()[self.leg_at(along_m)].sections
    }

    fn leg_at(&self, along_m: f64) -> usize {
        let (starts_m, mut leg) = (self.route.along_m(), self.leg);
        while leg + 2 < starts_m.len() && starts_m[leg + 1] <= along_m {
            leg += 1;
        }
        while leg > 0 && starts_m[leg] > along_m {
            leg -= 1;
        }
        leg
    }
}

fn slowing_from_mps(to_mps: f64, within_m: f64, slowing_mps2: f64) -> f64 {
    (to_mps * to_mps + 2.0 * slowing_mps2 * within_m).sqrt()
}
