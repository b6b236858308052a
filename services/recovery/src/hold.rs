//! Every reason that there can be for a vehicle not to drive.

use headland_fleet::Member;
use headland_protocol::air::{HOVER_MPS, WayDown};
use headland_protocol::{
    Command, Hold, Phase, Telemetry, UnitState, VehicleState, Wait, WaitCause, code,
};

use crate::memory::{Cause, Latch};
use crate::recall::Recall;
use crate::remedy::Remedy;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Reason<'a> {
    /// A drone is to come down. With the collision service's answer.
    Recalled(&'a Recall, Option<&'a WayDown>),
    Over(Phase),
    Retired,
    /// With the alarm that caused it, while that stands.
    Latched(&'a Latch, Option<&'a Remedy>),
    NotStarted,
    NoRoute,
    /// Recovery has only just connected, and alarms may stand that it has not heard yet.
    Listening,
    ServiceSilent(&'a str),
    VehicleSilent,
    DuplicateId,
    Unsteady,
    Manual,
    Alarm(&'a Remedy),
    /// The service that guides it is silent.
    NoPermit,
    /// That service has it stand.
    Withheld(&'a Hold),
    NoClearance,
    Traffic(&'a Wait),
    Countdown(f64, &'a str),
}

impl<'a> Reason<'a> {
    /// Whether it makes the command `stop` rather than `pause`.
    pub fn stops(self) -> bool {
        match self {
            Self::Recalled(..) | Self::Over(_) | Self::Retired => true,
            Self::Latched(latch, _) => latch.cause.stops(),
            _ => false,
        }
    }

    /// Whether driving on slowly is the way out of it.
    pub fn yields_to_creep(self) -> bool {
        match self {
            Self::Latched(_, None) | Self::Withheld(_) => false,
            _ => [code::VERY_CLOSE, code::WRONG_POSITION].contains(&self.word()),
        }
    }

    /// The `reason` of a command.
    pub fn word(self) -> &'a str {
        match self {
            Self::Recalled(recall, _) => recall.descent.word(),
            Self::Over(Phase::Completed) => code::MISSION_COMPLETED,
            Self::Over(_) => "mission-aborted",
            Self::Retired => "retired",
            Self::Latched(latch, _) => match &latch.cause {
                Cause::OperatorPause | Cause::OperatorStop => "operator",
                Cause::OperatorReturn => Command::RETURN,
                Cause::OperatorLand => Command::LAND,
                Cause::Alarm(code) => code,
                Cause::Shutdown(_) => "shutdown",
                Cause::Inherited => "stopped-before",
                Cause::TakenOver => "taken-over",
            },
            Self::NotStarted => "not-started",
            Self::NoRoute => "no-route",
            Self::Listening => "starting-up",
            Self::ServiceSilent(_) => "service-lost",
            Self::VehicleSilent => "silent",
            Self::DuplicateId => code::DUPLICATE_ID,
            Self::Unsteady => "unsteady",
            Self::Manual => "manual",
            Self::Alarm(remedy) => &remedy.code,
            Self::NoPermit => "no-permit",
            Self::Withheld(hold) => &hold.reason,
            Self::NoClearance => "no-clearance",
            Self::Traffic(Wait { cause: WaitCause::VeryClose, .. }) => code::VERY_CLOSE,
            Self::Traffic(_) => "traffic",
            Self::Countdown(_, code) => code,
        }
    }

    /// As the operator reads it.
    pub fn to_hold(self) -> Hold {
        let id = match self {
            Self::Latched(latch, _) if latch.cause != Cause::TakenOver => Some(latch.id.clone()),
            _ => None,
        };
        Hold { id, reason: self.word().to_owned(), text: self.text() }
    }

    fn text(self) -> String {
        match self {
            Self::Recalled(recall, way) => recall.text(way),
            Self::Over(phase) => format!("the mission is {}", phase.name()),
            Self::Retired => "retired by the operator".into(),
            Self::Latched(_, Some(remedy)) | Self::Alarm(remedy) => remedy.text.clone(),
            Self::Latched(latch, None) => match &latch.cause {
                Cause::OperatorPause => "paused by the operator".into(),
                Cause::OperatorStop => "stopped by the operator".into(),
                Cause::OperatorReturn => "stopped by the operator, to return if it flies".into(),
                Cause::OperatorLand => "stopped by the operator, to land if it flies".into(),
                Cause::Alarm(code) => format!("stopped for {code}, which has cleared; send resume"),
                Cause::Shutdown(_) => "stopped at the last shutdown; send resume".into(),
                Cause::Inherited => "found stopped after a restart; send resume".into(),
                Cause::TakenOver => "taken over by the operator; send hand-back".into(),
            },
            Self::NotStarted => "waiting for start".into(),
            Self::NoRoute => "it has been given no route".into(),
            Self::Listening => "recovery is listening for standing alarms".into(),
            Self::ServiceSilent(name) => format!("the {name} service is silent"),
            Self::VehicleSilent => "it is not reporting".into(),
            Self::DuplicateId => "two vehicles report under this id".into(),
            Self::Unsteady => "waiting for its position and clock to settle".into(),
            Self::Manual => "a person is driving it".into(),
            Self::NoPermit => "the service that guides it has not judged its reports".into(),
            Self::Withheld(hold) => hold.text.clone(),
            Self::NoClearance => "its newest report has not been cleared for traffic".into(),
            Self::Traffic(wait) => traffic_text(wait),
            Self::Countdown(left_s, code) => {
                let cause = if code == code::COLLISION { "a risk of collision" } else { code };
                format!("resuming in {:.0} s, after {cause}", left_s.ceil())
            }
        }
    }
}

fn traffic_text(wait: &Wait) -> String {
    let other = wait.other.as_ref().map_or("another vehicle", |id| id.as_str());
    match (wait.cause, &wait.other) {
        (WaitCause::NoOrder, None) => "waiting for the order of passage to be settled".into(),
        (WaitCause::NoOrder, Some(_)) => {
            format!("waiting until {other} is heard, and known to stand still")
        }
        (WaitCause::RightOfWay, _) => format!("giving way to {other}"),
        (WaitCause::Blocked, _) => format!("blocked for good by {other}"),
        (WaitCause::Obstacle, _) => format!("{other} is in its way"),
        (WaitCause::Predicted, _) => format!("it would meet {other}"),
        (WaitCause::VeryClose, _) => format!("very close to {other}"),
    }
}

/// The paper's state of a unit, from its reasons to stand and what it reports.
pub(crate) fn unit_state(reasons: &[Reason<'_>], member: &Member) -> UnitState {
    let report = member.seen.as_ref().map(|seen| &seen.report);
    let is_standing = report.is_none_or(|report| is_at_rest(report, member))
        && !matches!(reasons.first(), Some(Reason::Recalled(..)));
    let obeyed = |done, doing| if is_standing { done } else { doing };
    let any = |is_it: fn(&Reason<'_>) -> bool| reasons.iter().any(is_it);
    if !member.vehicle.is_commanded() {
        UnitState::Watched
    } else if any(|reason| matches!(reason, Reason::Manual)) {
        UnitState::Manual
    } else if any(|reason| matches!(reason, Reason::Latched(it, _) if it.cause == Cause::TakenOver))
    {
        obeyed(UnitState::Manual, UnitState::PausingByOperator)
    } else if is_standing && report.is_some_and(|report| report.state == VehicleState::Finished) {
        UnitState::Finished
    } else if any(|reason| reason.stops()) {
        obeyed(UnitState::Stopped, UnitState::Stopping)
    } else if any(|reason| matches!(reason, Reason::Latched(..))) {
        obeyed(UnitState::PausedByOperator, UnitState::PausingByOperator)
    } else if any(|reason| matches!(reason, Reason::NotStarted | Reason::NoRoute)) {
        UnitState::Ready
    } else if any(|reason| !matches!(reason, Reason::Countdown(..))) {
        obeyed(UnitState::PausedBySupervisorStage1, UnitState::PausingBySupervisor)
    } else if !reasons.is_empty() {
        obeyed(UnitState::PausedBySupervisorStage2, UnitState::PausingBySupervisor)
    } else {
        obeyed(UnitState::Resuming, UnitState::Moving)
    }
}

/// A climbing drone and a working agribot are busy, though they cover no ground.
fn is_at_rest(report: &Telemetry, member: &Member) -> bool {
    let is_busy = report.state == VehicleState::Moving;
    match member.vehicle.flies() {
        true => report.speed_mps.abs() < HOVER_MPS && !is_busy,
        false => report.is_standing() && !(is_busy && member.vehicle.cable.is_some()),
    }
}
