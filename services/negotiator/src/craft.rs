//! What only a drone's own agent knows: how long things take it.

use std::f64::consts::TAU;

use geo::{Area, BooleanOps, Coord, InteriorPoint, LineString, MultiPolygon, Polygon};
use headland_airspace::{Fence, FenceError, MARGIN_M};
use headland_coverage::{Coverage, CoverageError, Flyer, Job, Planner};
use headland_geometry::distance_m;
use headland_protocol::air::Airframe;
use headland_protocol::{Vehicle, survey};

use crate::scene::Scene;

/// Kept on top of the reserve, for wind and for waiting in the air.
const SPARE_PCT: f64 = 10.0;

/// A small battery keeps more than that: this much flying.
const SPARE_S: f64 = 60.0;

/// A multicopter all but stops at a corner, and takes this long to settle on the next leg.
const SETTLE_S: f64 = 0.5;

/// One drone, as its agent plans for it.
#[derive(Debug)]
pub struct Craft {
    pub flyer: Flyer,
    pub pad: Coord,
    /// The field's, without the air over the other drones' pads.
    fence: Fence,
    /// The field's own.
    pub field: Fence,
    /// The parts of the field that no-fly zones cut off from the pad.
    beyond: MultiPolygon,
    planner: Planner,
    airframe: Airframe,
}

impl Craft {
    pub fn new(vehicle: &Vehicle, scene: &Scene, seat: usize) -> Result<Self, FenceError> {
        let airframe = vehicle.airframe.as_deref().cloned().unwrap_or_default();
        let berth = &scene.berths[seat];
        let flyer = Flyer {
            swath_m: berth.layer.swath_m,
            speed_mps: vehicle.work_speed_mps,
            alt_m: berth.layer.alt_m,
            climb_mps: airframe.climb_mps,
            turn_s: vehicle.work_speed_mps / vehicle.brake_mps2 + SETTLE_S,
            battery_s: flyable_s(&airframe, 100.0),
            swap_s: airframe.swap_s,
        };
        let planner = match scene.planner {
            survey::Planner::Lanes => Planner::Lanes,
            survey::Planner::Wavefront => Planner::Wavefront,
        };
        let field = Fence::new(&scene.boundary, MARGIN_M)?;
        let fence = clear_of_pads(scene, seat, &field).unwrap_or_else(|| field.clone());
        let home = field.homing(berth.pad);
        let is_beyond = |part: &&Polygon| {
            part.interior_point().is_none_or(|inside| home.distance_m(inside.0).is_none())
        };
        let beyond = field.area().iter().filter(is_beyond).cloned().collect();
        Ok(Self { flyer, pad: berth.pad, fence, field, beyond, planner, airframe })
    }

    /// The sorties over a region, the first of them on a battery that holds so much.
    pub fn plan(&self, region: &MultiPolygon, battery_pct: f64) -> Result<Coverage, CoverageError> {
        let Self { flyer, pad, planner, .. } = *self;
        // The planner would leave such ground out, and the survey would pass for complete.
        if !self.beyond.0.is_empty() && self.beyond.intersection(region).unsigned_area() > 1.0 {
            return Err(CoverageError::CutOff);
        }
        let left_s = flyable_s(&self.airframe, battery_pct);
        let job = Job { region, fence: &self.fence, flyer, pad, aloft: None, left_s, planner };
        headland_coverage::plan(&job)
    }

    /// From take-off to the last landing. None if the drone cannot fly the region.
    pub fn time_s(&self, region: &MultiPolygon) -> Option<f64> {
        self.plan(region, 100.0).ok().map(|coverage| coverage.time_s(&self.flyer))
    }

    /// Whether a battery will do for a sortie. A fresh one need not read quite full.
    pub fn can_fly(&self, time_s: f64, battery_pct: f64) -> bool {
        flyable_s(&self.airframe, battery_pct + SPARE_PCT / 3.0) >= time_s
    }
}

fn flyable_s(airframe: &Airframe, battery_pct: f64) -> f64 {
    let spare_pct = SPARE_PCT.max(100.0 * SPARE_S / airframe.endurance_s);
    let spare_pct = spare_pct.min((100.0 - airframe.reserve_pct) / 4.0);
    airframe.endurance_s * (battery_pct - airframe.reserve_pct - spare_pct) / 100.0
}

/// The fence with a no-fly zone over each pad from which a drone climbs through this one's layer.
/// None where those would cut the field in two, or hide ground from the camera: the collision
/// service then has the drones take turns.
fn clear_of_pads(scene: &Scene, seat: usize, field: &Fence) -> Option<Fence> {
    const SIDES: u8 = 6;
    let own = &scene.berths[seat];
    let radius_m = scene.separation_m + 1.0;
    if radius_m + MARGIN_M > own.layer.swath_m / 2.0 {
        return None;
    }
    let crosses = |alt_m: f64| alt_m > own.layer.alt_m - scene.separation_m;
    let pads = scene.berths.iter().filter(|it| crosses(it.layer.alt_m)).map(|it| it.pad);
    let zone = |pad: Coord| -> LineString {
        let corner = |side| (TAU * f64::from(side) / f64::from(SIDES)).sin_cos();
        (0..SIDES).map(corner).map(|(y, x)| pad + Coord { x, y } * radius_m).collect()
    };
    let zones: Vec<_> = pads
        .filter(|&pad| distance_m(pad, own.pad) > radius_m + 2.0 * MARGIN_M)
        .map(zone)
        .collect();
    zones.first()?;
    let (outer, holes) = scene.boundary.clone().into_inner();
    let fence = Fence::new(&Polygon::new(outer, [holes, zones].concat()), MARGIN_M).ok()?;
    (fence.room().0.len() <= field.room().0.len()).then_some(fence)
}
