//! What every agent knows of a survey, in local metres.

use geo::{Coord, MinimumRotatedRect, MultiPolygon, Polygon};
use headland_geometry::Frame;
use headland_protocol::survey::{Layer, Planner};
use headland_protocol::{Plan, VehicleId};

/// The parts of a plan that never change. No drone's own figures are among them.
#[derive(Debug)]
pub struct Scene {
    pub frame: Frame,
    pub ground: MultiPolygon,
    pub boundary: Polygon,
    pub planner: Planner,
    pub separation_m: f64,
    /// The drones that take part, by their pads' order along the length of the ground.
    pub berths: Vec<Berth>,
}

/// Where one drone flies from, and how high.
#[derive(Debug, Clone)]
pub struct Berth {
    /// Its place among the plan's vehicles.
    pub member: usize,
    pub layer: Layer,
    pub pad: Coord,
}

impl Scene {
    /// None for a plan that gives no drone anything to negotiate.
    pub fn of(plan: &Plan) -> Option<Self> {
        let (survey, frame) = (plan.survey.as_ref()?, Frame::new(plan.origin));
        let berth = |layer: &Layer| {
            let member = plan.vehicles.iter().position(|it| it.id == layer.drone)?;
            let pad = frame.to_local(plan.vehicles[member].start?.position());
            Some(Berth { member, layer: layer.clone(), pad })
        };
        let mut berths: Vec<_> = survey.layers.iter().filter_map(berth).collect();
        berths.first()?;
        let ground = survey.ground.to_local(&frame);
        let (sin, cos) = axis_rad(&ground).sin_cos();
        let along_m = |it: &Berth| it.pad.x * cos + it.pad.y * sin;
        berths.sort_by(|a, b| along_m(a).total_cmp(&along_m(b)));
        let boundary = survey.fence.to_local(&frame).into_iter().next()?;
        let (planner, separation_m) = (survey.planner, plan.limits.separation_m);
        Some(Self { frame, ground, boundary, planner, separation_m, berths })
    }

    /// Where a drone is in `berths`.
    pub fn seat_of(&self, drone: &VehicleId) -> Option<usize> {
        self.berths.iter().position(|berth| berth.layer.drone == *drone)
    }

    pub fn drone(&self, seat: usize) -> &VehicleId {
        &self.berths[seat].layer.drone
    }
}

/// The direction of the long side of the smallest rectangle around some ground.
pub fn axis_rad(ground: &MultiPolygon) -> f64 {
    let Some(rectangle) = ground.minimum_rotated_rect() else { return 0.0 };
    let sides = rectangle.exterior().lines().map(|side| side.delta());
    let longest = sides.max_by(|a, b| a.x.hypot(a.y).total_cmp(&b.x.hypot(b.y)));
    longest.map_or(0.0, |side| side.y.atan2(side.x).rem_euclid(std::f64::consts::PI))
}
