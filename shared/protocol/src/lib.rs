//! Topics and payloads: everything that services and vehicles say to each other.
//!
//! A [`Message`] fixes its own [`Topic`], and the topic fixes the quality of service and the
//! retain flag. [`Message::decode`] is the only way in from the bus, and it validates, so code that
//! holds a message holds finite numbers and real places.

pub mod air;
mod alarm;
pub mod cable;
mod cbor;
mod channel;
mod check;
pub mod code;
mod command;
mod health;
mod limits;
mod message;
mod mission;
mod names;
mod notice;
mod operator;
pub mod orchard;
mod permit;
mod proposal;
mod readiness;
mod route;
mod script;
pub mod sensing;
pub mod survey;
mod telemetry;
mod topic;
mod vehicle;

pub use alarm::{Alarm, Risk, Severity};
pub use cbor::Value;
pub use channel::{Carriage, Channel, Sender};
pub use check::Invalid;
pub use command::{Action, Clearance, Command, Go, Hold, Unit, UnitState, Wait, WaitCause};
pub use health::{Duty, Handover, Health, Replica};
pub use limits::Limits;
pub use message::{MAX_LARGE_PAYLOAD_BYTES, MAX_PAYLOAD_BYTES, Message, Packet};
pub use mission::{MAX_RANGE_M, MAX_VEHICLES, Phase, Plan, Policy, Progress, Resend, Status};
pub use names::{Id, Name, NameError, ServiceId, VehicleId};
pub use notice::{Board, Notification};
pub use operator::{Offer, Request, RequestAction};
pub use permit::Permit;
pub use proposal::Proposal;
pub use readiness::{Finding, Readiness, Verdict};
pub use route::{MAX_ROUTE_POINTS, RoutePlan, RoutePoint};
pub use script::{Mishap, Script, ScriptedFault, Sensor, Stage};
pub use telemetry::{Fault, Fix, Telemetry, VehicleState};
pub use topic::{Filter, Site, Topic};
pub use vehicle::{
    Implement, ImplementKind, Link, MAX_SECTIONS, Obeys, Start, Vehicle, VehicleKind,
};
