//! Drones in flight.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::channel::channels;
use crate::check::{Check, within};
use crate::survey::Camera;
use crate::{Carriage, Invalid, MAX_PAYLOAD_BYTES, Sender};

channels! { Air;
    /// A photograph has been taken.
    PHOTO: Photo(Photo) = {
        name: "photo", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Assured, max_bytes: MAX_PAYLOAD_BYTES,
    }
}

/// A photograph has been taken.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Photo {}

impl Check for Photo {}

/// The simulated wind.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Wind {}

impl Check for Wind {}

/// The faults that only this kind of simulated vehicle has.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Mishap {}

impl Check for Mishap {}

/// What a drone has beyond any vehicle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Airframe {
    /// From a full battery to a flat one, at its working speed in still air.
    pub endurance_s: f64,
    /// What must be left of the battery when it lands.
    pub reserve_pct: f64,
    /// Straight up or down.
    pub climb_mps: f64,
    /// The most that it may fly in.
    pub max_wind_mps: f64,
    /// What it photographs with, unless the survey gives a swath.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<Camera>,
}

impl Default for Airframe {
    fn default() -> Self {
        Self {
            endurance_s: 1500.0,
            reserve_pct: 20.0,
            climb_mps: 2.5,
            max_wind_mps: 12.0,
            camera: None,
        }
    }
}

impl Check for Airframe {
    fn check(&self) -> Result<(), Invalid> {
        within("endurance_s", self.endurance_s, 60.0..=86_400.0)?;
        within("reserve_pct", self.reserve_pct, 0.0..=90.0)?;
        within("climb_mps", self.climb_mps, 0.1..=20.0)?;
        within("max_wind_mps", self.max_wind_mps, 0.0..=50.0)?;
        self.camera.check()
    }
}
