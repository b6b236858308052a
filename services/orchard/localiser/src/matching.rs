//! The laser as an odometer: each scan is matched to an earlier one. It needs no map.
//!
//! The method is iterative closest points, with each error weighed across the surface that it
//! meets. A key scan is kept for a metre or two, since every change of key adds its error for good.

use std::f64::consts::{PI, TAU};

use headland_geometry::{Coord, Pose, distance_m, wrap_rad};
use headland_protocol::sensing::{Beam, Scan};
use nalgebra::{Matrix3, Vector3};

use crate::epoch::Sweep;

/// A scan is thinned to one point a degree.
const BINS: usize = 360;

/// A point's partner is sought within so many bins, and so many metres.
const SEARCH_BINS: usize = 5;
const SEARCH_M: f64 = 0.35;

/// Deviations of a point from its partner: across a surface, along it, and where there is none.
const ACROSS_M: f64 = 0.04;
const ALONG_M: f64 = 0.1;
const LONE_M: f64 = 0.055;

const ITERATIONS: usize = 8;
const FEWEST_POINTS: usize = 12;

/// A match in which fewer of the points find a close partner is wrong.
const LEAST_OVERLAP: f64 = 0.3;

const KEY_M: f64 = 1.5;
const KEY_RAD: f64 = 0.2;

/// The deviation of a match between full rows, by its own reckoning.
const USUAL_M: f64 = 0.0085;
const MOST_DOUBT: f64 = 3.5;

/// An error of a radian in the turn counts as one of so many metres.
const LEVER_M: f64 = 2.5;

/// The points of a scan in the laser's axes, one a degree at most.
pub fn points(scan: &Scan) -> Vec<Coord> {
    let mut last_bin = None;
    let hits = scan.beams().filter_map(|(angle_rad, beam)| match beam {
        Beam::Hit(range_m) if last_bin.replace(bin(angle_rad)) != Some(bin(angle_rad)) => {
            Some(Pose::new(0.0, 0.0, angle_rad).forward() * range_m)
        }
        _ => None,
    });
    hits.collect()
}

fn bin(angle_rad: f64) -> usize {
    ((wrap_rad(angle_rad) + PI) / TAU * BINS as f64 + 0.5) as usize % BINS
}

/// A point of the key scan, with the information that an error from it carries.
#[derive(Debug, Clone, Copy)]
struct Mark {
    at: Coord,
    xx: f64,
    xy: f64,
    yy: f64,
}

#[derive(Debug)]
struct Key {
    marks: Vec<Option<Mark>>,
    /// Of the laser at the last scan, in the key's axes.
    last: Pose,
}

struct Match {
    pose: Pose,
    overlap: f64,
    doubt: f64,
    /// The middle of what was matched, ahead of the laser.
    pivot_m: f64,
}

#[derive(Debug, Default)]
pub struct Matcher {
    key: Option<Key>,
}

impl Matcher {
    /// The next scan has nothing to be matched to.
    pub fn forget(&mut self) {
        self.key = None;
    }

    /// The motion since the last scan. It tries each guess at a distance and a turn, so that one
    /// faulty sensor cannot lead it astray.
    pub fn follow(
        &mut self,
        points: &[Coord],
        guesses: &[(f64, f64)],
        mount_m: f64,
    ) -> Option<Sweep> {
        let Some(key) = self.key.as_mut().filter(|_| points.len() >= FEWEST_POINTS) else {
            self.key = Some(Key::new(points));
            return None;
        };
        let last = key.last;
        let matches = guesses.iter().filter_map(|&(distance_m, turn_rad)| {
            let at = last.offset(distance_m, (mount_m + distance_m / 2.0) * turn_rad);
            key.fit(points, Pose { at, yaw_rad: last.yaw_rad + turn_rad })
        });
        let best = matches.max_by(|one, other| one.overlap.total_cmp(&other.overlap));
        let best = best.filter(|it| it.overlap >= LEAST_OVERLAP && it.doubt <= MOST_DOUBT);
        match &best {
            Some(Match { pose, .. })
                if distance_m(pose.at, Coord::zero()) < KEY_M && pose.yaw_rad.abs() < KEY_RAD =>
            {
                key.last = *pose;
            }
            _ => *key = Key::new(points),
        }
        let Match { pose, doubt, pivot_m, .. } = best?;
        let moved = |ahead_m| {
            let (by, forward) =
                (pose.offset(ahead_m, 0.0) - last.offset(ahead_m, 0.0), last.forward());
            (by.x * forward.x + by.y * forward.y, by.y * forward.x - by.x * forward.y)
        };
        Some(Sweep {
            ahead_m: moved(-mount_m).0,
            left_m: moved(pivot_m).1,
            pivot_m: mount_m + pivot_m,
            turn_rad: pose.yaw_rad - last.yaw_rad,
            doubt: doubt.max(1.0),
        })
    }
}

