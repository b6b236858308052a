//! A grid of what the laser has seen around the tractor, beside and behind it too.
//!
//! One scan of a bare tree is a few twigs. The scans of some metres together show its crown.

use std::collections::BTreeMap;

use headland_geometry::{Coord, Pose, distance_m, wrap_rad};
use headland_protocol::Vehicle;
use headland_protocol::sensing::Kit;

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

/// The nose is taken never to dip by more than this against the ground ahead: 10 degrees.
const STEEPEST_DIP: f64 = 0.175;

#[derive(Debug, Clone, Copy)]
struct Cell {
    /// Its newest echo.
    at: Coord,
    /// The scan of its first.
    first: u64,
    /// Whether another scan hit it too. The ground, seen as the nose dips, is seldom hit twice.
    is_sure: bool,
    /// Whether it was hit from too near for that to be the ground.
    is_upright: bool,
}

#[derive(Debug)]
pub struct Grid {
    cells: BTreeMap<[i32; 2], Cell>,
    /// Since it began, or began again.
    scans: u64,
    last: Option<(i64, Pose)>,
    kept_m: f64,
    top_speed_mps: f64,
    /// The least distance ahead of the laser at which its beams can meet the ground.
    ground_m: f64,
}

impl Grid {
    pub fn new(vehicle: &Vehicle) -> Self {
        let kept_m = vehicle.length_m / 2.0 + vehicle.footprint().implement_behind_m() + KEPT_M;
        let top_speed_mps = vehicle.top_speed_mps();
        let kit = vehicle.sensors.as_deref().copied().unwrap_or(Kit::for_length(vehicle.length_m));
        let ground_m = kit.laser_height_m / STEEPEST_DIP;
        Self { cells: BTreeMap::new(), scans: 0, last: None, kept_m, top_speed_mps, ground_m }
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
                self.scans = 0;
            } else if is_straight && moved.y.abs() > SIDESTEP_M {
                self.shift(before.offset(0.0, moved.y) - before.at);
            }
        }
        self.scans += 1;
        self.cells.retain(|_, it| distance_m(it.at, laser.at) < self.kept_m);
        for echo in echoes {
            let (at, is_upright) = (laser.offset(echo.x, echo.y), self.is_upright(echo.x));
            let new = Cell { at, first: self.scans, is_sure: false, is_upright: false };
            let cell = self.cells.entry(cell(at, CELL_M)).or_insert(new);
            (cell.at, cell.is_sure) = (at, cell.first != self.scans);
            cell.is_upright |= is_upright;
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

    /// Those of them that cannot be the ground, which a long dip does hit twice.
    pub fn upright(&self) -> impl Iterator<Item = Coord> + '_ {
        self.cells.values().filter(|it| it.is_sure && it.is_upright).map(|it| it.at)
    }

    /// Whether an echo so far ahead of the laser is too near to be the ground.
    pub fn is_upright(&self, ahead_m: f64) -> bool {
        ahead_m < self.ground_m
    }

    /// Whether it holds only the newest scan.
    pub fn is_new(&self) -> bool {
        self.scans <= 1
    }

    /// Every sure echo, in the frame of the newest scan.
    pub fn around_laser(&self) -> Vec<Coord> {
        self.echoes().map(relative(self.last.unwrap_or_default().1)).collect()
    }
}
