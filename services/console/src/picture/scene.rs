//! What a mission begins with, in metres around its origin.

use headland_fleet::Mission;
use headland_geometry::{Frame, LatLon, Route};
use headland_protocol::orchard::{self, ZoneKind};
use headland_protocol::survey::Region;
use headland_protocol::{Limits, Plan, Vehicle};
use serde::Serialize;

use super::{rounded, spot};

pub(super) type Rings = Vec<Vec<[f32; 2]>>;

/// The points of a route as east, north and `along_m`.
pub(super) type Line = Vec<[f32; 3]>;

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
    /// One for each vehicle.
    routes: Vec<Line>,
    #[serde(skip_serializing_if = "Option::is_none")]
    survey: Option<Airspace>,
    /// For each vehicle, the polygons that it is to photograph.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    shares: Vec<Vec<Rings>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    orchard: Option<Orchard>,
    /// Each drone's pad, after its place among the vehicles.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pads: Vec<(usize, [f32; 2])>,
    /// The ends of each agribot's rows, after its place among the vehicles.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    spans: Vec<(usize, Rings)>,
}

#[derive(Debug, Serialize)]
struct Airspace {
    ground: Vec<Rings>,
    /// The outer ring, then the no-fly zones.
    fence: Rings,
}

#[derive(Debug, Serialize)]
struct Orchard {
    rows: Rings,
    /// Each holds over those before it.
    zones: Vec<(ZoneKind, Rings)>,
    canopy_m: f64,
}

/// It changes whenever a page has to drop the scene and the ground that it holds.
pub(super) fn key(mission: &Mission) -> String {
    format!("{}@{}", mission.plan.mission, mission.since.as_micros())
}

pub(super) fn line(route: &Route) -> Line {
    let points = route.points().iter().zip(route.along_m());
    points.map(|(it, &along_m)| [it.at.x, it.at.y, along_m].map(rounded)).collect()
}

impl Scene {
    pub fn new<'a>(
        key: String,
        plan: &Plan,
        routes: impl Iterator<Item = Option<&'a Route>>,
    ) -> Self {
        let frame = Frame::new(plan.origin);
        let pad = |(index, vehicle): (usize, &Vehicle)| {
            let start = vehicle.start.filter(|_| vehicle.flies())?;
            Some((index, spot(frame.to_local(start.position()))))
        };
        let spans = |(index, vehicle): (usize, &Vehicle)| {
            let ends = Vec::from_iter(vehicle.cable.as_ref()?.rows.iter().map(|it| it.ends.into()));
            Some((index, Self::rings(&frame, &ends)))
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
            survey: plan.survey.as_ref().map(|survey| Airspace {
                ground: Self::polygons(&frame, &survey.ground),
                fence: Self::rings(&frame, plan.fence()),
            }),
            shares: Vec::new(),
            orchard: plan.orchard.as_ref().map(|map| Orchard::new(&frame, map)),
            pads: plan.vehicles.iter().enumerate().filter_map(pad).collect(),
            spans: plan.vehicles.iter().enumerate().filter_map(spans).collect(),
        }
    }

    pub(super) fn with_shares(self, shares: Vec<Vec<Rings>>) -> Self {
        Self { shares, ..self }
    }

    pub fn rings(frame: &Frame, rings: &[Vec<LatLon>]) -> Rings {
        rings.iter().map(|ring| ring.iter().map(|&at| spot(frame.to_local(at))).collect()).collect()
    }

    pub(super) fn polygons(frame: &Frame, region: &Region) -> Vec<Rings> {
        region.0.iter().map(|polygon| Self::rings(frame, polygon)).collect()
    }
}

impl Orchard {
    fn new(frame: &Frame, map: &orchard::Map) -> Self {
        let zones = map.zones.iter().map(|zone| (zone.kind, Scene::rings(frame, &zone.rings)));
        let mut zones = Vec::from_iter(zones);
        zones.sort_by_key(|(kind, _)| *kind);
        Self { rows: Scene::rings(frame, &map.rows), zones, canopy_m: map.canopy_m }
    }
}
