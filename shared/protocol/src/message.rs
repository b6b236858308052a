//! Every message, and its way to and from the wire.

use serde::de::DeserializeOwned;

use crate::check::{Check, at_most};
use crate::{
    Alarm, Board, Clearance, Command, Fault, Filter, Handover, Health, Invalid, Name, Notification,
    Offer, Permit, Plan, Progress, Proposal, Readiness, Request, Resend, RoutePlan, Script,
    ServiceId, Site, Status, Telemetry, Topic, Unit, Value, VehicleId, air, cable, cbor, orchard,
    sensing, survey,
};

/// The limit for a plan, a route, a script or a list of vehicles.
pub const MAX_LARGE_PAYLOAD_BYTES: usize = 16 * 1024 * 1024 - 1024;

/// The limit for what vehicles and supervisors say.
pub const MAX_PAYLOAD_BYTES: usize = 64 * 1024;

/// A payload together with its topic.
#[derive(Debug, Clone, PartialEq)]
pub enum Message {
    /// Where the mission is in its life.
    Status(Status),
    /// The vehicles and limits of the mission.
    Plan(Plan),
    /// A service lacks the plan or some routes.
    Resend(Resend),
    /// What a vehicle is to drive.
    Route(VehicleId, RoutePlan),
    /// Where a vehicle is, and what it is doing.
    Telemetry(VehicleId, Telemetry),
    /// What a vehicle's on-board level has found.
    Fault(VehicleId, Fault),
    /// How much of its route a vehicle has left.
    Progress(VehicleId, Progress),
    /// How far traffic lets a vehicle go.
    Clearance(VehicleId, Clearance),
    /// What a vehicle should be doing now.
    Command(VehicleId, Command),
    /// Why it should.
    Unit(VehicleId, Unit),
    /// An alarm about one property of one vehicle.
    BasicAlarm(VehicleId, Name, Alarm),
    /// An alarm about one vehicle.
    UnitAlarm(VehicleId, Alarm),
    /// An alarm at the top level, under the levels that follow `alarm/fleet/`.
    FleetAlarm(String, Alarm),
    /// What the operator is told.
    Notification(Notification),
    /// What the operator asks.
    Request(Request),
    /// A service's heartbeat, or its last will.
    Health(ServiceId, Health),
    /// What a service's replicas need in order to take over from it.
    Handover(ServiceId, Handover),
    /// A new mission, from the operator.
    Offer(Box<Offer>),
    /// Every notice that stands.
    Board(Board),
    /// What a bridge has found out about a vehicle.
    Readiness(VehicleId, Readiness),
    /// The faults that the simulator is to act out.
    Script(Script),
    /// Another route for a vehicle.
    Proposal(VehicleId, Proposal),
    /// What the service that guides a vehicle lets it do.
    Permit(VehicleId, Permit),
    /// Of a drone in flight.
    Air(VehicleId, air::Said),
    /// Of a drone's negotiator.
    Survey(VehicleId, survey::Said),
    /// Of an orchard tractor's sensors.
    Sensing(VehicleId, sensing::Said),
    /// Of an orchard tractor's surroundings.
    Orchard(VehicleId, orchard::Said),
    /// Of an agribot.
    Cable(VehicleId, cable::Said),
}

