//! Algorithm 1 of Leonori et al.: both heavy carts to their waypoints, in step.

use std::f64::consts::PI;

use geo::Vector2DOps;
use headland_geometry::{Coord, wrap_rad};
use headland_protocol::cable::Rig;

use super::boards::Senses;
use super::body::{Drives, TURN_RADIUS_M};
use super::server::Verdict;
use super::winching::follow;

/// A cart has arrived when it is this near along its heading, and this near across it.
const NEAR_M: (f64, f64) = (0.03, 0.15);
/// A shuffle changes gear after so long, at this share of the speed.
const LEG_S: f64 = 5.0;
const SHUFFLE_SHARE: f64 = 0.5;
const MOST_LEGS: f64 = 30.0;
const STEERING_PER_M: f64 = 3.0;
/// Nearer than this, the bearing to the waypoint is mostly noise.
const STEERING_ENDS_M: f64 = 0.4;
const APPROACH_PER_S: f64 = 2.0;

#[derive(Debug)]
pub struct Navigation {
    goals: [Coord; 2],
    speed_mps: f64,
    has_arrived: [bool; 2],
    /// For how long each has shuffled, while it does.
    shuffles_s: [Option<f64>; 2],
}

/// A waypoint as a cart sees it.
struct Bearing {
    ahead_m: f64,
    left_m: f64,
    /// From the heading, or from its opposite where the waypoint is behind.
    error_rad: f64,
}

impl Bearing {
    fn of(goal: Coord, senses: &Senses) -> Self {
        let (offset, forward) = (goal - senses.pose.at, senses.pose.forward());
        let (ahead_m, left_m) = (forward.dot_product(offset), forward.wedge_product(offset));
        let error_rad = wrap_rad(left_m.atan2(ahead_m) + if ahead_m < 0.0 { PI } else { 0.0 });
        Self { ahead_m, left_m, error_rad }
    }

    /// By how much the tightest curve would miss it.
    fn miss_m(&self) -> f64 {
        self.left_m.abs() - self.ahead_m * self.ahead_m / (2.0 * TURN_RADIUS_M)
    }
}

impl Navigation {
    pub fn new(goals: [Coord; 2], speed_mps: f64) -> Self {
        Self { goals, speed_mps, has_arrived: [false; 2], shuffles_s: [None; 2] }
    }

    pub fn remaining_m(&self, senses: &[Senses; 2]) -> f64 {
        let distance_m = |cart: usize| (self.goals[cart] - senses[cart].pose.at).magnitude();
        distance_m(0).max(distance_m(1))
    }

    /// `limits_mps` are the command's, in reverse and forwards.
    pub fn step(&mut self, senses: &[Senses; 2], limits_mps: [f64; 2], step_s: f64) -> Verdict {
        let carrier = senses.iter().position(|it| it.lifter_pct > 90.0);
        if carrier.is_none() && self.remaining_m(senses) > 2.0 * Rig::STRAY_M {
            return Verdict::Abort("the light cart is down, so the heavy carts keep to its row");
        }
        let bearings = [0, 1].map(|cart| Bearing::of(self.goals[cart], &senses[cart]));
        for (cart, bearing) in bearings.iter().enumerate() {
            self.has_arrived[cart] |=
                bearing.ahead_m.abs() < NEAR_M.0 && bearing.left_m.abs() < NEAR_M.1;
            self.shuffles_s[cart] = match self.shuffles_s[cart] {
                _ if self.has_arrived[cart] => None,
                // It ends only after a forward leg, where it began.
                Some(for_s) if bearing.miss_m() < 0.0 && for_s % (2.0 * LEG_S) < step_s => None,
                Some(for_s) => Some(for_s + step_s),
                None => (bearing.miss_m() > NEAR_M.1).then_some(step_s),
            };
        }
        if self.shuffles_s.iter().flatten().any(|for_s| *for_s > MOST_LEGS * LEG_S) {
            return Verdict::Abort("a heavy cart cannot turn towards its waypoint");
        }
        if self.has_arrived == [true; 2] && senses.iter().all(|it| it.speed_mps == 0.0) {
            return Verdict::Reached;
        }
        let longest_m = self.remaining_m(senses);
        let mut drives = [0, 1].map(|cart| {
            let (speed_mps, turn_rad_per_m) = self.steer(cart, &bearings[cart], longest_m);
            let speed_mps = speed_mps.clamp(-limits_mps[0], limits_mps[1]);
            Drives { speed_mps, turn_rad_per_m, ..Drives::OFF }
        });
        let across = (senses[1].pose.at - senses[0].pose.at).try_normalize().unwrap_or_default();
        let outward_mps = |it: &Senses| it.speed_mps * it.pose.forward().dot_product(across);
        let widening_mps = outward_mps(&senses[1]) - outward_mps(&senses[0]);
        for cart in (0..2).filter(|cart| carrier != Some(*cart)) {
            let paying_mps = if carrier.is_some() { widening_mps } else { 0.0 };
            follow(&mut drives[cart], &senses[cart], paying_mps);
        }
        Verdict::Go(drives)
    }

    fn steer(&self, cart: usize, bearing: &Bearing, longest_m: f64) -> (f64, f64) {
        let turn = STEERING_PER_M * bearing.error_rad;
        match self.shuffles_s {
            _ if self.has_arrived[cart] => (0.0, 0.0),
            [None, None] => {
                let distance_m = bearing.ahead_m.abs();
                let pace_mps = self.speed_mps.min(APPROACH_PER_S * longest_m);
                let speed_mps = pace_mps * (distance_m / longest_m).max(0.1);
                let turn = if distance_m > STEERING_ENDS_M { turn } else { 0.0 };
                (speed_mps.copysign(bearing.ahead_m), turn)
            }
            // The other waits, so that the rope stays square to the route.
            shuffles_s => shuffles_s[cart].map_or((0.0, 0.0), |for_s| {
                let gear = if for_s % (2.0 * LEG_S) < LEG_S { -1.0 } else { 1.0 };
                (gear * SHUFFLE_SHARE * self.speed_mps, turn)
            }),
        }
    }
}
