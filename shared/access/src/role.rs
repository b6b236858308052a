//! The roles, and the one table of what each may read and publish.

use std::collections::BTreeSet;
use std::fmt;

use headland_protocol::Filter::{
    self, BasicAlarms, Board, Clearances, Commands, Everything, Faults, FleetAlarms, Notifications,
    Offers, Plan, Progress, Readiness, Requests, Resend, Routes, Script, Status, Telemetry,
    UnitAlarms, Units,
};
use headland_protocol::{Name, VehicleId};
use serde::{Deserialize, Serialize};

use crate::Robot;

/// What each built-in service publishes, besides its health, its handover and `mission/resend`.
pub(crate) const SERVICES: [(&str, &[Filter]); 14] = [
    ("aggregator", &[UnitAlarms, FleetAlarms]),
    ("bridge", &[Telemetry, Faults, Readiness, BasicAlarms, FleetAlarms]),
    ("collision", &[Clearances, FleetAlarms]),
    ("console", &[Requests, Offers]),
    ("logger", &[FleetAlarms]),
    ("mission", &[Status, Plan, Routes, Script, FleetAlarms]),
    ("negotiator", &[FleetAlarms]),
    ("notifier", &[Notifications, Board]),
    ("orchard", &[FleetAlarms]),
    ("recovery", &[Commands, Units]),
    ("sequencer", &[FleetAlarms]),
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
            Self::Vehicles(_) | Self::AllVehicles => texts(&[Routes, Commands, Status]),
            Self::Robot(_) => Vec::new(),
            Self::Observer | Self::Operator | Self::Service(_) => texts(&[Everything]),
        }
    }

    /// The same, for what it publishes.
    pub(crate) fn writes(&self) -> Vec<String> {
        match self {
            Self::Vehicles(_) | Self::AllVehicles => texts(&[Telemetry, Faults]),
            Self::Robot(_) | Self::Observer => Vec::new(),
            Self::Operator => texts(&[Requests, Offers]),
            Self::Service(name) => {
                let mut writes = match SERVICES.iter().find(|(it, _)| *it == name.as_str()) {
                    Some((_, filters)) => texts(filters),
                    None => vec![format!("alarm/fleet/{name}/#")],
                };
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