impl Message {
    /// Where it is published.
    pub fn topic(&self) -> Topic {
        match self {
            Self::Status(_) => Topic::Status,
            Self::Plan(_) => Topic::Plan,
            Self::Resend(_) => Topic::Resend,
            Self::Route(id, _) => Topic::Route(id.clone()),
            Self::Telemetry(id, _) => Topic::Telemetry(id.clone()),
            Self::Fault(id, _) => Topic::Fault(id.clone()),
            Self::Progress(id, _) => Topic::Progress(id.clone()),
            Self::Clearance(id, _) => Topic::Clearance(id.clone()),
            Self::Command(id, _) => Topic::Command(id.clone()),
            Self::Unit(id, _) => Topic::Unit(id.clone()),
            Self::BasicAlarm(id, property, _) => Topic::BasicAlarm(id.clone(), property.clone()),
            Self::UnitAlarm(id, _) => Topic::UnitAlarm(id.clone()),
            Self::FleetAlarm(rest, _) => Topic::FleetAlarm(rest.clone()),
            Self::Notification(_) => Topic::Notification,
            Self::Request(_) => Topic::Request,
            Self::Health(id, _) => Topic::Health(id.clone()),
            Self::Handover(id, _) => Topic::Handover(id.clone()),
            Self::Offer(_) => Topic::Offer,
            Self::Board(_) => Topic::Board,
            Self::Readiness(id, _) => Topic::Readiness(id.clone()),
            Self::Script(_) => Topic::Script,
            Self::Proposal(id, _) => Topic::Proposal(id.clone()),
            Self::Permit(id, _) => Topic::Permit(id.clone()),
            Self::Air(id, said) => Topic::Channel(id.clone(), said.channel()),
            Self::Survey(id, said) => Topic::Channel(id.clone(), said.channel()),
            Self::Sensing(id, said) => Topic::Channel(id.clone(), said.channel()),
            Self::Orchard(id, said) => Topic::Channel(id.clone(), said.channel()),
            Self::Cable(id, said) => Topic::Channel(id.clone(), said.channel()),
        }
    }

    /// The alarm that it carries, at whichever level.
    pub fn alarm(&self) -> Option<&Alarm> {
        match self {
            Self::BasicAlarm(_, _, alarm) | Self::UnitAlarm(_, alarm) => Some(alarm),
            Self::FleetAlarm(_, alarm) => Some(alarm),
            _ => None,
        }
    }

    /// The payload as one CBOR map.
    pub fn encode(&self) -> Vec<u8> {
        match self {
            Self::Status(payload) => cbor::encode(payload),
            Self::Plan(payload) => cbor::encode(payload),
            Self::Resend(payload) => cbor::encode(payload),
            Self::Route(_, payload) => cbor::encode(payload),
            Self::Telemetry(_, payload) => cbor::encode(payload),
            Self::Fault(_, payload) => cbor::encode(payload),
            Self::Progress(_, payload) => cbor::encode(payload),
            Self::Clearance(_, payload) => cbor::encode(payload),
            Self::Command(_, payload) => cbor::encode(payload),
            Self::Unit(_, payload) => cbor::encode(payload),
            Self::BasicAlarm(_, _, payload)
            | Self::UnitAlarm(_, payload)
            | Self::FleetAlarm(_, payload) => cbor::encode(payload),
            Self::Notification(payload) => cbor::encode(payload),
            Self::Request(payload) => cbor::encode(payload),
            Self::Health(_, payload) => cbor::encode(payload),
            Self::Handover(_, payload) => cbor::encode(payload),
            Self::Offer(payload) => cbor::encode(payload),
            Self::Board(payload) => cbor::encode(payload),
            Self::Readiness(_, payload) => cbor::encode(payload),
            Self::Script(payload) => cbor::encode(payload),
            Self::Proposal(_, payload) => cbor::encode(payload),
            Self::Permit(_, payload) => cbor::encode(payload),
            Self::Air(_, said) => said.encode(),
            Self::Survey(_, said) => said.encode(),
            Self::Sensing(_, said) => said.encode(),
            Self::Orchard(_, said) => said.encode(),
            Self::Cable(_, said) => said.encode(),
        }
    }

