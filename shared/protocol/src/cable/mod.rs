//! The cable-driven agribot.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::channel::channels;
use crate::check::Check;
use crate::{Carriage, MAX_PAYLOAD_BYTES, Sender};

channels! { Cable;
    /// Where the sequencer has got to.
    SEQUENCE: Sequence(Sequence) = {
        name: "sequence", from: Sender::Service("sequencer"), to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
}

/// Where the sequencer has got to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Sequence {}

impl Check for Sequence {}

/// An agribot and its rows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Rig {}

impl Check for Rig {}

/// The simulated sun.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Weather {}

impl Check for Weather {}

/// The faults that only this kind of simulated vehicle has.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Mishap {}

impl Check for Mishap {}
