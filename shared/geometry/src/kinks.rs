//! The corners of a route that are sharper than its vehicle can turn.

use std::f64::consts::PI;

use crate::Route;
use crate::pose::{dot, left_of};

/// An arc drawn as short straight legs bends by less than this at each point.
const NEGLIGIBLE_RAD: f64 = 0.3;

/// A corner that a vehicle has to cut or overshoot.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kink {
    /// Where it is.
    pub along_m: f64,
    /// The part of the turn that the vehicle cannot make in the distance given.
    pub excess_rad: f64,
}

/// All the kinks of a route for one turning radius. Planned routes have none; drawn ones may.
#[derive(Debug, Clone, PartialEq)]
pub struct Kinks {
    kinks: Vec<Kink>,
    turn_radius_m: f64,
}

impl Kinks {
    /// Finds them. A change of gear is no kink, and a vehicle that turns on the spot has none.
    pub fn of(route: &Route, turn_radius_m: f64) -> Self {
        let (points, along_m) = (route.points(), route.along_m());
        let (mut kinks, mut owed_rad) = (Vec::new(), 0.0_f64);
        for corner in (1..points.len() - 1).filter(|_| turn_radius_m > 0.0) {
            let before = route.direction(corner - 1);
            let gear =
                if points[corner].reverse == points[corner - 1].reverse { 1.0 } else { -1.0 };
            let after = route.direction(corner) * gear;
            let made_up_rad = (along_m[corner] - along_m[corner - 1]) / turn_radius_m;
            owed_rad = (owed_rad.abs() - made_up_rad).max(0.0).copysign(owed_rad)
                + dot(after, left_of(before)).atan2(dot(after, before));
            if owed_rad.abs() > NEGLIGIBLE_RAD {
                kinks.push(Kink { along_m: along_m[corner], excess_rad: owed_rad.abs().min(PI) });
            }
        }
        Self { kinks, turn_radius_m }
    }

    /// The kinks in driving order.
    pub fn all(&self) -> &[Kink] {
        &self.kinks
    }

    /// How far from the line a vehicle may be at a place, through no fault of its own: as far as
    /// one that only starts to turn at the corner overshoots it.
    pub fn slack_m(&self, along_m: f64) -> f64 {
        self.turn_radius_m * (1.0 - self.excess_rad(along_m).cos())
    }

    /// How far from the line's direction its nose may point there.
    pub fn excess_rad(&self, along_m: f64) -> f64 {
        let felt_m = |excess_rad: f64| self.turn_radius_m * (1.0 + 1.5 * excess_rad);
        let first = self.kinks.partition_point(|kink| kink.along_m < along_m - felt_m(PI));
        self.kinks[first..]
            .iter()
            .take_while(|kink| kink.along_m <= along_m + felt_m(PI))
            .filter(|kink| (kink.along_m - along_m).abs() <= felt_m(kink.excess_rad))
            .fold(0.0, |most, kink| kink.excess_rad.max(most))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn half_circle(radius_m: f64) -> Route {
        let angles = (0..=30).map(|step| f64::from(step) * PI / 30.0);
        Route::through(angles.map(|a| (radius_m * a.cos(), radius_m * a.sin())), 1.0).unwrap()
    }

    #[test]
    fn only_an_arc_tighter_than_the_turning_radius_is_a_kink() {
        assert!(Kinks::of(&half_circle(3.0), 3.0).all().is_empty());
        assert!(!Kinks::of(&half_circle(2.0), 3.0).all().is_empty());
    }

    #[test]
    fn a_right_angle_gives_slack_near_it_and_nowhere_else() {
        let route = Route::through([(0.0, 0.0), (50.0, 0.0), (50.0, 50.0)], 1.0).unwrap();
        let kinks = Kinks::of(&route, 3.0);
        assert!((kinks.slack_m(52.0) - 3.0).abs() < 1e-9);
        assert_eq!((kinks.slack_m(30.0), kinks.slack_m(70.0)), (0.0, 0.0));
    }
}
