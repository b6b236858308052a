//! A vehicle as the mission describes it.

use headland_geometry::{Footprint, LatLon, Size};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::check::{Check, on_earth, within};
use crate::{Id, Invalid, VehicleId, air, cable, sensing};

/// The most sections on one implement.
pub const MAX_SECTIONS: usize = 128;

/// One member of the fleet.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Vehicle {
    /// Its name in topics.
    pub id: VehicleId,
    /// What it is.
    pub kind: VehicleKind,
    /// How it is reached.
    pub link: Link,
    /// How much of a command it heeds.
    pub obeys: Obeys,
    /// Of the body.
    pub length_m: f64,
    /// Of the body.
    pub width_m: f64,
    /// The tightest curve of its centre.
    pub turn_radius_m: f64,
    /// The deceleration that it can be relied on for.
    pub brake_mps2: f64,
    /// On swaths, and the fastest that it ever drives.
    pub work_speed_mps: f64,
    /// In turns.
    pub turn_speed_mps: f64,
    /// The error of its position that the plan allows for.
    pub position_error_m: f64,
    /// What it carries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub implement: Option<Implement>,
    /// The id of its route, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<Id>,
    /// Where it stands at first, if the mission says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Start>,
    /// Whether further routes will be proposed for it, so that the mission does not end with this.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_more: bool,
    /// Of a drone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub airframe: Option<Box<air::Airframe>>,
    /// Of an orchard tractor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sensors: Option<Box<sensing::Kit>>,
    /// Of an agribot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cable: Option<Box<cable::Rig>>,
}

impl Vehicle {
    /// A compact tractor like those of the RHEA fleet, with no implement and no route.
    pub fn tractor(id: VehicleId) -> Self {
        Self {
            id,
            kind: VehicleKind::Tractor,
            link: Link::Sim,
            obeys: Obeys::Authority,
            length_m: 3.4,
            width_m: 1.7,
            turn_radius_m: 3.0,
            brake_mps2: 1.0,
            work_speed_mps: 3.0 / 3.6,
            turn_speed_mps: 2.0 / 3.6,
            position_error_m: 0.02,
            implement: None,
            route: None,
            start: None,
            has_more: false,
            airframe: None,
            sensors: None,
            cable: None,
        }
    }

    /// A small quadrotor with no route.
    pub fn drone(id: VehicleId) -> Self {
        Self {
            kind: VehicleKind::Drone,
            length_m: 0.6,
            width_m: 0.6,
            turn_radius_m: 0.0,
            brake_mps2: 2.0,
            work_speed_mps: 5.0,
            turn_speed_mps: 5.0,
            position_error_m: 0.5,
            airframe: Some(Box::default()),
            ..Self::tractor(id)
        }
    }

    /// Whether it is kept apart in three dimensions, and not by right of way on the ground.
    pub fn flies(&self) -> bool {
        self.kind == VehicleKind::Drone
    }

    /// Whether a service guides it, without whose [`Permit`](crate::Permit) it must stand.
    pub fn needs_permit(&self) -> bool {
        matches!(self.kind, VehicleKind::OrchardTractor | VehicleKind::Agribot)
    }

    /// The fastest that the mission has it move.
    pub fn top_speed_mps(&self) -> f64 {
        self.work_speed_mps.max(self.turn_speed_mps)
    }

    /// The body and the implement.
    pub fn footprint(&self) -> Footprint {
        let size = |length_m, width_m| Size { length_m, width_m };
        Footprint {
            body: size(self.length_m, self.width_m),
            implement: self.implement.map(|it| size(it.length_m, it.width_m)),
        }
    }

    /// Whether it heeds commands at all.
    pub fn is_commanded(&self) -> bool {
        self.obeys != Obeys::Nothing
    }

    /// The distance that it needs to stop from a speed.
    pub fn braking_m(&self, speed_mps: f64) -> f64 {
        speed_mps * speed_mps / (2.0 * self.brake_mps2)
    }

    /// Refuses figures that no vehicle has.
    pub fn check(&self) -> Result<(), Invalid> {
        within("length_m", self.length_m, 0.1..=50.0)?;
        // An agribot is as wide as its rope is long.
        let widest_m = if self.kind == VehicleKind::Agribot { 120.0 } else { 50.0 };
        within("width_m", self.width_m, 0.1..=widest_m)?;
        within("turn_radius_m", self.turn_radius_m, 0.0..=100.0)?;
        within("brake_mps2", self.brake_mps2, 0.05..=20.0)?;
        within("work_speed_mps", self.work_speed_mps, 0.01..=50.0)?;
        within("turn_speed_mps", self.turn_speed_mps, 0.01..=50.0)?;
        within("position_error_m", self.position_error_m, 0.0..=100.0)?;
        if let Some(implement) = self.implement {
            within("implement.length_m", implement.length_m, 0.0..=50.0)?;
            within("implement.width_m", implement.width_m, 0.1..=100.0)?;
            within("implement.sections", implement.sections as f64, 1.0..=MAX_SECTIONS as f64)?;
        }
        self.airframe.check()?;
        self.sensors.check()?;
        self.cable.check()?;
        if self.flies() != self.airframe.is_some() {
            return Err(Invalid::new("a drone, and nothing else, has an airframe"));
        }
        within("heading_deg", self.start.and_then(|start| start.heading_deg), -360.0..=360.0)?;
        self.start.map_or(Ok(()), |start| on_earth(start.position()))
    }
}

/// The kinds of vehicle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum VehicleKind {
    /// Anything that drives.
    Tractor,
    /// Someone on foot, with a phone or a tag.
    Person,
    /// A multicopter.
    Drone,
    /// A tractor that reports its raw sensors, and is told where it is.
    OrchardTractor,
    /// Two heavy carts and the rope between them, as one vehicle.
    Agribot,
}

/// How a vehicle is reached.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Link {
    /// The simulator plays it.
    Sim,
    /// It speaks these topics itself.
    Mqtt,
    /// A bridge speaks for it, at this address.
    #[serde(untagged)]
    Bridge(String),
}

/// How much of a command a vehicle heeds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Obeys {
    /// It stops by itself at `until_m`, and when `valid_until_ms` passes.
    Authority,
    /// It acts on `action` alone.
    Pause,
    /// It only reports.
    Nothing,
}

/// A rectangle centred directly behind the body, in equal sections from left to right.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Implement {
    /// What it does.
    pub kind: ImplementKind,
    /// Across the vehicle.
    pub width_m: f64,
    /// Along it.
    pub length_m: f64,
    /// How many switch on their own.
    pub sections: usize,
}

/// The implements that Headland knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ImplementKind {
    /// Nozzles that are off or on.
    SprayerBoom,
    /// Burners that are off, low or high.
    Flamer,
    /// An orchard sprayer's outlets, off or on.
    #[serde(rename = "air-blast-sprayer", alias = "air-blast")]
    AirBlast,
}

/// Where a vehicle stands before the mission.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Start {
    /// Of the centre of the body.
    pub lat: f64,
    /// Of the centre of the body.
    pub lon: f64,
    /// Clockwise from true north.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading_deg: Option<f64>,
}

impl Start {
    /// Where it stands.
    pub fn position(&self) -> LatLon {
        LatLon { lat: self.lat, lon: self.lon }
    }
}
