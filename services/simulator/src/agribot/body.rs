//! The carts as they really are: wheels, lifters and batteries.
//!
//! The electrical figures are those that Leonori et al. measured on each motor.

use geo::Vector2DOps;
use headland_geometry::{Coord, Pose, distance_m};
use headland_protocol::cable::{LifterMotor, Rig, Weather, WinchMode};
use serde::{Deserialize, Serialize};

use super::ropeway::Ropeway;
use super::troubles::Troubles;

/// A heavy cart steers by torque alone.
pub const TURN_RADIUS_M: f64 = 13.0;
pub const LIFTER_TRAVEL_M: f64 = 0.68;
/// How far a lifter can run past either sensor.
pub const OVERRUN_PCT: f64 = 3.0;

const ACCELERATION_MPS2: f64 = 1.0;
/// Four motors, each of which takes 17.5 Wh for 10 m.
const WHEELS_J_PER_M: f64 = 4.0 * 17.5 * 3600.0 / 10.0;
const LIFTING_W: f64 = 840.0;
const LOWERING_W: f64 = 720.0;
/// While a lifter's motor starts, or cannot turn.
const STALLED_W: f64 = 1200.0;
const STARTING_S: f64 = 0.5;
/// Above this, the forks have the light cart off the ground.
const CARRYING_PCT: f64 = 5.0;

/// What the controller asks of one heavy cart's motors.
#[derive(Debug, Clone, Copy)]
pub struct Drives {
    /// Negative in reverse.
    pub speed_mps: f64,
    /// To the left, for each metre rolled in either gear.
    pub turn_rad_per_m: f64,
    pub lifter: LifterMotor,
    pub winch: WinchMode,
    /// Negative to pay out.
    pub wind_mps: f64,
}

impl Drives {
    pub const OFF: Self = Self {
        speed_mps: 0.0,
        turn_rad_per_m: 0.0,
        lifter: LifterMotor::Stopped,
        winch: WinchMode::Braked,
        wind_mps: 0.0,
    };
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct HeavyCart {
    east_m: f64,
    north_m: f64,
    yaw_rad: f64,
    #[serde(skip)]
    pub speed_mps: f64,
    pub lifter_pct: f64,
    #[serde(skip)]
    lifter_run_s: f64,
    pub used_wh: f64,
    pub solar_wh: f64,
    pub battery_wh: f64,
}

impl HeavyCart {
    pub fn pose(&self) -> Pose {
        Pose::new(self.east_m, self.north_m, self.yaw_rad)
    }

    pub fn slide(&mut self, ahead_m: f64) {
        (self.east_m, self.north_m) = self.pose().offset(ahead_m, 0.0).x_y();
    }

    /// Gives the energy that it took.
    fn roll(&mut self, drives: &Drives, brake_mps2: f64, step_s: f64) -> f64 {
        let is_braking = drives.speed_mps * self.speed_mps.signum() < self.speed_mps.abs();
        let most_mps = step_s * if is_braking { brake_mps2 } else { ACCELERATION_MPS2 };
        self.speed_mps += (drives.speed_mps - self.speed_mps).clamp(-most_mps, most_mps);
        let rolled_m = self.speed_mps * step_s;
        let turn = drives.turn_rad_per_m.clamp(-1.0 / TURN_RADIUS_M, 1.0 / TURN_RADIUS_M);
        self.yaw_rad += turn * rolled_m.abs();
        self.slide(rolled_m);
        WHEELS_J_PER_M * rolled_m.abs()
    }

    /// Gives the energy that it took.
    fn lift(&mut self, motor: LifterMotor, pct_per_s: f64, step_s: f64) -> f64 {
        let (sign, running_w) = match motor {
            LifterMotor::Stopped => (0.0, 0.0),
            LifterMotor::Lifting => (1.0, LIFTING_W),
            LifterMotor::Lowering => (-1.0, LOWERING_W),
        };
        self.lifter_run_s = if sign == 0.0 { 0.0 } else { self.lifter_run_s + step_s };
        self.lifter_pct += sign * pct_per_s * step_s;
        self.lifter_pct = self.lifter_pct.clamp(-OVERRUN_PCT, 100.0 + OVERRUN_PCT);
        let is_stalled = sign != 0.0 && (pct_per_s == 0.0 || self.lifter_run_s < STARTING_S);
        step_s * if is_stalled { STALLED_W } else { running_w }
    }
}

/// What does not change in a mission.
#[derive(Debug, Clone)]
pub struct Build {
    pub rig: Rig,
    pub brake_mps2: f64,
    pub weather: Weather,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Body {
    pub carts: [HeavyCart; 2],
    pub ropeway: Ropeway,
}

impl Body {
    /// With the light cart on the coordinator's forks.
    pub fn new(poses: [Pose; 2], build: &Build) -> Self {
        let cart = |pose: Pose, lifter_pct| HeavyCart {
            east_m: pose.at.x,
            north_m: pose.at.y,
            yaw_rad: pose.yaw_rad,
            speed_mps: 0.0,
            lifter_pct,
            lifter_run_s: 0.0,
            used_wh: 0.0,
            solar_wh: 0.0,
            battery_wh: build.rig.ratings.battery_wh * build.weather.charge_pct / 100.0,
        };
        let free_m = distance_m(poses[0].at, poses[1].at) - build.rig.light_length_m;
        Self { carts: [cart(poses[0], 100.0), cart(poses[1], 0.0)], ropeway: Ropeway::new(free_m) }
    }

    pub fn ends(&self) -> [Coord; 2] {
        self.carts.each_ref().map(|cart| cart.pose().at)
    }

    pub fn span_m(&self) -> f64 {
        let [from, to] = self.ends();
        distance_m(from, to)
    }

    /// The cart that has the light cart on its forks.
    fn carrier(&self) -> Option<usize> {
        self.carts.iter().position(|cart| cart.lifter_pct > CARRYING_PCT)
    }

    /// How far the light cart is beside the line between the heavy carts.
    pub fn aside_m(&self) -> f64 {
        let [from, to] = self.ends();
        let off = |[x, y]: [f64; 2]| (to - from).wedge_product(Coord { x, y } - from);
        self.ropeway.track.map_or(0.0, |[start, end]| {
            let share = self.ropeway.share();
            (off(start) * (1.0 - share) + off(end) * share) / self.span_m()
        })
    }

    pub fn step(&mut self, drives: &[Drives; 2], build: &Build, by: &Troubles, step_s: f64) {
        let (carrier, ends) = (self.carrier(), self.ends().map(|at| [at.x, at.y]));
        self.ropeway.track = self.ropeway.track.or(Some(ends)).filter(|_| carrier.is_none());
        let free_m = self.span_m() - build.rig.light_length_m;
        let winches_j = self.ropeway.step(free_m, carrier, drives, by, step_s);
        let ratings = &build.rig.ratings;
        let solar_wh = ratings.panels_w * build.weather.sun_pct / 100.0 * step_s / 3600.0;
        for (index, cart) in self.carts.iter_mut().enumerate() {
            let pct_per_s = if by.carts[index].is_jammed { 0.0 } else { 100.0 / build.rig.lift_s };
            let used_j = winches_j[index]
                + cart.roll(&drives[index], build.brake_mps2, step_s)
                + cart.lift(drives[index].lifter, pct_per_s, step_s);
            cart.used_wh += used_j / 3600.0;
            cart.solar_wh += solar_wh;
            cart.battery_wh =
                (cart.battery_wh + solar_wh - used_j / 3600.0).clamp(0.0, ratings.battery_wh);
        }
    }
}
