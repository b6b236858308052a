//! What an orchard tractor senses, and where that puts it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::channel::channels;
use crate::check::Check;
use crate::{Carriage, MAX_PAYLOAD_BYTES, Sender};

channels! { Sensing;
    /// One sweep of a 2-D laser.
    SCAN: Scan(Scan) = {
        name: "sensor/scan", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
}

/// One sweep of a 2-D laser.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Scan {}

impl Check for Scan {}

/// The simulated orchard.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Grove {}

impl Check for Grove {}

/// The sensors that a tractor carries.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Kit {}

impl Check for Kit {}

/// The faults that only this kind of simulated vehicle has.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Mishap {}

impl Check for Mishap {}
