//! Which conditions are only the effects of another.
//!
//! The unit aggregator has marked what it can tell from one vehicle's faults (`explained_by`).
//! Here are the causes that reach further: a lost link, a dead bridge, a vehicle in the way.

use std::collections::BTreeMap;

use headland_protocol::{Alarm, VehicleId, code};

use crate::condition::{Condition, Key};

/// The services through which vehicles are heard.
const CARRIERS: [&str; 2] = ["bridge", "simulator"];

/// From the root to the leaves. Each explains only kinds after it, so there is no circle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    DeadCarrier,
    FailedLink,
    SilentVehicle,
    SilentReceiver,
    SilentSensor,
    PoorPosition,
    WrongMotion,
    WrongSections,
    Waiting,
}

impl Kind {
    fn of(key: &Key) -> Option<Self> {
        let is_carrier = |name: &str| CARRIERS.iter().any(|carrier| name.starts_with(carrier));
        Some(match (&*key.code, key.subject.as_deref()) {
            (code::SERVICE_DISRUPTION, name) if key.vehicles.is_empty() => {
                name.filter(|name| is_carrier(name)).map(|_| Self::DeadCarrier)?
            }
            (code::LINK_FAILED, _) => Self::FailedLink,
            (code::SERVICE_DISRUPTION, None | Some("telemetry")) => Self::SilentVehicle,
            (code::SERVICE_DISRUPTION, Some("gnss")) => Self::SilentReceiver,
            (code::SERVICE_DISRUPTION, _) => Self::SilentSensor,
            (code::POOR_POSITION, _) => Self::PoorPosition,
            (code::WRONG_SPEED | code::WRONG_POSITION, _) => Self::WrongMotion,
            (code::WRONG_IMPLEMENT_STATE | code::BOOM_FAULT, _) => Self::WrongSections,
            (code::COLLISION, _) => Self::Waiting,
            _ => return None,
        })
    }

    fn explains(self, effect: Self) -> bool {
        use Kind::*;
        match self {
            DeadCarrier => matches!(effect, FailedLink | SilentVehicle),
            FailedLink | SilentVehicle => effect > self,
            SilentReceiver => matches!(effect, PoorPosition | WrongMotion | Waiting),
            PoorPosition | WrongMotion => effect == Waiting,
            SilentSensor | WrongSections | Waiting => false,
        }
    }
}

/// The conditions that stand and that the operator is to hear of, by vehicle.
pub struct Causes<'a> {
    by_vehicle: BTreeMap<&'a VehicleId, Vec<(&'a Key, &'a Alarm)>>,
    dead_carrier: Option<(&'a Key, &'a Alarm)>,
}

impl<'a> Causes<'a> {
    pub fn among(conditions: impl Iterator<Item = (&'a Key, &'a Condition)>) -> Self {
        let mut causes = Self { by_vehicle: BTreeMap::new(), dead_carrier: None };
        for (key, Condition { alarm, .. }) in conditions {
            if Kind::of(key) == Some(Kind::DeadCarrier) {
                causes.dead_carrier = Some((key, alarm));
            }
            for vehicle in &key.vehicles {
                causes.by_vehicle.entry(vehicle).or_default().push((key, alarm));
            }
        }
        causes
    }

    /// The condition at the root of this one. Alarms that blame each other have none.
    pub fn root(&self, key: &Key, alarm: &Alarm) -> Option<&'a Key> {
        let first = self.cause(key, alarm);
        let chain = std::iter::successors(first, |(key, alarm)| self.cause(key, alarm));
        let chain: Vec<_> = chain.take(8).collect();
        chain.last().filter(|_| chain.len() < 8).map(|(key, _)| *key)
    }

    fn cause(&self, key: &Key, alarm: &Alarm) -> Option<(&'a Key, &'a Alarm)> {
        let (kind, named) = (Kind::of(key), alarm.explained_by.as_ref());
        if kind.is_none() && named.is_none() {
            return None;
        }
        let near = key.vehicles.iter().filter_map(|vehicle| self.by_vehicle.get(vehicle));
        near.flatten().copied().chain(self.dead_carrier).find(|(cause, _)| {
            named == Some(&cause.code) && *cause != key
                || Kind::of(cause).zip(kind).is_some_and(|(cause, effect)| cause.explains(effect))
        })
    }
}
