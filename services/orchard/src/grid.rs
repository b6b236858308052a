//! A grid of what the laser has seen around the tractor, beside and behind it too.
//!
//! One scan of a bare tree is a few twigs. The scans of some metres together show its crown.

use std::collections::BTreeMap;

use headland_geometry::{Coord, Pose, distance_m, wrap_rad};
use headland_protocol::Vehicle;

use crate::echoes::{cell, relative};

/// The side of a cell.
pub const CELL_M: f64 = 0.2;

/// A pose that moves this much more than the tractor can has been corrected, not driven.
const JUMP_M: f64 = 0.4;

/// No tractor steps so far sideways while it turns so little. Only its pose does.
const SIDESTEP_M: f64 = 0.12;
const STRAIGHT_RAD: f64 = 0.04;

/// How far behind the machine cells are kept.
const KEPT_M: f64 = 6.5;

#[derive(Debug, Clone, Copy)]
struct Cell {
    /// Its newest echo.
    at: Coord,
    /// The scan of its first.
    first: u64,
    /// Whether another scan hit it too. The ground, seen as the nose dips, is not hit twice.
    is_sure: bool,
}

#[derive(Debug)]
pub struct Grid {
    cells: BTreeMap<[i32; 2], Cell>,
    scans: u64,
    last: Option<(i64, Pose)>,
    kept_m: f64,
    top_speed_mps: f64,
}

impl Grid {
    pub fn new(vehicle: &Vehicle) -> Self {
        let kept_m = vehicle.length_m / 2.0 + vehicle.footprint().implement_behind_m() + KEPT_M;
        let top_speed_mps = vehicle.top_speed_mps();
        Self { cells: BTreeMap::new(), scans: 0, last: None, kept_m, top_speed_mps }
    }

    /// Adds a scan's echoes, which are in the laser's frame. When the pose is corrected, what was
    /// seen steps sideways with it; after a jump along the way, the grid begins again.
    pub fn add(&mut self, time_ms: i64, laser: Pose, echoes: &[Coord]) {
        if let Some((before_ms, before)) = self.last.replace((time_ms, laser)) {
            let most_m = self.top_speed_mps * time_ms.abs_diff(before_ms) as f64 / 1e3 + JUMP_M;
            let moved = relative(before)(laser.at);
            let is_straight = wrap_rad(laser.yaw_rad - before.yaw_rad).abs() < STRAIGHT_RAD;
            if !(-JUMP_M..most_m).contains(&moved.x) {
                self.cells.clear();
            } else if is_straight && moved.y.abs() > SIDESTEP_M {
                self.shift(before.offset(0.0, moved.y) - before.at);
            }
        }
        self.scans += 1;
        self.cells.retain(|_, it| distance_m(it.at, laser.at) < self.kept_m);
        for at in echoes.iter().map(|it| laser.offset(it.x, it.y)) {
            let new = Cell { at, first: self.scans, is_sure: false };
            let cell = self.cells.entry(cell(at, CELL_M)).or_insert(new);
            (cell.at, cell.is_sure) = (at, cell.first != self.scans);
        }
    }

    fn shift(&mut self, by: Coord) {
        let moved = self.cells.values().map(|it| Cell { at: it.at + by, ..*it });
        self.cells = moved.map(|it| (cell(it.at, CELL_M), it)).collect();
    }

    /// An echo from each cell that surely holds something.
    pub fn echoes(&self) -> impl Iterator<Item = Coord> + '_ {
        self.cells.values().filter(|it| it.is_sure).map(|it| it.at)
    }

    /// The same, in the frame of the newest scan.
    pub fn around_laser(&self) -> Vec<Coord> {
        self.echoes().map(relative(self.last.unwrap_or_default().1)).collect()
    }
}
