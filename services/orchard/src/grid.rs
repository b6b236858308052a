//! A grid of what the laser has seen around the tractor, beside and behind it too.
//!
//! One scan of a bare tree is a few twigs. The scans of some metres together show its crown.

use std::collections::BTreeMap;

use headland_geometry::{Coord, Pose, distance_m};

use crate::echoes::{cell, relative};

/// The side of a cell.
pub const CELL_M: f64 = 0.2;

/// A pose that moves this much more than the tractor can has been corrected, not driven.
const JUMP_M: f64 = 0.4;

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
    pub fn new(vehicle: &headland_protocol::Vehicle) -> Self {
        let kept_m = vehicle.length_m / 2.0 + vehicle.footprint().implement_behind_m() + KEPT_M;
        let top_speed_mps = vehicle.top_speed_mps();
        Self { cells: BTreeMap::new(), scans: 0, last: None, kept_m, top_speed_mps }
    }

    /// Adds a scan's echoes, which are in the laser's frame. After a jump of the pose it begins
    /// again, since what was seen is no longer where it was put.
    pub fn add(&mut self, time_ms: i64, laser: Pose, echoes: &[Coord]) {
        if let Some((before_ms, before)) = self.last.replace((time_ms, laser)) {
            let most_m = self.top_speed_mps * time_ms.abs_diff(before_ms) as f64 / 1e3 + JUMP_M;
            if !(-JUMP_M..most_m).contains(&relative(before)(laser.at).x) {
                self.cells.clear();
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

    /// An echo from each cell that surely holds something.
    pub fn echoes(&self) -> impl Iterator<Item = Coord> + '_ {
        self.cells.values().filter(|it| it.is_sure).map(|it| it.at)
    }

    /// The same, in the frame of the newest scan.
    pub fn around_laser(&self) -> Vec<Coord> {
        self.echoes().map(relative(self.last.unwrap_or_default().1)).collect()
    }
}
