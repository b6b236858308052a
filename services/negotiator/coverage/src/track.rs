//! A path over the ground, before it is cut into sorties.

use geo::Coord;
use headland_airspace::Fence;
use headland_geometry::{Route, distance_m, wrap_rad};

/// A bend of more than this is a turn.
const TURN_RAD: f64 = 10.0 * std::f64::consts::PI / 180.0;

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
}

/// Legs joined end to end.
#[derive(Debug, Clone, Default)]
pub(crate) struct Track {
    pub legs: Vec<Leg>,
}

impl Track {
    /// Adds a leg, and the shortest way to it with the camera off. One that no-fly zones cut off
    /// is left out.
    pub fn visit(&mut self, leg: Leg, fence: &Fence) {
        let end = self.legs.last().map_or(leg.from, |last| last.to);
        if let Some(way) = fence.way(end, leg.from) {
            self.legs.extend(legs_along(&way, false).chain([leg]));
        }
    }
}

/// The legs between some points, but for those of no length.
pub(crate) fn legs_along(points: &[Coord], working: bool) -> impl Iterator<Item = Leg> {
    let legs = points.windows(2).map(move |ends| Leg { from: ends[0], to: ends[1], working });
    legs.filter(|leg| leg.length_m() > 1e-6)
}

/// Whether a drone that flies along one vector and then along another turns.
pub(crate) fn is_turn(before: Coord, after: Coord) -> bool {
    wrap_rad(after.y.atan2(after.x) - before.y.atan2(before.x)).abs() > TURN_RAD
}

/// How often a route bends by more than 10 degrees.
pub fn turns(route: &Route) -> usize {
    let corners = route.points().windows(3);
    corners.filter(|it| is_turn(it[1].at - it[0].at, it[2].at - it[1].at)).count()
}
