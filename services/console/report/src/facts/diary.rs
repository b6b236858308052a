//! What only one kind of vehicle has to tell.

use headland_fleet::{Member, Sighting};
use headland_protocol::{Message, Vehicle, VehicleKind, VehicleState, cable, orchard, sensing};
use headland_service::Instant;

use super::flight::Flight;
use super::senses::Senses;
use super::shift::Shift;
use super::timesheet::{Activity, Cause};
use super::trace::Slicing;

pub enum Diary {
    /// Of a tractor or a person, and of anybody before the start.
    Blank,
    Flight(Box<Flight>),
    Senses(Box<Senses>),
    Shift(Box<Shift>),
}

impl Diary {
    pub fn new(vehicle: &Vehicle, slicing: Slicing) -> Self {
        match (vehicle.kind, &vehicle.cable) {
            (VehicleKind::Drone, _) => Self::Flight(Flight::new(slicing).into()),
            (VehicleKind::OrchardTractor, _) => Self::Senses(Senses::new(slicing).into()),
            (VehicleKind::Agribot, Some(rig)) => Self::Shift(Shift::new(rig, slicing).into()),
            _ => Self::Blank,
        }
    }

    /// Takes in a report that holds for `valid_s`, and says what the vehicle is doing.
    pub fn see(&mut self, member: &Member, seen: &Sighting, valid_s: f64) -> Activity {
        let report = &seen.report;
        let is_open = report.sections.iter().flatten().any(|level| *level > 0);
        match (self, report.is_standing()) {
            (Self::Flight(flight), _) => flight.see(member, seen, valid_s),
            // The heavy carts stand while the light one works.
            (Self::Shift(_), true) if report.state == VehicleState::Moving => Activity::Working,
            (_, true) => Activity::Waiting,
            _ if is_open => Activity::Treating,
            _ => Activity::Driving,
        }
    }

    /// `hold` is why recovery has the vehicle stand, if it does.
    pub fn hear(&mut self, now: Instant, message: &Message, hold: Option<&Cause>) {
        match (self, message) {
            (Self::Senses(senses), Message::Sensing(_, sensing::Said::Diagnosis(diagnosis))) => {
                senses.diagnose(now, diagnosis);
            }
            (Self::Senses(senses), Message::Orchard(_, orchard::Said::Perception(perception))) => {
                senses.perceive(now, perception);
            }
            (Self::Shift(shift), Message::Cable(_, cable::Said::Sequence(sequence))) => {
                shift.hear(now, sequence, hold);
            }
            _ => {}
        }
    }

    pub fn close(&mut self, now: Instant) {
        match self {
            Self::Blank => {}
            Self::Flight(flight) => flight.close(now),
            Self::Senses(senses) => senses.close(now),
            Self::Shift(shift) => shift.close(now),
        }
    }

    pub fn flight(&self) -> Option<&Flight> {
        if let Self::Flight(flight) = self { Some(flight) } else { None }
    }

    pub fn senses(&self) -> Option<&Senses> {
        if let Self::Senses(senses) = self { Some(senses) } else { None }
    }

    pub fn shift(&self) -> Option<&Shift> {
        if let Self::Shift(shift) = self { Some(shift) } else { None }
    }
}
