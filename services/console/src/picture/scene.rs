//! What stays the same throughout a mission, in metres around its origin.

use headland_fleet::Mission;
use headland_geometry::{Frame, LatLon, Route};
use headland_protocol::{Limits, Plan, Vehicle};
use serde::Serialize;

use super::{rounded, spot};

type Rings = Vec<Vec<[f32; 2]>>;

#[derive(Debug, Serialize)]
pub(crate) struct Scene {
    key: String,
    name: String,
    origin: LatLon,
    limits: Limits,
    /// The outer ring, then the obstacles.
    field: Rings,
    treat: Vec<Rings>,
    vehicles: Vec<Vehicle>,
    /// For each vehicle, the points of its route as east, north and `along_m`.
    routes: Vec<Vec<[f32; 3]>>,
}

/// It changes whenever a page has to drop the scene and the ground that it holds.
pub(super) fn key(mission: &Mission) -> String {
    format!("{}@{}", mission.plan.mission, mission.since.as_micros())
}

impl Scene {
    pub fn new<'a>(
        key: String,
        plan: &Plan,
        routes: impl Iterator<Item = Option<&'a Route>>,
    ) -> Self {
        let frame = Frame::new(plan.origin);
        let line = |route: &Route| {
            let points = route.points().iter().zip(route.along_m());
            points.map(|(it, &along_m)| [it.at.x, it.at.y, along_m].map(rounded)).collect()
        };
        Self {
            key,
            name: plan.name.clone(),
            origin: plan.origin,
            limits: plan.limits,
            field: Self::rings(&frame, &plan.field),
            treat: plan.treat.iter().map(|polygon| Self::rings(&frame, polygon)).collect(),
            vehicles: plan.vehicles.clone(),
            routes: routes.map(|route| route.map(line).unwrap_or_default()).collect(),
        }
    }

    pub fn rings(frame: &Frame, rings: &[Vec<LatLon>]) -> Rings {
        rings.iter().map(|ring| ring.iter().map(|&at| spot(frame.to_local(at))).collect()).collect()
    }
}
