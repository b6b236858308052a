//! The one place that builds and parses topics.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Carriage, Channel, Name, ServiceId, VehicleId};

/// A farm's share of a broker: every topic starts with `headland/v1/{site}/`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site(pub Name);

impl Default for Site {
    fn default() -> Self {
        Self(Name::fixed("farm"))
    }
}

impl Site {
    /// The full name of a topic or filter.
    pub fn path(&self, within: impl fmt::Display) -> String {
        format!("headland/v1/{}/{within}", self.0)
    }

    /// The rest of a full name, if it belongs to this site.
    pub fn within<'a>(&self, path: &'a str) -> Option<&'a str> {
        path.strip_prefix("headland/v1/")?.strip_prefix(self.0.as_str())?.strip_prefix('/')
    }

    /// The site that a full name belongs to.
    pub fn of(path: &str) -> Option<Self> {
        path.strip_prefix("headland/v1/")?.split('/').next()?.parse().ok().map(Self)
    }
}

/// A topic within a site. Each variant is described at the [`Message`](crate::Message) of its name.
#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Topic {
    Status,
    Plan,
    Resend,
    Route(VehicleId),
    Telemetry(VehicleId),
    Fault(VehicleId),
    Progress(VehicleId),
    Clearance(VehicleId),
    Command(VehicleId),
    Unit(VehicleId),
    BasicAlarm(VehicleId, Name),
    UnitAlarm(VehicleId),
    FleetAlarm(String),
    Notification,
    Request,
    Health(ServiceId),
    Handover(ServiceId),
    Offer,
    Board,
    Readiness(VehicleId),
    Script,
    Proposal(VehicleId),
    Permit(VehicleId),
    Channel(VehicleId, &'static Channel),
}

impl Topic {
    /// Reads the part of a topic after the site. `None` is a topic that Headland does not define.
    pub fn parse(within: &str) -> Option<Self> {
        Some(match within.split('/').collect::<Vec<_>>()[..] {
            ["mission", "status"] => Self::Status,
            ["mission", "plan"] => Self::Plan,
            ["mission", "resend"] => Self::Resend,
            ["vehicle", id, "route"] => Self::Route(id.parse().ok()?),
            ["vehicle", id, "telemetry"] => Self::Telemetry(id.parse().ok()?),
            ["vehicle", id, "fault"] => Self::Fault(id.parse().ok()?),
            ["vehicle", id, "progress"] => Self::Progress(id.parse().ok()?),
            ["vehicle", id, "clearance"] => Self::Clearance(id.parse().ok()?),
            ["vehicle", id, "command"] => Self::Command(id.parse().ok()?),
            ["vehicle", id, "unit"] => Self::Unit(id.parse().ok()?),
            ["alarm", "basic", id, property] => {
                Self::BasicAlarm(id.parse().ok()?, property.parse().ok()?)
            }
            ["alarm", "unit", id] => Self::UnitAlarm(id.parse().ok()?),
            ["alarm", "fleet", ref rest @ ..] if !rest.is_empty() => {
                Self::FleetAlarm(rest.join("/"))
            }
            ["notification"] => Self::Notification,
            ["operator", "request"] => Self::Request,
            ["service", name, instance, "health"] => {
                Self::Health(ServiceId::parse(name, instance)?)
            }
            ["service", name, instance, "handover"] => {
                Self::Handover(ServiceId::parse(name, instance)?)
            }
            ["operator", "offer"] => Self::Offer,
            ["operator", "board"] => Self::Board,
            ["vehicle", id, "readiness"] => Self::Readiness(id.parse().ok()?),
            ["simulation", "script"] => Self::Script,
            ["vehicle", id, "proposal"] => Self::Proposal(id.parse().ok()?),
            ["vehicle", id, "permit"] => Self::Permit(id.parse().ok()?),
            ["vehicle", id, ref rest @ ..] => {
                let is_named = |it: &&Channel| it.name.split('/').eq(rest.iter().copied());
                Self::Channel(id.parse().ok()?, Channel::all().find(is_named)?)
            }
            _ => return None,
        })
    }

    /// The narrowest filter that matches.
    pub fn filter(&self) -> Filter {
        match self {
            Self::Status => Filter::Status,
            Self::Plan => Filter::Plan,
            Self::Resend => Filter::Resend,
            Self::Route(_) => Filter::Routes,
            Self::Telemetry(_) => Filter::Telemetry,
            Self::Fault(_) => Filter::Faults,
            Self::Progress(_) => Filter::Progress,
            Self::Clearance(_) => Filter::Clearances,
            Self::Command(_) => Filter::Commands,
            Self::Unit(_) => Filter::Units,
            Self::BasicAlarm(..) => Filter::BasicAlarms,
            Self::UnitAlarm(_) => Filter::UnitAlarms,
            Self::FleetAlarm(_) => Filter::FleetAlarms,
            Self::Notification => Filter::Notifications,
            Self::Request => Filter::Requests,
            Self::Health(_) => Filter::Health,
            Self::Handover(_) => Filter::Handovers,
            Self::Offer => Filter::Offers,
            Self::Board => Filter::Board,
            Self::Readiness(_) => Filter::Readiness,
            Self::Script => Filter::Script,
            Self::Proposal(_) => Filter::Proposals,
            Self::Permit(_) => Filter::Permits,
            Self::Channel(_, channel) => Filter::Channel(channel),
        }
    }

