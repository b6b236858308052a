//! Whether a vehicle has really done what was asked. Only what is heard after the request counts.

use headland_fleet::{Member, Mission, Sighting};
use headland_protocol::air::HOVER_MPS;
use headland_protocol::{Hold, Request, RequestAction, Unit, UnitState};
use headland_service::Instant;

use super::trail::Trail;

/// Holds that pass by themselves within a moment of a start or a resume.
const PASSING: [&str; 3] = ["starting-up", "no-clearance", "unsteady"];

/// By then recovery has heard the request, and has said so twice.
const HEARD_S: f64 = 2.0;

/// A barometer drifts by about this much during a flight.
const LANDED_M: f64 = 1.5;

const TAKEN_OVER: &str = "taken-over";

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Awaited,
    Obeyed,
    /// It will not, for this reason.
    Unable(String),
}

/// A drone that hovers is never quite still.
pub(super) fn is_at_rest(member: &Member, seen: &Sighting) -> bool {
    seen.report.is_standing() || member.vehicle.flies() && seen.speed_mps() < HOVER_MPS
}

/// One vehicle, after one request.
pub(super) struct Case<'a> {
    pub request: &'a Request,
    pub asked: Instant,
    pub now: Instant,
    pub mission: &'a Mission,
    pub index: usize,
    pub trail: &'a Trail,
}

impl Case<'_> {
    pub fn answer(&self) -> Answer {
        use RequestAction::*;
        use UnitState::{Finished, Manual, PausedByOperator, Stopped};
        let member = &self.mission.members[self.index];
        if !member.vehicle.is_commanded() {
            return Answer::Unable("it heeds no commands".into());
        }
        let seen = member.seen.as_ref().filter(|seen| seen.heard > self.asked);
        let unit = self.trail.unit.as_ref().filter(|(heard, _)| *heard > self.asked);
        let Some((seen, (_, unit))) = seen.zip(unit) else { return Answer::Awaited };
        let stands = is_at_rest(member, seen);
        let is_aloft = seen.report.alt_m.is_some_and(|alt_m| alt_m > LANDED_M);
        let is_taken_over = unit.holds.iter().any(|hold| hold.reason == TAKEN_OVER);
        let has_obeyed = match self.request.action {
            Start | Resume | Creep => return self.sets_off(unit),
            Pause | Stop | Return | Land | Retire | Abort
                if unit.state == Manual && (seen.is_manual() || !stands) =>
            {
                return Answer::Unable("a person is driving it".into());
            }
            Pause => stands && [PausedByOperator, Stopped, Finished, Manual].contains(&unit.state),
            Return | Land if is_aloft => false,
            Stop | Return | Land => stands && [Stopped, Finished, Manual].contains(&unit.state),
            Retire => stands && self.mission.is_retired(self.index),
            Abort => stands && self.mission.status.phase.is_over(),
            TakeOver => is_taken_over && (stands || seen.is_manual()),
            HandBack => !is_taken_over,
            Acknowledge | Shelve | Unshelve | SetPolicy => true,
        };
        if has_obeyed { Answer::Obeyed } else { Answer::Awaited }
    }

    fn sets_off(&self, unit: &Unit) -> Answer {
        let is_lasting = |hold: &&Hold| !PASSING.contains(&hold.reason.as_str());
        match unit.holds.iter().find(is_lasting) {
            _ if [UnitState::Moving, UnitState::Finished].contains(&unit.state) => Answer::Obeyed,
            Some(hold) if self.now.since_s(self.asked) > HEARD_S => {
                Answer::Unable(hold.text.clone())
            }
            _ => Answer::Awaited,
        }
    }
}