    /// Reads and validates a payload. Unknown keys are ignored.
    pub fn decode(topic: Topic, bytes: &[u8]) -> Result<Self, Invalid> {
        use Filter::{
            Board, Channel, Handovers, Offers, Plan, Proposals, Requests, Resend, Routes, Script,
            Status,
        };
        let limit = match topic.filter() {
            Board | Handovers | Offers | Plan | Proposals | Requests | Resend | Routes | Script
            | Status => MAX_LARGE_PAYLOAD_BYTES,
            Channel(channel) => channel.max_bytes,
            _ => MAX_PAYLOAD_BYTES,
        };
        at_most("bytes", bytes.len(), limit)?;
        Ok(match topic {
            Topic::Status => Self::Status(read(bytes)?),
            Topic::Plan => Self::Plan(read(bytes)?),
            Topic::Resend => Self::Resend(read(bytes)?),
            Topic::Route(id) => Self::Route(id, read(bytes)?),
            Topic::Telemetry(id) => Self::Telemetry(id, read(bytes)?),
            Topic::Fault(id) => Self::Fault(id, read(bytes)?),
            Topic::Progress(id) => Self::Progress(id, read(bytes)?),
            Topic::Clearance(id) => Self::Clearance(id, read(bytes)?),
            Topic::Command(id) => Self::Command(id, read(bytes)?),
            Topic::Unit(id) => Self::Unit(id, read(bytes)?),
            Topic::BasicAlarm(id, property) => Self::BasicAlarm(id, property, read(bytes)?),
            Topic::UnitAlarm(id) => Self::UnitAlarm(id, read(bytes)?),
            Topic::FleetAlarm(rest) => Self::FleetAlarm(rest, read(bytes)?),
            Topic::Notification => Self::Notification(read(bytes)?),
            Topic::Request => Self::Request(read(bytes)?),
            Topic::Health(id) => Self::Health(id, read(bytes)?),
            Topic::Handover(id) => Self::Handover(id, read(bytes)?),
            Topic::Offer => Self::Offer(read(bytes)?),
            Topic::Board => Self::Board(read(bytes)?),
            Topic::Readiness(id) => Self::Readiness(id, read(bytes)?),
            Topic::Script => Self::Script(read(bytes)?),
            Topic::Proposal(id) => Self::Proposal(id, read(bytes)?),
            Topic::Permit(id) => Self::Permit(id, read(bytes)?),
            Topic::Channel(id, channel) => (channel.decode)(id, bytes)?,
        })
    }

    /// The message as it travels on a site's broker.
    pub fn to_packet(&self, site: &Site) -> Packet {
        Packet { topic: site.path(self.topic()), payload: self.encode(), retained: false }
    }
}

pub(crate) fn read<T: DeserializeOwned + Check>(bytes: &[u8]) -> Result<T, Invalid> {
    let payload: T = cbor::decode(bytes)?;
    payload.check()?;
    Ok(payload)
}

/// What arrived from a broker, or stands in a recording, before anyone has looked at it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Packet {
    /// The full topic, site included.
    pub topic: String,
    /// Anything at all.
    pub payload: Vec<u8>,
    /// Whether the broker had kept it from before we subscribed.
    pub retained: bool,
}

impl Packet {
    /// The message in it; `None` for a topic that is not one of this site's, and for the empty
    /// payload that clears a retained one.
    pub fn open(&self, site: &Site) -> Option<Result<Message, Invalid>> {
        let topic = Topic::parse(site.within(&self.topic)?)?;
        let clears = self.payload.is_empty() && topic.is_retained();
        (!clears).then(|| Message::decode(topic, &self.payload))
    }

    /// The W3C trace context that its sender gave it, if any.
    pub fn traceparent(&self) -> Option<String> {
        #[derive(serde::Deserialize)]
        struct Traced {
            traceparent: Option<String>,
        }
        cbor::decode::<Traced>(&self.payload).ok()?.traceparent
    }

    /// Adds that to a packet from [`Message::to_packet`].
    pub fn set_traceparent(&mut self, traceparent: &str) {
        cbor::append(&mut self.payload, "traceparent", traceparent);
    }

    /// The payload as plain data, whatever the topic.
    pub fn value(&self) -> Result<Value, Invalid> {
        cbor::decode(&self.payload)
    }
}
