//! What only one kind of vehicle has to show.

mod flight;
mod rig;
mod senses;

pub(super) use flight::is_relieved;
use flight::{Flight, FlightFrame};
use headland_fleet::{Member, Mission, Sighting};
use headland_protocol::orchard::SemanticState;
use headland_protocol::{Filter, Message, Vehicle, VehicleKind};
use headland_protocol::{air, cable, orchard, sensing, survey};
use headland_service::Instant;
use rig::{Carts, RigFrame};
use senses::{Senses, SensesFrame};
use serde::Serialize;

use super::{OLD_S, rounded};

/// No raw sensor is among them, and no board.
pub(super) const FILTERS: [Filter; 5] = [
    Filter::Channel(air::PHOTO),
    Filter::Channel(survey::SHARE),
    Filter::Channel(sensing::DIAGNOSIS),
    Filter::Channel(orchard::PERCEPTION),
    Filter::Channel(cable::SEQUENCE),
];

pub(super) enum Particulars {
    None,
    Flight(Box<Flight>),
    Senses(Box<Senses>),
    Carts(Box<Carts>),
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum ParticularsFrame<'a> {
    Flight(FlightFrame),
    Senses(SensesFrame<'a>),
    Rig(Box<RigFrame<'a>>),
}

type State = Option<SemanticState>;

/// What a kind adds to a sample of the plots.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(untagged)]
pub(super) enum Gauges {
    Flight { alt_m: Option<f32>, planned_alt_m: Option<f32> },
    Senses { residual: Option<f32>, believed: State, mapped: State },
    Ropes { tension_n: [f32; 2] },
}

impl Particulars {
    pub fn of(vehicle: &Vehicle) -> Self {
        match vehicle.kind {
            VehicleKind::Tractor | VehicleKind::Person => Self::None,
            VehicleKind::Drone => Self::Flight(Box::default()),
            VehicleKind::OrchardTractor => Self::Senses(Box::default()),
            VehicleKind::Agribot => Self::Carts(Box::default()),
        }
    }

    pub fn hear(&mut self, now: Instant, message: &Message) {
        match self {
            Self::None => {}
            Self::Flight(flight) => flight.hear(message),
            Self::Senses(senses) => senses.hear(now, message),
            Self::Carts(carts) => carts.hear(now, message),
        }
    }

    /// Takes in what was heard of the same vehicle before the console started.
    pub fn recall(&mut self, past: Self) {
        if let (Self::Flight(flight), Self::Flight(past)) = (self, past) {
            flight.recall(*past);
        }
    }

    pub fn gauges(&self, member: &Member, seen: &Sighting) -> Option<Gauges> {
        match self {
            Self::None => None,
            Self::Flight(_) => Some(flight::gauges(member, seen)),
            Self::Senses(senses) => Some(senses.gauges(seen.heard)),
            Self::Carts(carts) => carts.gauges(seen.heard),
        }
    }

    pub fn frame(
        &self,
        now: Instant,
        mission: &Mission,
        member: &Member,
    ) -> Option<ParticularsFrame<'_>> {
        Some(match self {
            Self::None => return None,
            Self::Flight(flight) => ParticularsFrame::Flight(flight.frame(mission, member)),
            Self::Senses(senses) => ParticularsFrame::Senses(senses.frame(now, &mission.frame)),
            Self::Carts(it) => ParticularsFrame::Rig(it.frame(now, &mission.frame, member)?.into()),
        })
    }
}

impl Gauges {
    /// How much it matters that a plot keeps this sample, in about the measure of metres off route.
    pub fn weight(self) -> f32 {
        match self {
            Self::Flight { alt_m, planned_alt_m } => {
                alt_m.zip(planned_alt_m).map_or(0.0, |(is, plan)| (is - plan).abs())
            }
            Self::Senses { residual, .. } => residual.unwrap_or(0.0),
            Self::Ropes { tension_n: [one, other] } => one.max(other) / 100.0,
        }
    }
}

/// The newest message of a stream.
struct Heard<T>(Instant, T);

#[derive(Serialize)]
struct Age {
    age_s: f32,
    is_old: bool,
}

impl<T> Heard<T> {
    fn age(&self, now: Instant) -> Age {
        let age_s = now.since_s(self.0);
        Age { age_s: rounded(age_s), is_old: age_s > OLD_S }
    }

    fn current(&self, now: Instant) -> Option<&T> {
        (!self.age(now).is_old).then_some(&self.1)
    }
}
