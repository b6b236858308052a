//! The roles, and the one table of what each may read and publish.

use std::collections::BTreeSet;
use std::fmt;

use headland_protocol::Filter::{
    self, BasicAlarms, Board, Clearances, Commands, Everything, Faults, FleetAlarms, Notifications,
    Offers, Permits, Plan, Progress, Proposals, Readiness, Requests, Resend, Routes, Script,
    Status, Telemetry, UnitAlarms, Units,
};
use headland_protocol::{Channel, Name, Sender, VehicleId};
use serde::{Deserialize, Serialize};

use crate::Robot;

/// What each built-in service publishes, besides its health, its handover, `mission/resend` and
/// the channels that name it.
pub(crate) const SERVICES: [(&str, &[Filter]); 14] = [
    ("aggregator", &[UnitAlarms, FleetAlarms]),
    ("bridge", &[Telemetry, Faults, Readiness, BasicAlarms, FleetAlarms]),
    ("collision", &[Clearances, Proposals, FleetAlarms]),
    ("console", &[Requests, Offers]),
    ("logger", &[FleetAlarms]),
    ("mission", &[Status, Plan, Routes, Script, FleetAlarms]),
    ("negotiator", &[Proposals, FleetAlarms]),
    ("notifier", &[Notifications, Board]),
    ("orchard", &[Telemetry, Permits, Proposals, BasicAlarms, FleetAlarms]),
    ("recovery", &[Commands, Units]),
    ("sequencer", &[Telemetry, Permits, BasicAlarms, FleetAlarms]),
    ("simulator", &[Telemetry, Faults, Readiness]),
    ("supervisor", &[BasicAlarms, Progress]),
    ("webhook", &[FleetAlarms]),
];

/// What a user is there for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// Reports for these vehicles, and reads their routes and commands: one vehicle, or a gateway.
    Vehicles(BTreeSet<VehicleId>),
    /// The same, for every vehicle of the site.
    AllVehicles,
    /// A VDA 5050 robot: it reads its own orders and says its own state.
    Robot(Robot),
    /// Reads the site, and publishes nothing.
    Observer,
    /// Reads the site, sends requests and offers missions.
    Operator,
    /// Reads the site, and publishes what the service of this name does.
    Service(Name),
}

impl Role {
    /// The role of one vehicle.
    pub fn vehicle(id: VehicleId) -> Self {
        Self::Vehicles([id].into())
    }

    /// The names of the built-in services.
    pub fn services() -> impl Iterator<Item = Name> {
        SERVICES.iter().map(|(name, _)| Name::fixed(name))
    }

    /// The built-in service that a name such as `recovery` or `supervisor-speed` belongs to.
    pub fn built_in(name: &Name) -> Option<Self> {
        let first_word = name.as_str().split('-').next()?;
        Self::services().find(|service| service.as_str() == first_word).map(Self::Service)
    }

    /// Filters within the site. For [`Self::Vehicles`], a `+` stands for its own vehicles alone.
    pub(crate) fn reads(&self) -> Vec<String> {
        match self {
            Self::Vehicles(_) | Self::AllVehicles => {
                [texts(&[Routes, Commands, Status]), channels(|it| it.to_vehicle)].concat()
            }
            Self::Robot(_) => Vec::new(),
            Self::Observer | Self::Operator | Self::Service(_) => texts(&[Everything]),
        }
    }

    /// The same, for what it publishes.
    pub(crate) fn writes(&self) -> Vec<String> {
        match self {
            Self::Vehicles(_) | Self::AllVehicles => {
                [texts(&[Telemetry, Faults]), channels(|it| it.from == Sender::Vehicle)].concat()
            }
            Self::Robot(_) | Self::Observer => Vec::new(),
            Self::Operator => texts(&[Requests, Offers]),
            Self::Service(name) => {
                let mut writes = match SERVICES.iter().find(|(it, _)| *it == name.as_str()) {
                    Some((_, filters)) => texts(filters),
                    None => vec![format!("alarm/fleet/{name}/#")],
                };
                writes.extend(channels(|it| match it.from {
                    Sender::Vehicle => ["bridge", "simulator"].contains(&name.as_str()),
                    Sender::Service(service) => service == name.as_str(),
                }));
                writes.push(Resend.to_string());
                writes.extend(["health", "handover"].map(|it| format!("service/{name}/+/{it}")));
                writes
            }
        }
    }
}

fn texts(filters: &[Filter]) -> Vec<String> {
    filters.iter().map(Filter::to_string).collect()
}

fn channels(is_wanted: impl Fn(&Channel) -> bool) -> Vec<String> {
    Channel::all().filter(|it| is_wanted(it)).map(|it| Filter::Channel(it).to_string()).collect()
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vehicles(ids) => match Vec::from_iter(ids.iter().map(VehicleId::as_str))[..] {
                [id] => write!(f, "vehicle {id}"),
                ref few @ [_, ..] if few.len() <= 8 => write!(f, "gateway for {}", few.join(", ")),
                _ => write!(f, "gateway for {} vehicles", ids.len()),
            },
            Self::AllVehicles => f.write_str("gateway for all vehicles"),
            Self::Robot(robot) => write!(f, "robot {robot}"),
            Self::Observer => f.write_str("observer"),
            Self::Operator => f.write_str("operator"),
            Self::Service(name) => write!(f, "service {name}"),
        }
    }
}
