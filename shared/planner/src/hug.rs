//! Eases the outermost lap up to the boundary wherever it runs straight.
//!
//! A lap is laid far enough in for the implement's tail to swing out at any point. That would
//! leave a strip untreated all round the field, though the room is needed only at the turns.

use geo::BooleanOps;
use headland_geometry::{Pose, distance_m, wrap_rad};

use crate::crew::Crew;
use crate::ground::Ground;
use crate::path::{Path, about_face, moved, yaw_rad};
use crate::site::Site;

/// The shift is tried in this many steps.
const NOTCHES: u32 = 8;

/// How often the shift is taken back around the places where it does not fit.
const ATTEMPTS: u32 = 6;

/// Aiming this much short of the limit leaves room for the ramps.
const RAMP_GAP_M: f64 = 0.02;

/// The edge that one crew's laps are eased up to.
pub struct Edge<'a> {
    crew: &'a Crew,
    /// Unlike the crew's ground it has no margin, where there is nothing to treat.
    ground: Ground,
}

impl<'a> Edge<'a> {
    pub fn new(site: &Site, crew: &'a Crew) -> Self {
        let shape = site.allowed.intersection(&site.field);
        Self { crew, ground: Ground::with_extra_gap(&shape, &crew.rig, RAMP_GAP_M) }
    }

    /// A path that has the boundary on its right, shifted between its ends.
    pub fn hug(&self, path: &Path) -> Path {
        let Crew { rig, ground, .. } = self.crew;
        let (poses, count) = (path.poses(), path.poses().len());
        let most_m = rig.swing_m() + 0.03;
        let ramp_m = (14.0 * most_m * rig.radius_m).sqrt().max(rig.behind_m());
        let half = (ramp_m / 2.0 * count as f64 / path.length_m().max(ramp_m)).ceil() as usize;
        if count < 8 * half + 4 {
            return path.clone();
        }
        let room_m = |pose: &Pose| {
            let shift_m = |notch| most_m * f64::from(notch) / f64::from(NOTCHES);
            let fits = |by_m: &f64| self.ground.fits(moved(*pose, 0.0, -by_m));
            (1..=NOTCHES).rev().map(shift_m).find(fits).unwrap_or(0.0)
        };
        let mut room_m: Vec<f64> = poses.iter().map(room_m).collect();
        for end in [0, 1, count - 2, count - 1] {
            room_m[end] = 0.0;
        }
        for _ in 0..ATTEMPTS {
            let least = |near: &[f64]| near.iter().copied().fold(most_m, f64::min);
            let mean = |near: &[f64]| near.iter().sum::<f64>() / near.len() as f64;
            let safe_m = filtered(&room_m, 2 * half, least);
            let shifted = shifted(poses, &filtered(&filtered(&safe_m, half, mean), half, mean));
            let is_flaw = |&at: &usize| {
                let is_lost = |facing: fn(Pose) -> Pose| {
                    !ground.fits(facing(shifted[at])) && ground.fits(facing(poses[at]))
                };
                let allowed = curvature(&poses[at - 1..]).max(1.0 / rig.radius_m) + 1e-6;
                curvature(&shifted[at - 1..]) > allowed || is_lost(|it| it) || is_lost(about_face)
            };
            let flaws: Vec<usize> = (1..count).filter(is_flaw).collect();
            if flaws.is_empty() {
                return Path::new(shifted);
            }
            for flaw in flaws {
                room_m[flaw - 1..count.min(flaw + 2)].fill(0.0);
            }
        }
        path.clone()
    }
}

/// Of the first leg.
fn curvature(poses: &[Pose]) -> f64 {
    wrap_rad(poses[1].yaw_rad - poses[0].yaw_rad).abs() / distance_m(poses[0].at, poses[1].at)
}

fn filtered(values: &[f64], half: usize, filter: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let near = |at: usize| &values[at.saturating_sub(half)..values.len().min(at + half + 1)];
    (0..values.len()).map(|at| filter(near(at))).collect()
}

fn shifted(poses: &[Pose], rights_m: &[f64]) -> Vec<Pose> {
    let mut shifted: Vec<Pose> =
        poses.iter().zip(rights_m).map(|(&pose, by_m)| moved(pose, 0.0, -by_m)).collect();
    for at in 1..poses.len() - 1 {
        let veer_rad = yaw_rad(shifted[at - 1].at, shifted[at + 1].at)
            - yaw_rad(poses[at - 1].at, poses[at + 1].at);
        shifted[at].yaw_rad += veer_rad;
    }
    shifted
}
