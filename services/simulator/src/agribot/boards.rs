//! One heavy cart's sensors. Its controller knows no more than they tell.

use std::f64::consts::TAU;

use headland_geometry::{Coord, Frame, Pose, distance_m, wrap_rad};
use headland_protocol::Fix;
use headland_protocol::cable::{Board, Measure};
use headland_service::Random;
use rand::RngExt;

use super::body::{Body, Drives};
use super::troubles::Troubles;

const LASER_SD_M: f64 = 0.015;
const ENCODER_SD_M: f64 = 0.01;
const LOAD_SD_N: f64 = 15.0;
const SONAR_SD_M: f64 = 0.02;
const SONAR_RANGE_M: f64 = 4.0;
/// The share of a laser's or a sonar's readings that are anywhere in its range: dust, an insect.
const WILD_SHARE: f64 = 1e-3;
/// A beam that is further than this from the light cart's middle misses it.
const TARGET_HALF_WIDTH_M: f64 = 0.5;
const FIX_SD_M: f64 = 0.012;
/// A fix also wanders, by this much, and keeps this share of it from one second to the next.
const WANDER: (f64, f64) = (0.015, 0.98);
const HEADING_SD_RAD: f64 = 0.005;
const ODOMETRY_ERROR: f64 = 0.02;
/// A fix that is further than this from the estimate replaces it; a nearer one only pulls at it.
const SNAP_M: f64 = 0.2;
const FIXED_ACCURACY_M: f64 = 0.03;

/// What one cart's controller believes.
#[derive(Debug, Clone, Copy)]
pub struct Senses {
    pub pose: Pose,
    pub speed_mps: f64,
    /// The median of the last three readings.
    pub laser_m: f64,
    pub rope_m: f64,
    pub tension_n: f64,
    pub sonar_m: Option<f64>,
    pub lifter_pct: f64,
    pub is_up: bool,
    pub is_down: bool,
    pub battery_wh: f64,
}

/// All that a reading is taken from.
pub struct Scenery<'a> {
    pub body: &'a Body,
    pub drives: &'a [Drives; 2],
    pub by: &'a Troubles,
    /// A poor fix, and how far it is off.
    pub fix: Option<(Fix, f64)>,
    pub frame: &'a Frame,
}

#[derive(Debug)]
pub struct Boards {
    cart: usize,
    random: Random,
    pub senses: Senses,
    lasers_m: [f64; 3],
    wander: Coord,
    odometry_scale: f64,
    /// Rolled since the last good fix.
    blind_m: f64,
}

impl Boards {
    pub fn new(cart: usize, body: &Body, mut random: Random) -> Self {
        let gap_m = body.ropeway.gaps_m[cart];
        let senses = Senses {
            pose: body.carts[cart].pose(),
            speed_mps: 0.0,
            laser_m: gap_m,
            rope_m: body.ropeway.paid_m[cart],
            tension_n: 0.0,
            sonar_m: None,
            lifter_pct: body.carts[cart].lifter_pct,
            is_up: false,
            is_down: false,
            battery_wh: body.carts[cart].battery_wh,
        };
        let odometry_scale = 1.0 + random.random_range(-ODOMETRY_ERROR..ODOMETRY_ERROR);
        let (lasers_m, wander) = ([gap_m; 3], Coord::zero());
        Self { cart, random, senses, lasers_m, wander, odometry_scale, blind_m: 0.0 }
    }

    /// Follows one step of the motion with the sensors that are wired to the motors.
    pub fn feel(&mut self, body: &Body, by: &Troubles, turned_rad: f64, step_s: f64) {
        let (cart, by, senses) = (&body.carts[self.cart], &by.carts[self.cart], &mut self.senses);
        senses.speed_mps = cart.speed_mps * self.odometry_scale;
        senses.pose.yaw_rad += turned_rad * self.odometry_scale;
        senses.pose.at = senses.pose.offset(senses.speed_mps * step_s, 0.0);
        self.blind_m += senses.speed_mps.abs() * step_s;
        senses.lifter_pct = cart.lifter_pct;
        senses.is_up = by.up_reads.unwrap_or(cart.lifter_pct >= 100.0);
        senses.is_down = by.down_reads.unwrap_or(cart.lifter_pct <= 0.0);
        senses.battery_wh = cart.battery_wh;
    }

