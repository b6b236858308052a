//! A survey, and the talks that divide it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::channel::channels;
use crate::check::Check;
use crate::{Carriage, MAX_PAYLOAD_BYTES, Sender};

channels! { Survey;
    /// The part of the field that a drone has agreed to.
    SHARE: Share(Share) = {
        name: "share", from: Sender::Service("negotiator"), to_vehicle: false,
        carriage: Carriage::Retained, max_bytes: MAX_PAYLOAD_BYTES,
    }
}

/// The part of the field that a drone has agreed to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Share {}

impl Check for Share {}

/// What the drones are to photograph.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Survey {}

impl Check for Survey {}

/// What a drone photographs with.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Camera {}

impl Check for Camera {}
