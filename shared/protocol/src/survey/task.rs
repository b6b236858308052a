//! What the mission asks of its drones.

use geo::{LineString, MultiPolygon, Polygon};
use headland_geometry::{Frame, LatLon};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Agreement, Ending, MAX_AGREEMENTS, MAX_ALT_M, MAX_DRONES};
use crate::check::{Check, at_most, on_earth, within};
use crate::{Invalid, Plan, VehicleId};

/// The most points in one region.
const MAX_POINTS: usize = 100_000;

/// What the drones are to photograph, and what they have settled about it so far.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Survey {
    /// What is to be photographed.
    pub ground: Region,
    /// Where a drone may be: one polygon, whose holes are the no-fly zones.
    pub fence: Region,
    /// How each drone covers its share.
    #[serde(default)]
    pub planner: Planner,
    /// One for each drone that takes part. A drone that brings its own route has none.
    #[serde(default)]
    pub layers: Vec<Layer>,
    /// In the order that they were made. Agents act on these and on no others.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub agreements: Vec<Agreement>,
    /// Set once nothing more will be flown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ending: Option<Ending>,
}

impl Survey {
    /// The layer of a drone that takes part.
    pub fn layer(&self, drone: &VehicleId) -> Option<&Layer> {
        self.layers.iter().find(|layer| layer.drone == *drone)
    }
}

impl Plan {
    /// The outer ring that drones keep within, then the no-fly zones. Empty without a field.
    pub fn fence(&self) -> &[Vec<LatLon>] {
        self.survey.as_ref().and_then(|survey| survey.fence.0.first()).unwrap_or(&self.field)
    }
}

impl Check for Survey {
    fn check(&self) -> Result<(), Invalid> {
        self.ground.check()?;
        self.fence.check()?;
        at_most("layers", self.layers.len(), MAX_DRONES)?;
        self.layers.iter().try_for_each(Layer::check)?;
        at_most("agreements", self.agreements.len(), MAX_AGREEMENTS)?;
        self.agreements.iter().try_for_each(Agreement::check)?;
        self.ending.check()
    }
}

/// Polygons, each an outer ring and then its holes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct Region(pub Vec<Vec<Vec<LatLon>>>);

impl Region {
    /// Local polygons, put on the Earth.
    pub fn new(area: &MultiPolygon, frame: &Frame) -> Self {
        let ring = |ring: &LineString| ring.coords().map(|&at| frame.to_lat_lon(at)).collect();
        let rings =
            |it: &Polygon| [it.exterior()].into_iter().chain(it.interiors()).map(ring).collect();
        Self(area.iter().map(rings).collect())
    }

    /// The polygons in local metres.
    pub fn to_local(&self, frame: &Frame) -> MultiPolygon {
        let ring = |ring: &Vec<LatLon>| ring.iter().map(|&at| frame.to_local(at)).collect();
        let polygon = |rings: &Vec<Vec<LatLon>>| {
            let (outer, holes) = rings.split_first()?;
            Some(Polygon::new(ring(outer), holes.iter().map(ring).collect()))
        };
        self.0.iter().filter_map(polygon).collect()
    }

    /// Whether it has no polygon.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Check for Region {
    fn check(&self) -> Result<(), Invalid> {
        let mut points = self.0.iter().flatten().flatten();
        at_most("points", points.clone().count(), MAX_POINTS)?;
        points.try_for_each(|&at| on_earth(at))
    }
}

/// The ways to cover a share.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Planner {
    /// Straight lanes over all of it, borders included.
    #[default]
    Lanes,
    /// The grid and wavefront of Barrientos et al., which leave the borders out.
    Wavefront,
}

/// The height that a drone keeps to, and what its camera sees from there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Layer {
    /// Whose.
    pub drone: VehicleId,
    /// Above the ground.
    pub alt_m: f64,
    /// Between two lanes: the width of a photograph, less the overlap. The size of a cell.
    pub swath_m: f64,
    /// Between two photographs of a lane.
    pub photo_every_m: f64,
}

impl Check for Layer {
    fn check(&self) -> Result<(), Invalid> {
        within("alt_m", self.alt_m, 1.0..=MAX_ALT_M)?;
        within("swath_m", self.swath_m, 1.0..=1000.0)?;
        within("photo_every_m", self.photo_every_m, 0.1..=1e4)
    }
}

/// What a drone photographs with. It looks straight down, with its width across the lane.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Camera {
    /// The lens's true focal length.
    pub focal_mm: f64,
    /// Of the sensor.
    pub sensor_width_mm: f64,
    /// Of a photograph.
    pub width_px: u32,
    /// Of a photograph.
    pub height_px: u32,
}

impl Camera {
    /// The ground that one pixel spans from a height: ground over height is sensor over lens.
    pub fn gsd_m(&self, alt_m: f64) -> f64 {
        alt_m * self.sensor_width_mm / self.focal_mm / f64::from(self.width_px)
    }

    /// The ground in one photograph from a height: across the lane, and along it.
    pub fn footprint_m(&self, alt_m: f64) -> (f64, f64) {
        let gsd_m = self.gsd_m(alt_m);
        (gsd_m * f64::from(self.width_px), gsd_m * f64::from(self.height_px))
    }

    /// Refuses figures that no camera has.
    pub fn check(&self) -> Result<(), Invalid> {
        within("focal_mm", self.focal_mm, 1.0..=1000.0)?;
        within("sensor_width_mm", self.sensor_width_mm, 1.0..=100.0)?;
        within("width_px", f64::from(self.width_px), 16.0..=100_000.0)?;
        within("height_px", f64::from(self.height_px), 16.0..=100_000.0)
    }
}

impl Check for Camera {
    fn check(&self) -> Result<(), Invalid> {
        Self::check(self)
    }
}
