//! What the laser sees on the ground that the tractor is about to sweep.
//!
//! The route and the echoes are both placed by the pose that the tractor steers by, so an error
//! of that pose cancels out.

use headland_geometry::{Coord, Pose, distance_m};

use crate::echoes::{ahead, relative};
use crate::lookout::Scene;

/// The room kept from branches. An alley has little more.
pub const CROWN_GAP_M: f64 = 0.15;

/// The room kept from anything else.
pub const GAP_M: f64 = 0.6;

/// An echo within this distance of the crowns on the map is taken for a branch.
const BRANCH_M: f64 = 0.55;

const STEP_M: f64 = 0.2;

/// A tractor that is beside its route is back on it after this far.
const REJOIN_M: f64 = 4.0;

/// It stops with an obstacle at least this far ahead of the laser, which sees nothing behind it.
const IN_VIEW_M: f64 = 0.6;

/// Something in the way.
#[derive(Debug, Clone, Copy)]
pub struct Blockage {
    /// Its nearest echo.
    pub at: Coord,
    /// Where on the route the tractor would come too near it.
    pub contact_m: f64,
    /// Where on the route it would pass out of the laser's view, less a margin.
    pub in_view_m: f64,
}

impl Blockage {
    /// How far the tractor may go.
    pub fn limit_m(&self, standoff_m: f64) -> f64 {
        (self.contact_m - standoff_m).min(self.in_view_m).max(0.0)
    }
}

/// Whether an echo is where the map has branches.
pub fn is_branch(scene: &Scene, at: Coord) -> bool {
    scene.chart.is_by_crowns(at, BRANCH_M)
}

/// The first of some echoes that the tractor would come too near, within a distance.
pub fn blockage(scene: &Scene, echoes: &[Coord], within_m: f64) -> Option<Blockage> {
    let Scene { route, along_m, vehicle, .. } = *scene;
    let aside = scene.pose.at - route.pose_at(along_m).at;
    let steps = (within_m.min(route.length_m() - along_m) / STEP_M).ceil() as u32;
    let way = Vec::from_iter((0..=steps).map(|step| {
        let (on_m, pose) =
            (f64::from(step) * STEP_M, route.pose_at(along_m + f64::from(step) * STEP_M));
        (along_m + on_m, Pose { at: pose.at + aside * (1.0 - on_m / REJOIN_M).max(0.0), ..pose })
    }));
    let (footprint, reach_m) = (vehicle.footprint(), vehicle.footprint().reach_m() + GAP_M);
    // Each echo's gap is looked up once, when it first comes near.
    let mut gaps_m = vec![None; echoes.len()];
    let (contact_m, at) = way.iter().find_map(|&(on_m, pose)| {
        let outline = footprint.at(pose);
        let near = echoes.iter().zip(&mut gaps_m).filter(|it| distance_m(*it.0, pose.at) < reach_m);
        for (&at, gap_m) in near {
            let away_m = outline.rectangles().map(|it| it.distance_m(at)).fold(GAP_M, f64::min);
            let gap = || if is_branch(scene, at) { CROWN_GAP_M } else { GAP_M };
            if away_m < GAP_M && away_m < *gap_m.get_or_insert_with(gap) {
                return Some((on_m, at));
            }
        }
        None
    })?;
    let is_passed = |(_, pose): &&(f64, Pose)| {
        relative(ahead(*pose, scene.kit.laser_ahead_m))(at).x < IN_VIEW_M
    };
    let in_view_m = way.iter().find(is_passed).map_or(contact_m, |(on_m, _)| on_m - STEP_M);
    Some(Blockage { at, contact_m, in_view_m })
}
