//! A route as it travels on the bus.

use headland_geometry::{Frame, LatLon, Route, RouteError, Waypoint};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{ALONG_M, Check, at_most, on_earth, within};
use crate::{Id, Invalid, MAX_SECTIONS};

/// The most points in one route.
pub const MAX_ROUTE_POINTS: usize = 100_000;

/// What a vehicle is to drive.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct RoutePlan {
    /// New whenever the route changes.
    pub id: Id,
    /// In driving order.
    pub points: Vec<RoutePoint>,
    /// For a drone: the distance between photographs, on legs whose one section is on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub photo_every_m: Option<f64>,
}

/// A point, and how to drive the leg that starts there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct RoutePoint {
    /// Where the centre of the body passes.
    pub lat: f64,
    /// Where the centre of the body passes.
    pub lon: f64,
    /// The distance from the route's start.
    pub along_m: f64,
    /// Above zero, in either gear.
    pub speed_mps: f64,
    /// Each section from left to right, while the vehicle's centre is on the leg.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<u8>,
    /// Whether the leg is driven backwards.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub reverse: bool,
    /// Above the ground.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alt_m: Option<f64>,
}

impl RoutePlan {
    /// A local route, put on the Earth.
    pub fn new(id: Id, route: &Route, frame: &Frame) -> Self {
        let point = |(waypoint, &along_m): (&Waypoint, &f64)| {
            let LatLon { lat, lon } = frame.to_lat_lon(waypoint.at);
            let Waypoint { speed_mps, sections, reverse, alt_m, .. } = waypoint.clone();
            RoutePoint { lat, lon, along_m, speed_mps, sections, reverse, alt_m }
        };
        let points = route.points().iter().zip(route.along_m()).map(point).collect();
        Self { id, points, photo_every_m: None }
    }

    /// The route in local metres.
    pub fn to_route(&self, frame: &Frame) -> Result<Route, RouteError> {
        let waypoint = |point: &RoutePoint| Waypoint {
            at: frame.to_local(LatLon { lat: point.lat, lon: point.lon }),
            speed_mps: point.speed_mps,
            sections: point.sections.clone(),
            reverse: point.reverse,
            alt_m: point.alt_m,
        };
        Route::new(self.points.iter().map(waypoint).collect())
    }

    /// The `along_m` of the last point.
    pub fn length_m(&self) -> f64 {
        self.points.last().map_or(0.0, |point| point.along_m)
    }
}

impl Check for RoutePlan {
    fn check(&self) -> Result<(), Invalid> {
        at_most("points", self.points.len(), MAX_ROUTE_POINTS)?;
        within("photo_every_m", self.photo_every_m, 0.1..=1e4)?;
        self.points.iter().try_for_each(|point| {
            on_earth(LatLon { lat: point.lat, lon: point.lon })?;
            within("along_m", point.along_m, ALONG_M)?;
            within("speed_mps", point.speed_mps, 0.0..=200.0)?;
            within("alt_m", point.alt_m, -1e5..=1e5)?;
            at_most("sections", point.sections.len(), MAX_SECTIONS)
        })
    }
}
