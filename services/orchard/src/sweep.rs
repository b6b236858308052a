//! What the laser sees on the ground that the tractor is about to sweep.
//!
//! The route and the echoes are both placed by the pose that the tractor steers by, so an error
//! of that pose cancels out.

use headland_geometry::{Coord, Pose, distance_m, wrap_rad};

use crate::echoes::{ahead, relative};
use crate::grid::Grid;
use crate::lookout::Scene;

/// The room kept from branches. An alley has little more.
pub const CROWN_GAP_M: f64 = 0.2;

/// The room kept from anything else.
pub const GAP_M: f64 = 0.6;

/// An echo within this distance of the crowns on the map is taken for a branch.
const BRANCH_M: f64 = 0.55;

/// How long a branch that was in the way counts after its last echo.
const BRANCH_KEPT_MS: u64 = 20_000;

const STEP_M: f64 = 0.2;

/// No tractor follows a corner that is sharper than this. So far before and after one, it may be
/// anywhere within the wider gap.
const CORNER_RAD: f64 = 0.15;
const CORNER_M: f64 = 2.5;

/// The distance in which a tractor beside its route steers most sharply back.
const REJOIN_M: f64 = 0.6;

/// Nearer its route than this, it hardly swings.
const ON_ROUTE_M: f64 = 0.18;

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

/// The branches that a tractor has waited for. Beams pass through a thin crown more often than not,
/// so one that went by each scan alone would creep into it, a little with every scan that missed.
#[derive(Debug, Default)]
pub struct Branches(Vec<(i64, Coord)>);

impl Branches {
    /// Keeps an echo that it waits for, if that is where the map has branches.
    pub fn note(&mut self, scene: &Scene, at: Coord) {
        self.0.extend(is_branch(scene, at).then_some((scene.time_ms, at)));
    }

    /// Those of late. Older ones are forgotten, as they may have been cut, or been somebody.
    pub fn recall(&mut self, time_ms: i64) -> Vec<Coord> {
        self.0.retain(|(seen_ms, _)| seen_ms.abs_diff(time_ms) < BRANCH_KEPT_MS);
        self.0.iter().map(|(_, at)| *at).collect()
    }
}

/// Whether an echo is where the map has branches.
pub fn is_branch(scene: &Scene, at: Coord) -> bool {
    scene.chart.is_by_crowns(at, BRANCH_M)
}

/// The first of some echoes that the tractor would come too near, within a distance.
pub fn blockage(scene: &Scene, echoes: &[Coord], within_m: f64) -> Option<Blockage> {
    let vehicle = scene.vehicle;
    let way = way(scene, within_m);
    let (footprint, reach_m) = (vehicle.footprint(), vehicle.footprint().reach_m() + GAP_M);
    let is_corner = |pair: &&[(f64, Pose)]| {
        let [from, to] = [0, 1].map(|it| scene.route.pose_at(pair[it].0).yaw_rad);
        wrap_rad(to - from).abs() > CORNER_RAD
    };
    let corners_m = Vec::from_iter(way.windows(2).filter(is_corner).map(|pair| pair[0].0));
    // Each echo's gap is looked up once, when it first comes near.
    let mut gaps_m = vec![None; echoes.len()];
    let (contact_m, at) = way.iter().find_map(|&(on_m, pose)| {
        let outline = footprint.at(pose);
        let is_cornering = corners_m.iter().any(|at_m| (at_m - on_m).abs() < CORNER_M);
        let near = echoes.iter().zip(&mut gaps_m).filter(|it| distance_m(*it.0, pose.at) < reach_m);
        for (&at, gap_m) in near {
            let away_m = outline.rectangles().map(|it| it.distance_m(at)).fold(GAP_M, f64::min);
            let gap = || if is_branch(scene, at) { CROWN_GAP_M } else { GAP_M };
            if away_m < GAP_M && (is_cornering || away_m < *gap_m.get_or_insert_with(gap)) {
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

/// The poses that it will pass through, with their places on the route. If it is beside its route,
/// it steers back, which swings its tail the other way.
fn way(scene: &Scene, within_m: f64) -> Vec<(f64, Pose)> {
    let Scene { route, along_m, .. } = *scene;
    let aside_m = aside_m(scene);
    let steps = (within_m.min(route.length_m() - along_m) / STEP_M).ceil() as u32;
    let pose = |on_m: f64| {
        // A critically damped return.
        let (on_route, fades) = (route.pose_at(along_m + on_m), on_m / REJOIN_M);
        let left_m = aside_m * (1.0 + fades) * (-fades).exp();
        let slope = -aside_m * fades / REJOIN_M * (-fades).exp();
        Pose { at: on_route.offset(0.0, left_m), yaw_rad: on_route.yaw_rad + slope.atan() }
    };
    (0..=steps).map(|step| f64::from(step) * STEP_M).map(|m| (along_m + m, pose(m))).collect()
}

fn aside_m(scene: &Scene) -> f64 {
    relative(scene.route.pose_at(scene.along_m))(scene.pose.at).y
}

/// The branches that the laser has passed, while the tractor is so far beside its route that it may
/// swing into them. On its route, they were judged while they were in view.
pub fn flanking(scene: &Scene, grid: &Grid) -> Vec<Coord> {
    if aside_m(scene).abs() < ON_ROUTE_M {
        return Vec::new();
    }
    let from_laser = relative(scene.laser());
    grid.echoes().filter(|&at| from_laser(at).x < 0.0 && is_branch(scene, at)).collect()
}
