//! What is to be photographed, and by what.

use std::ops::RangeInclusive;

use geo::orient::Direction;
use geo::{
    Area, BooleanOps, Centroid, Coord, CoordsIter, InteriorPoint, MultiPolygon, Orient, Polygon,
};
use headland_airspace::{Fence, Homing};
use headland_geometry::distance_m;

use crate::plane::edges;

/// Smaller parts of a region are what rounding left of a cut.
const SPECK_M2: f64 = 1.0;
/// The longest path that is planned for one drone.
const MAX_PATH_M: f64 = 5_000_000.0;

/// How a region is covered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Planner {
    /// Parallel lanes over the whole region, its borders included.
    #[default]
    Lanes,
    /// The grid and wavefront of Barrientos et al., which leaves out the cells on a border with
    /// another share.
    Wavefront,
}

/// A drone, as far as its path depends on it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Flyer {
    /// The distance between neighbouring lanes, and the side of a cell.
    pub swath_m: f64,
    /// On every leg.
    pub speed_mps: f64,
    /// Of every leg, above the ground.
    pub alt_m: f64,
    /// Straight up or down.
    pub climb_mps: f64,
    /// The time lost in braking for a turn and gathering speed again.
    pub turn_s: f64,
    /// How long a full battery may be flown: its endurance without the reserve.
    pub battery_s: f64,
    /// The time on the pad between two sorties.
    pub swap_s: f64,
}

/// One drone's work.
#[derive(Debug, Clone, Copy)]
pub struct Job<'a> {
    /// The ground to photograph. It may have holes, and several parts.
    pub region: &'a MultiPolygon,
    /// Of the whole field: legs may leave the region, but not this.
    pub fence: &'a Fence,
    /// The drone.
    pub flyer: Flyer,
    /// Where every sortie ends, and all but the first begin.
    pub pad: Coord,
    /// Where the drone hovers now; none if it stands on its pad.
    pub aloft: Option<Coord>,
    /// How long the battery that it holds may still be flown, without the reserve.
    pub left_s: f64,
    /// How the region is covered.
    pub planner: Planner,
}

/// Why a job has no plan.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum CoverageError {
    /// A number is out of range.
    #[error("{name} must be between {} and {}", range.start(), range.end())]
    OutOfRange {
        /// Which.
        name: &'static str,
        /// What it may be.
        range: RangeInclusive<f64>,
    },
    /// The path would be too long to plan.
    #[error("the region is too large for one drone at this swath; widen it, or divide the field")]
    TooLarge,
    /// No-fly zones lie between the drone and its pad, or all of its region.
    #[error("no-fly zones leave no way between the pad and the region")]
    CutOff,
    /// Some of the region is too far from the pad.
    #[error(
        "a battery lasts {battery_s:.0} s above its reserve, too short to work {away_m:.0} m from \
         the pad and return"
    )]
    OutOfReach {
        /// The way from the pad to the place.
        away_m: f64,
        /// What a full battery gives.
        battery_s: f64,
    },
}

impl Flyer {
    /// The time to climb to its height, or to come down.
    pub fn climb_s(&self) -> f64 {
        self.alt_m / self.climb_mps
    }

    /// A guess at [`crate::Coverage::time_s`] from the pad with a full battery. It takes one pass
    /// over the region's corners, and has no steps, so that a search can follow it.
    pub fn estimate_s(&self, region: &MultiPolygon, pad: Coord) -> f64 {
        let area_m2 = region.unsigned_area();
        if area_m2 <= 0.0 {
            return 0.0;
        }
        let edge_m: f64 = edges(region).map(|edge| distance_m(edge.start, edge.end)).sum();
        let centre = region.centroid().map_or(pad, |it| it.0);
        let work_s = (area_m2 / self.swath_m + 0.38 * edge_m) / self.speed_mps
            + 0.44 * edge_m / self.swath_m * self.turn_s;
        let commute_s = 2.0 * self.climb_s() + 1.1 * distance_m(pad, centre) / self.speed_mps;
        let useful_s = (self.battery_s - commute_s).max(0.05 * self.battery_s);
        // The first swap comes all at once; here it is spread over a fifth of a battery.
        let beyond = (work_s / useful_s - 0.9).max(0.0);
        let swaps = (5.0 * beyond).min(beyond + 0.4);
        work_s + commute_s + swaps * (commute_s + self.swap_s)
    }
}

impl Job<'_> {
    pub(crate) fn check(&self) -> Result<(), CoverageError> {
        let within = |name, value: f64, range: RangeInclusive<f64>| match range.contains(&value) {
            true => Ok(()),
            false => Err(CoverageError::OutOfRange { name, range }),
        };
        let flyer = &self.flyer;
        within("swath_m", flyer.swath_m, 0.5..=2000.0)?;
        within("speed_mps", flyer.speed_mps, 0.01..=100.0)?;
        within("alt_m", flyer.alt_m, 0.0..=10_000.0)?;
        within("climb_mps", flyer.climb_mps, 0.01..=100.0)?;
        within("turn_s", flyer.turn_s, 0.0..=600.0)?;
        within("battery_s", flyer.battery_s, 1.0..=1e9)?;
        within("swap_s", flyer.swap_s, 0.0..=1e6)?;
        within("left_s", self.left_s, -1e9..=1e9)?;
        for at in self.region.coords_iter().chain([self.pad]).chain(self.aloft) {
            within("a coordinate", at.x.abs() + at.y.abs(), 0.0..=1e7)?;
        }
        match self.region.unsigned_area() / flyer.swath_m > MAX_PATH_M {
            true => Err(CoverageError::TooLarge),
            false => Ok(()),
        }
    }

    /// The part of the region that the drone can get to.
    pub(crate) fn ground(&self, home: &Homing) -> Result<MultiPolygon, CoverageError> {
        home.distance_m(self.start()).ok_or(CoverageError::CutOff)?;
        let inside = self.region.intersection(self.fence.area());
        let is_reached = |part: &&Polygon| {
            part.interior_point().is_some_and(|at| home.distance_m(at.0).is_some())
        };
        let parts: Vec<_> = inside.iter().filter(|it| it.unsigned_area() > SPECK_M2).collect();
        let reached: Vec<_> = parts.iter().copied().filter(is_reached).cloned().collect();
        match reached.is_empty() && !parts.is_empty() {
            true => Err(CoverageError::CutOff),
            false => Ok(MultiPolygon(reached).orient(Direction::Default)),
        }
    }

    /// Where the first sortie begins.
    pub(crate) fn start(&self) -> Coord {
        self.aloft.unwrap_or(self.pad)
    }
}
