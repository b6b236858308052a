//! Where there are trees to spray.
//!
//! The laser is on the nose and looks ahead, and the sprayer is at the tail. So what was seen is
//! kept until the sprayer has passed it, and the sprayer goes by that, not by the newest scan.

use std::collections::VecDeque;

use headland_geometry::{Coord, Pose, distance_m};
use headland_planner::orchard::Side;

use crate::echoes::{ahead, relative};
use crate::grid::Grid;
use crate::lookout::Scene;

/// How far beyond the machine's reach beliefs are kept.
const KEPT_M: f64 = 4.0;

/// A crown is taken to reach this far past its last echo.
const FRINGE_M: f64 = 0.15;

/// The longest stretch with no crown on either side that is sprayed through.
const BOTH_SIDES_GAP_M: f64 = 1.2;

/// The longest gap in one row that is sprayed through: one missing tree of a sparse row.
const ONE_SIDE_GAP_M: f64 = 6.5;

/// The belief may trail the first tree by this much.
const BELIEF_M: f64 = 1.5;

/// The route's sections may switch this far from where the map has it.
const MAP_SLACK_M: f64 = 0.3;

/// How far beside its middle the sprayer is taken to reach, where the map has no row.
const USUAL_REACH_M: f64 = 3.0;

const STEP_M: f64 = 0.1;

/// The places at which the laser was believed to be among trees.
#[derive(Debug, Default)]
pub struct Canopy {
    among_trees: VecDeque<Coord>,
}

impl Canopy {
    pub fn see(&mut self, scene: &Scene, is_among_trees: bool) {
        let (laser, kept_m) = (scene.laser().at, scene.vehicle.footprint().reach_m() + KEPT_M);
        self.among_trees.retain(|at| distance_m(*at, scene.pose.at) < kept_m);
        let is_new = self.among_trees.iter().all(|at| distance_m(*at, laser) > STEP_M);
        self.among_trees.extend((is_among_trees && is_new).then_some(laser));
    }

    /// How far the tractor can go, up to a distance, before its route has a section open that the
    /// map, the belief or the echoes speak against.
    pub fn sprayable_m(&self, scene: &Scene, grid: &Grid, within_m: f64) -> Option<f64> {
        let Scene { route, along_m, .. } = *scene;
        if !route.legs_within(along_m..=along_m + within_m).iter().any(|leg| leg.is_working()) {
            return None;
        }
        let behind_m = scene.vehicle.footprint().implement_behind_m();
        let rows = Side::BOTH.map(|side| crowns_m(scene, grid, side, behind_m));
        let mut either = rows.concat();
        either.sort_by(f64::total_cmp);
        let sprayer = |on_m: f64| ahead(route.pose_at(along_m + on_m), -behind_m);
        let is_right = |on_m: f64| {
            let (sections, at) = (&route.leg_at(along_m + on_m).sections, sprayer(on_m).at);
            let half = sections.len().div_ceil(2);
            let halves = [&sections[..half], &sections[sections.len() - half..]];
            let sides = Side::BOTH.into_iter().zip(halves).zip(&rows);
            let mut open = sides.filter(|((_, half), _)| half.iter().any(|level| *level > 0));
            open.all(|((side, _), row)| {
                let is_mapped = |off_m: f64| scene.chart.may_spray(sprayer(on_m + off_m), side);
                is_within(row, on_m, ONE_SIDE_GAP_M)
                    && is_within(&either, on_m, BOTH_SIDES_GAP_M)
                    && self.among_trees.iter().any(|seen| distance_m(*seen, at) < BELIEF_M)
                    && [0.0, -MAP_SLACK_M, MAP_SLACK_M].into_iter().any(is_mapped)
            })
        };
        let mut steps_m = (0..=(within_m / STEP_M) as u32).map(|step| f64::from(step) * STEP_M);
        steps_m.find(|&on_m| !is_right(on_m))
    }
}

/// How far ahead of the sprayer each echo of the row on one side is, in rising order.
fn crowns_m(scene: &Scene, grid: &Grid, side: Side, behind_m: f64) -> Vec<f64> {
    // The route's direction is steadier than the nose's.
    let yaw_rad = scene.route.pose_at(scene.along_m).yaw_rad;
    let sprayer = ahead(Pose { yaw_rad, ..scene.pose }, -behind_m);
    let row_m = scene.chart.row_beside_m(sprayer, side);
    let reach_m = row_m.map_or(USUAL_REACH_M, |row_m| row_m + scene.chart.canopy_m() / 2.0);
    let band_m = scene.vehicle.width_m / 2.0..reach_m;
    let seen = grid.upright().map(relative(sprayer));
    let mut row =
        Vec::from_iter(seen.filter(|at| band_m.contains(&(side.sign() * at.y))).map(|at| at.x));
    row.sort_by(f64::total_cmp);
    row
}

/// Whether a place is at one of some crowns, or in a short enough gap between two.
fn is_within(crowns_m: &[f64], at_m: f64, gap_m: f64) -> bool {
    let (behind, ahead) = crowns_m.split_at(crowns_m.partition_point(|it| *it < at_m));
    let back_m = behind.last().map_or(f64::INFINITY, |it| at_m - it);
    let on_m = ahead.first().map_or(f64::INFINITY, |it| it - at_m);
    back_m.min(on_m) <= FRINGE_M || back_m + on_m <= gap_m
}