    /// Whether the broker keeps the last message for late subscribers.
    pub fn is_retained(&self) -> bool {
        use Topic::{Board, Handover, Health, Plan, Route, Script, Status};
        matches!(self, Status | Plan | Route(_) | Health(_) | Handover(_) | Board | Script)
            || matches!(self, Self::Channel(_, it) if it.carriage == Carriage::Retained)
    }

    /// The one vehicle that it names.
    pub fn vehicle(&self) -> Option<&VehicleId> {
        match self {
            Self::Route(id)
            | Self::Telemetry(id)
            | Self::Fault(id)
            | Self::Progress(id)
            | Self::Clearance(id)
            | Self::Command(id)
            | Self::Unit(id)
            | Self::Readiness(id)
            | Self::Proposal(id)
            | Self::Permit(id)
            | Self::Channel(id, _)
            | Self::BasicAlarm(id, _)
            | Self::UnitAlarm(id) => Some(id),
            _ => None,
        }
    }

    /// 0 for what is said again within a second, and 1 for the rest.
    pub fn qos(&self) -> u8 {
        use Filter::{Clearances, Commands, Permits, Progress, Readiness, Telemetry, Units};
        let repeated = [Telemetry, Progress, Clearances, Commands, Units, Readiness, Permits];
        u8::from(match self {
            Self::Channel(_, channel) => channel.carriage != Carriage::Streamed,
            _ => !repeated.contains(&self.filter()),
        })
    }
}

impl fmt::Display for Topic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Route(id) => write!(f, "vehicle/{id}/route"),
            Self::Telemetry(id) => write!(f, "vehicle/{id}/telemetry"),
            Self::Fault(id) => write!(f, "vehicle/{id}/fault"),
            Self::Progress(id) => write!(f, "vehicle/{id}/progress"),
            Self::Clearance(id) => write!(f, "vehicle/{id}/clearance"),
            Self::Command(id) => write!(f, "vehicle/{id}/command"),
            Self::Unit(id) => write!(f, "vehicle/{id}/unit"),
            Self::BasicAlarm(id, property) => write!(f, "alarm/basic/{id}/{property}"),
            Self::UnitAlarm(id) => write!(f, "alarm/unit/{id}"),
            Self::FleetAlarm(rest) => write!(f, "alarm/fleet/{rest}"),
            Self::Readiness(id) => write!(f, "vehicle/{id}/readiness"),
            Self::Proposal(id) => write!(f, "vehicle/{id}/proposal"),
            Self::Permit(id) => write!(f, "vehicle/{id}/permit"),
            Self::Channel(id, channel) => write!(f, "vehicle/{id}/{}", channel.name),
            Self::Health(id) | Self::Handover(id) => {
                write!(f, "service/{}/{}", id.name, id.instance)?;
                id.write_replica(f)?;
                f.write_str(if matches!(self, Self::Health(_)) { "/health" } else { "/handover" })
            }
            Self::Status
            | Self::Plan
            | Self::Resend
            | Self::Notification
            | Self::Request
            | Self::Offer
            | Self::Board
            | Self::Script => self.filter().fmt(f),
        }
    }
}

/// What a service subscribes to: one kind of topic, for every vehicle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub enum Filter {
    Status,
    Plan,
    Resend,
    Routes,
    Telemetry,
    Faults,
    Progress,
    Clearances,
    Commands,
    Units,
    BasicAlarms,
    UnitAlarms,
    FleetAlarms,
    Notifications,
    Requests,
    Health,
    Handovers,
    Offers,
    Board,
    Readiness,
    Script,
    Proposals,
    Permits,
    Channel(&'static Channel),
    /// All of the site's traffic as undecoded packets, other programs' included.
    Everything,
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Status => "mission/status",
            Self::Plan => "mission/plan",
            Self::Resend => "mission/resend",
            Self::Routes => "vehicle/+/route",
            Self::Telemetry => "vehicle/+/telemetry",
            Self::Faults => "vehicle/+/fault",
            Self::Progress => "vehicle/+/progress",
            Self::Clearances => "vehicle/+/clearance",
            Self::Commands => "vehicle/+/command",
            Self::Units => "vehicle/+/unit",
            Self::BasicAlarms => "alarm/basic/+/+",
            Self::UnitAlarms => "alarm/unit/+",
            Self::FleetAlarms => "alarm/fleet/#",
            Self::Notifications => "notification",
            Self::Requests => "operator/request",
            Self::Health => "service/+/+/health",
            Self::Handovers => "service/+/+/handover",
            Self::Offers => "operator/offer",
            Self::Board => "operator/board",
            Self::Readiness => "vehicle/+/readiness",
            Self::Script => "simulation/script",
            Self::Proposals => "vehicle/+/proposal",
            Self::Permits => "vehicle/+/permit",
            Self::Channel(channel) => return write!(f, "vehicle/+/{}", channel.name),
            Self::Everything => "#",
        })
    }
}