    pub fn read(&mut self, board: Board, scenery: &Scenery<'_>) -> Measure {
        let (Scenery { body, frame, .. }, index) = (scenery, self.cart);
        let (cart, by) = (&body.carts[index], &scenery.by.carts[index]);
        let drives = &scenery.drives[index];
        match board {
            Board::Wheels => {
                let (at, heading_deg) = frame.to_heading(self.senses.pose);
                let accuracy_m = FIXED_ACCURACY_M + ODOMETRY_ERROR * self.blind_m;
                Measure::Wheels { at, heading_deg, speed_mps: self.senses.speed_mps, accuracy_m }
            }
            Board::Gnss => self.fix(cart.pose(), scenery),
            Board::Sonars => {
                Measure::Sonars { front_m: self.echo(by.ahead_m), rear_m: self.echo(by.behind_m) }
            }
            Board::Lifter => {
                let nearest_m = if by.is_lifter_blocked { 0.4 } else { body.ropeway.gaps_m[index] };
                self.senses.sonar_m = self.echo(Some(nearest_m));
                let Senses { lifter_pct, is_up: up, is_down: down, sonar_m, .. } = self.senses;
                Measure::Lifter { motor: drives.lifter, travel_pct: lifter_pct, up, down, sonar_m }
            }
            Board::Laser => Measure::Laser { distance_m: self.laser_m(scenery) },
            Board::Encoder => {
                let rope_m = body.ropeway.paid_m[index] + by.slack_m + by.encoder_error_m;
                self.senses.rope_m = rope_m + self.noise(ENCODER_SD_M);
                Measure::Encoder { rope_m: self.senses.rope_m }
            }
            Board::Winch => Measure::Winch { mode: drives.winch, speed_mps: drives.wind_mps },
            Board::LoadCell => {
                let tension_n = body.ropeway.tension_n(index) + by.pull_n;
                self.senses.tension_n = tension_n + self.noise(LOAD_SD_N);
                Measure::LoadCell { tension_n: self.senses.tension_n }
            }
            Board::Power => {
                let (used_wh, solar_wh) = (cart.used_wh, cart.solar_wh);
                Measure::Power { used_wh, solar_wh, battery_wh: cart.battery_wh }
            }
        }
    }

    fn laser_m(&mut self, Scenery { body, by, .. }: &Scenery<'_>) -> f64 {
        let [own_m, other_m] = [self.cart, 1 - self.cart].map(|it| body.ropeway.gaps_m[it]);
        let true_m = if by.is_beam_blocked && own_m >= other_m {
            own_m / 2.0
        } else if (body.aside_m() + by.aside_m).abs() > TARGET_HALF_WIDTH_M {
            body.span_m()
        } else {
            own_m
        };
        let distance_m = match self.random.random_bool(WILD_SHARE) {
            true => self.random.random_range(0.0..120.0),
            false => (true_m + self.noise(LASER_SD_M)).max(0.0),
        };
        self.lasers_m = [distance_m, self.lasers_m[0], self.lasers_m[1]];
        let mut sorted_m = self.lasers_m;
        sorted_m.sort_by(f64::total_cmp);
        self.senses.laser_m = sorted_m[1];
        distance_m
    }

    fn echo(&mut self, nearest_m: Option<f64>) -> Option<f64> {
        if self.random.random_bool(WILD_SHARE) {
            return Some(self.random.random_range(0.0..SONAR_RANGE_M));
        }
        let nearest_m = nearest_m.filter(|it| *it <= SONAR_RANGE_M)?;
        Some((nearest_m + self.noise(SONAR_SD_M)).clamp(0.0, SONAR_RANGE_M))
    }

    fn fix(&mut self, truth: Pose, scenery: &Scenery<'_>) -> Measure {
        let (wander_m, kept) = WANDER;
        self.wander = self.wander * kept + self.scatter(wander_m * (1.0 - kept * kept).sqrt());
        let (fix, jump_m) = scenery.fix.unwrap_or((Fix::RtkFixed, 0.0));
        let at = truth.offset(0.0, jump_m) + self.wander + self.scatter(FIX_SD_M);
        let yaw_rad = truth.yaw_rad + self.noise(HEADING_SD_RAD);
        if fix == Fix::RtkFixed {
            let pose = &mut self.senses.pose;
            let gain = if distance_m(pose.at, at) > SNAP_M { 1.0 } else { 0.5 };
            pose.at = pose.at + (at - pose.at) * gain;
            pose.yaw_rad += 0.5 * wrap_rad(yaw_rad - pose.yaw_rad);
            self.blind_m = 0.0;
        }
        Measure::Gnss { at: scenery.frame.to_lat_lon(at), fix }
    }

    fn scatter(&mut self, deviation_m: f64) -> Coord {
        Coord { x: self.noise(deviation_m), y: self.noise(deviation_m) }
    }

    /// Normal, by Box and Muller.
    fn noise(&mut self, deviation: f64) -> f64 {
        let (radius, turn): (f64, f64) = self.random.random();
        deviation * (-2.0 * (1.0 - radius).ln()).sqrt() * (TAU * turn).cos()
    }
}
