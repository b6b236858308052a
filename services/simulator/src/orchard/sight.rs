//! The laser and the stereo camera: rays cast against what stands near.

use std::f64::consts::{FRAC_PI_2, PI};

use headland_geometry::{Coord, Pose, distance_m};
use headland_protocol::sensing::{Cloud, Kit, Scan, Season};
use headland_service::Random;
use rand::RngExt;

use super::ailments::Ailments;
use super::chance::{Wander, normal};
use super::relative;
use super::world::{Body, Orchard};

const BEAMS: usize = 181;
const STEP_RAD: f64 = PI / (BEAMS - 1) as f64;
const RANGE_M: f64 = 8.0;
const NEAREST_M: f64 = 0.1;

/// Deviations: of every range, and of a clump in the wind.
const NOISE_M: f64 = 0.012;
const SWAY_M: f64 = 0.015;

/// How far a beam gets into leaves, on average.
const INTO_LEAVES_M: f64 = 0.04;

const DROPOUT: f64 = 0.015;

/// The camera looks along every third beam within 45 degrees, at these slopes.
const CAMERA_BEAMS: std::ops::RangeInclusive<usize> = 45..=135;
const CAMERA_SLOPES: [f64; 10] = [-0.9, -0.62, -0.46, -0.36, -0.29, -0.24, -0.2, -0.1, 0.03, 0.16];
const CAMERA_HEIGHT_M: f64 = 1.5;

/// What stands near is looked up again after this much driving.
const REFRESH_M: f64 = 2.0;

/// Where a beam ends, and the heights that the thing there spans.
type Echo = Option<(f64, (f64, f64))>;

#[derive(Debug)]
pub struct Sight {
    kit: Kit,
    random: Random,
    /// No laser is mounted quite straight.
    mount_rad: f64,
    /// Nose down, over bumps.
    pitch_rad: Wander,
    /// The unit vector of each beam.
    directions: Vec<Coord>,
    near: Option<(Coord, Vec<Body>)>,
}

impl Sight {
    pub fn new(kit: Kit, mut random: Random) -> Self {
        let direction = |beam| Pose::new(0.0, 0.0, beam as f64 * STEP_RAD - FRAC_PI_2).forward();
        Self {
            kit,
            mount_rad: normal(&mut random, 0.006),
            pitch_rad: Wander::new(&mut random, 0.035, 0.5),
            random,
            directions: (0..BEAMS).map(direction).collect(),
            near: None,
        }
    }

    /// Rocks the body as it rolls, and lets it settle when it stands.
    pub fn roll(&mut self, distance_m: f64) {
        match distance_m == 0.0 {
            true => self.pitch_rad.value *= 0.8,
            false => _ = self.pitch_rad.advance(&mut self.random, distance_m),
        }
    }

    pub fn scan(&mut self, time_ms: i64, view: &View<'_>, ailments: &Ailments) -> Scan {
        let echoes = self.cast(view, self.mount_rad + ailments.laser_rad);
        let grass = match view.orchard.season {
            Season::Spring => 0.012,
            Season::Summer | Season::Autumn => 0.005,
            Season::Winter => 0.001,
        } * (0.7 / self.kit.laser_height_m).powi(2);
        let ground_ahead_m = self.kit.laser_height_m / self.pitch_rad.value.max(1e-9);
        let random = &mut self.random;
        let range = |(echo, direction): (&Echo, &Coord)| {
            let ground_m = ground_ahead_m / direction.x.max(1e-9) + normal(random, 0.3);
            let mut range_m = echo.map_or(f64::INFINITY, |echo| echo.0).min(ground_m);
            let luck: f64 = random.random();
            if luck < grass {
                range_m = range_m.min(random.random_range(0.8..RANGE_M));
            }
            match range_m + normal(random, NOISE_M) {
                _ if ailments.is_laser_blind && luck > 0.5 => f32::NAN,
                _ if ailments.is_laser_blind && luck > 0.1 => f32::NEG_INFINITY,
                _ if luck > 1.0 - DROPOUT => f32::NAN,
                ..NEAREST_M => f32::NEG_INFINITY,
                RANGE_M.. => f32::INFINITY,
                range_m => range_m as f32,
            }
        };
        Scan {
            time_ms,
            angle_min: -FRAC_PI_2,
            angle_max: FRAC_PI_2,
            angle_increment: STEP_RAD,
            time_increment: 0.0,
            scan_time: 0.25,
            range_min: NEAREST_M,
            range_max: RANGE_M,
            ranges: echoes.iter().zip(&self.directions).map(range).collect(),
            intensities: Vec::new(),
        }
    }

