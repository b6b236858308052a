//! A survey from the air, and the talks that divide it among the drones.

mod agreement;
mod share;
mod talks;
mod task;

pub use agreement::{Agreement, Ending, Motion, Portion, Relief, Resolution};
pub use share::{Presence, Share};
pub use talks::{Call, Claim, Party, Session, Stage, Terms};
pub use task::{Camera, Layer, Planner, Region, Survey};

use crate::channel::channels;
use crate::{Carriage, MAX_LARGE_PAYLOAD_BYTES, MAX_PAYLOAD_BYTES, Sender};

/// The most drones that share one survey.
pub const MAX_DRONES: usize = 32;

/// The most agreements in one survey: the first, and one for each time that a drone drops out.
pub const MAX_AGREEMENTS: usize = 100;

/// The most rounds of one session.
pub const MAX_ROUNDS: u32 = 60;

/// The highest that a drone is ever planned to fly, as the EU's open category allows.
pub const MAX_ALT_M: f64 = 120.0;

/// The drones' agents have not come to an agreement.
pub const TALKS_FAILED: &str = "talks-failed";
/// A drone has dropped out, and the others have agreed on who photographs what it left.
pub const SHARE_HANDED_OVER: &str = "share-handed-over";
/// Ground is left to photograph, and no drone can take it on.
pub const SURVEY_STRANDED: &str = "survey-stranded";

const AGENT: Sender = Sender::Service("negotiator");

channels! { Survey;
    /// The drone's agent is there, and how it stands.
    PRESENCE: Presence(Presence) = {
        name: "presence", from: AGENT, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// The drone's agent calls for participants.
    CALL: Call(Call) = {
        name: "call", from: AGENT, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_LARGE_PAYLOAD_BYTES,
    }
    /// The drone's agent starts a round with an offer.
    TERMS: Terms(Terms) = {
        name: "terms", from: AGENT, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// The drone's agent answers an offer with what it claims for itself.
    CLAIM: Claim(Claim) = {
        name: "claim", from: AGENT, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_LARGE_PAYLOAD_BYTES,
    }
    /// The drone's agent asks the mission service to record what the agents have settled.
    MOTION: Motion(Motion) = {
        name: "motion", from: AGENT, to_vehicle: false,
        carriage: Carriage::Assured, max_bytes: MAX_LARGE_PAYLOAD_BYTES,
    }
    /// The part of the field that a drone has agreed to, and how it will fly it.
    SHARE: Share(Share) = {
        name: "share", from: AGENT, to_vehicle: false,
        carriage: Carriage::Retained, max_bytes: MAX_LARGE_PAYLOAD_BYTES,
    }
}

/// Any area.
const AREA_M2: std::ops::RangeInclusive<f64> = 0.0..=1e11;

/// Any length of time.
const TIME_S: std::ops::RangeInclusive<f64> = 0.0..=1e12;