impl Key {
    fn new(points: &[Coord]) -> Self {
        let mut marks = vec![None; BINS];
        for (index, &at) in points.iter().enumerate() {
            let reach_m = 0.12 + 0.03 * distance_m(at, Coord::zero());
            let near =
                |index| points.get(index).copied().filter(|&it| distance_m(it, at) < reach_m);
            let side = |one, two| near(one).map_or(at, |it| near(two).unwrap_or(it));
            let tangent =
                side(index + 1, index + 2) - side(index.wrapping_sub(1), index.wrapping_sub(2));
            let length_m = distance_m(tangent, Coord::zero());
            let (Coord { x, y }, along, across) = match length_m > 0.05 {
                true => (tangent / length_m, ALONG_M.powi(-2), ACROSS_M.powi(-2)),
                false => (Coord { x: 1.0, y: 0.0 }, LONE_M.powi(-2), LONE_M.powi(-2)),
            };
            let (xx, yy) = (along * x * x + across * y * y, along * y * y + across * x * x);
            marks[bin(at.y.atan2(at.x))] = Some(Mark { at, xx, xy: (along - across) * x * y, yy });
        }
        Self { marks, last: Pose::default() }
    }

    fn partner(&self, at: Coord) -> Option<Mark> {
        let middle = bin(at.y.atan2(at.x));
        let mut best = (SEARCH_M * SEARCH_M, None);
        let bins = middle.saturating_sub(SEARCH_BINS)..(middle + SEARCH_BINS + 1).min(BINS);
        for mark in self.marks[bins].iter().flatten() {
            let (x, y) = (mark.at.x - at.x, mark.at.y - at.y);
            if x * x + y * y < best.0 {
                best = (x * x + y * y, Some(mark));
            }
        }
        best.1.copied()
    }

    /// Gauss-Newton from a guess, with Cauchy's weights against leaves, grass and passers-by.
    fn fit(&self, points: &[Coord], mut pose: Pose) -> Option<Match> {
        let mut found = None;
        for _ in 0..ITERATIONS {
            let (sin, cos) = pose.yaw_rad.sin_cos();
            let (mut sums, mut close) = ([0.0; 9], 0.0);
            for point in points {
                let (x, y) = (cos * point.x - sin * point.y, sin * point.x + cos * point.y);
                let Some(mark) = self.partner(pose.at + Coord { x, y }) else { continue };
                let error = mark.at - pose.at - Coord { x, y };
                let pull_x = mark.xx * error.x + mark.xy * error.y;
                let pull_y = mark.xy * error.x + mark.yy * error.y;
                let weight = 1.0 / (1.0 + (pull_x * error.x + pull_y * error.y) / 2.0);
                let (xt, yt) = (mark.xy * x - mark.xx * y, mark.yy * x - mark.xy * y);
                let (tt, pull_t) = (yt * x - xt * y, pull_y * x - pull_x * y);
                let terms = [mark.xx, mark.xy, xt, mark.yy, yt, tt, pull_x, pull_y, pull_t];
                (0..9).for_each(|index| sums[index] += weight * terms[index]);
                close += weight;
            }
            let [xx, xy, xt, yy, yt, tt, pull_x, pull_y, pull_t] = sums;
            let covariance = Matrix3::new(xx, xy, xt, xy, yy, yt, xt, yt, tt).try_inverse()?;
            let step = covariance * Vector3::new(pull_x, pull_y, pull_t);
            pose = Pose::new(pose.at.x + step.x, pose.at.y + step.y, pose.yaw_rad + step.z);
            let pivot_m = (-covariance.m23 / covariance.m33).clamp(0.0, 8.0);
            let sideways = covariance.m22 + pivot_m * covariance.m23;
            let variance = covariance.m11.max(sideways).max(covariance.m33 * LEVER_M * LEVER_M);
            let (overlap, doubt) = (close / points.len() as f64, variance.sqrt() / USUAL_M);
            found = Some(Match { pose, overlap, doubt, pivot_m }).filter(|_| step.norm() < 1.0);
            if step.x.hypot(step.y) + 3.0 * step.z.abs() < 0.003 {
                break;
            }
        }
        found
    }
}
