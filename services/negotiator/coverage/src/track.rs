//! A path over the ground, before it is cut into sorties.

use geo::Coord;
use headland_geometry::{Route, distance_m};

use crate::plane::dot;

/// The cosine of 10 degrees: a bend of more than that is a turn.
const STRAIGHT: f64 = 0.984_807_753;

/// A straight piece of a path.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Leg {
    pub from: Coord,
    pub to: Coord,
    /// Whether the camera is on.
    pub working: bool,
}

impl Leg {
    pub fn length_m(&self) -> f64 {
        distance_m(self.from, self.to)
    }

    pub fn vector(&self) -> Coord {
        self.to - self.from
    }

    /// The part between two shares of its length.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let at = |share: f64| self.from * (1.0 - share) + self.to * share;
        Self { from: at(from), to: at(to), working: self.working }
    }
}

/// The legs between some points, but for those of no length.
pub(crate) fn legs_along(points: &[Coord], working: bool) -> impl Iterator<Item = Leg> {
    let legs = points.windows(2).map(move |ends| Leg { from: ends[0], to: ends[1], working });
    legs.filter(|leg| leg.length_m() > 1e-6)
}

/// Whether a drone that flies along one vector and then along another turns.
pub(crate) fn is_turn(before: Coord, after: Coord) -> bool {
    dot(before, after) < STRAIGHT * (dot(before, before) * dot(after, after)).sqrt()
}

/// How often a route bends by more than 10 degrees.
pub fn turns(route: &Route) -> usize {
    let corners = route.points().windows(3);
    corners.filter(|it| is_turn(it[1].at - it[0].at, it[2].at - it[1].at)).count()
}