    /// Absent without a camera. It sits above the laser.
    pub fn cloud(&mut self, time_ms: i64, view: &View<'_>) -> Option<Cloud> {
        let echoes = self.kit.stereo.then(|| self.cast(view, 0.0))?;
        let mut points_m = Vec::new();
        for beam in CAMERA_BEAMS.step_by(3) {
            let direction = self.directions[beam];
            for slope in CAMERA_SLOPES {
                let true_slope = slope - self.pitch_rad.value * direction.x;
                let ground_m = CAMERA_HEIGHT_M / (-true_slope).max(1e-9);
                let met = echoes[beam].filter(|&(range_m, (low_m, high_m))| {
                    (low_m..high_m).contains(&(CAMERA_HEIGHT_M + true_slope * range_m))
                });
                let range_m = met.map_or(ground_m, |echo| echo.0);
                // Stereo fails on plain surfaces, and its error grows with the square of the range.
                if range_m < RANGE_M && self.random.random_bool(0.8) {
                    let range_m = range_m + normal(&mut self.random, 0.004 * range_m * range_m);
                    let Coord { x, y } = direction * range_m;
                    let z = CAMERA_HEIGHT_M + slope * range_m + normal(&mut self.random, 0.03);
                    points_m.push([x + self.kit.laser_ahead_m, y, z].map(|it| it as f32));
                }
            }
        }
        Some(Cloud { time_ms, points_m })
    }

    /// Each body is drawn onto the few beams that it spans, which is far cheaper than asking each
    /// beam about every body.
    fn cast(&mut self, view: &View<'_>, askew_rad: f64) -> Vec<Echo> {
        let at = view.pose.offset(self.kit.laser_ahead_m, 0.0);
        let eye = Pose { at, yaw_rad: view.pose.yaw_rad + askew_rad };
        self.near.take_if(|(from, _)| distance_m(*from, at) > REFRESH_M);
        let reach_m = RANGE_M + REFRESH_M + 1.5;
        let (_, rooted) = self.near.get_or_insert_with(|| (at, view.orchard.bodies(at, reach_m)));
        let visitors = view.orchard.visitors_at(view.script_s);
        let visitors = visitors.map(|disc| Body { disc, opacity: 1.0, heights_m: (0.0, 1.8) });
        let (mut echoes, forward) = (vec![None; BEAMS], eye.forward());
        for body in rooted.iter().copied().chain(visitors) {
            let (mut centre, radius_m) = (relative(forward, body.disc.at - at), body.disc.radius_m);
            let away_m = distance_m(centre, Coord::zero());
            if centre.x < -radius_m || away_m > RANGE_M + radius_m {
                continue;
            }
            let is_leafy = body.opacity < 1.0;
            if is_leafy {
                centre.x += normal(&mut self.random, SWAY_M);
                centre.y += normal(&mut self.random, SWAY_M);
            }
            let middle = (centre.y.atan2(centre.x) + FRAC_PI_2) / STEP_RAD;
            let half = if away_m > radius_m { (radius_m / away_m).asin() } else { PI } / STEP_RAD;
            let beams =
                (middle - half).ceil() as usize..((middle + half + 1.0) as usize).min(BEAMS);
            for beam in beams {
                let abeam = relative(self.directions[beam], centre);
                let inside_m = (radius_m * radius_m - abeam.y * abeam.y).max(0.0).sqrt();
                let mut range_m = abeam.x - inside_m;
                let is_hidden = |echo: Echo, range_m| echo.is_some_and(|echo| echo.0 < range_m);
                if is_hidden(echoes[beam], range_m) {
                    continue;
                }
                if is_leafy {
                    let luck = self.random.random::<f64>() / body.opacity;
                    if luck >= 1.0 {
                        continue;
                    }
                    range_m += (-INTO_LEAVES_M * (1.0 - luck).ln()).min(2.0 * inside_m);
                }
                if !is_hidden(echoes[beam], range_m) {
                    echoes[beam] = Some((range_m, body.heights_m));
                }
            }
        }
        echoes
    }
}

/// The world at one moment, and the tractor's true place in it.
pub struct View<'a> {
    pub orchard: &'a Orchard,
    pub pose: Pose,
    pub script_s: f64,
}
