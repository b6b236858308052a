//! Eases the outermost lap up to the boundary wherever it runs straight.
//!
//! A lap is laid far enough in for the implement's tail to swing out at any point. That would
//! leave a strip untreated all round the field, though the room is needed only at the turns.

use geo::BooleanOps;
use headland_geometry::Pose;

use crate::ground::Ground;
use crate::path::{Path, moved, yaw_rad};
use crate::rig::{Rig, STEERING_GAP_M};
use crate::site::Site;

/// The shift is tried in this many steps.
const NOTCHES: u32 = 8;

/// The shifted path, with the same ends. `side` is 1 for a boundary on the left, or else -1.
pub fn hug(path: &Path, side: f64, rig: &Rig, site: &Site) -> Path {
    let roomy =
        Ground::with_gap(&site.allowed.intersection(&site.field), rig, STEERING_GAP_M + 0.02);
    let strict = Ground::new(&site.allowed, rig);
    let (poses, count) = (path.poses(), path.poses().len());
    let most_m = rig.swing_m() + 0.03;
    let room_m = |pose: &Pose| {
        let shifts_m = (1..=NOTCHES).rev().map(|it| most_m * f64::from(it) / f64::from(NOTCHES));
        shifts_m.into_iter().find(|by_m| roomy.fits(moved(*pose, 0.0, side * by_m))).unwrap_or(0.0)
    };
    let mut room_m: Vec<f64> = poses.iter().map(room_m).collect();
    // A ramp of this length adds so little curvature that the steering's reserve covers it.
    let ramp_m = (14.0 * most_m * rig.radius_m).sqrt().max(rig.behind_m());
    let half = (ramp_m / 2.0 * count as f64 / path.length_m().max(ramp_m)).ceil() as usize;
    if count < 8 * half + 4 {
        return path.clone();
    }
    for _ in 0..3 {
        for end in [0, 1, count - 2, count - 1] {
            room_m[end] = 0.0;
        }
        let least = |near: &[f64]| near.iter().copied().fold(most_m, f64::min);
        let mean = |near: &[f64]| near.iter().sum::<f64>() / near.len() as f64;
        let safe_m = filtered(&room_m, 2 * half, least);
        let shifts_m = filtered(&filtered(&safe_m, half, mean), half, mean);
        let shifted = shifted(poses, side, &shifts_m);
        let flaws: Vec<usize> = (0..count).filter(|&it| !strict.fits(shifted[it])).collect();
        if flaws.is_empty() {
            return Path::new(shifted);
        }
        flaws.into_iter().for_each(|flaw| room_m[flaw] = 0.0);
    }
    path.clone()
}

fn filtered(values: &[f64], half: usize, filter: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let near = |at: usize| &values[at.saturating_sub(half)..values.len().min(at + half + 1)];
    (0..values.len()).map(|at| filter(near(at))).collect()
}

fn shifted(poses: &[Pose], side: f64, shifts_m: &[f64]) -> Vec<Pose> {
    let mut shifted: Vec<Pose> =
        poses.iter().zip(shifts_m).map(|(&pose, by_m)| moved(pose, 0.0, side * by_m)).collect();
    for at in 1..poses.len() - 1 {
        let veer_rad = yaw_rad(shifted[at - 1].at, shifted[at + 1].at)
            - yaw_rad(poses[at - 1].at, poses[at + 1].at);
        shifted[at].yaw_rad += veer_rad;
    }
    shifted
}
