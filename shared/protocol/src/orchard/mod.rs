//! The map of an orchard, and what a tractor makes of its surroundings.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::channel::channels;
use crate::check::Check;
use crate::{Carriage, MAX_PAYLOAD_BYTES, Sender};

channels! { Orchard;
    /// The state believed, against the map's.
    PERCEPTION: Perception(Perception) = {
        name: "perception", from: Sender::Service("orchard"), to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
}

/// The state believed, against the map's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Perception {}

impl Check for Perception {}

/// Tree rows and zones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Map {}

impl Check for Map {}
