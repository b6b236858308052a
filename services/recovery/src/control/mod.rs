//! From all that is known of one vehicle to its command.

mod drone;

use std::mem::{Discriminant, discriminant};

use headland_fleet::{Member, Mission};
use headland_protocol::{
    Action, Clearance, Command, Go, Id, Message, Unit, UnitState, VehicleState, WaitCause,
};
use headland_service::{Every, Instant, Outbox, seconds};

use crate::clearance::Answer;
use crate::hold::{Reason, unit_state};
use crate::memory::{Cause, Kept};
use crate::needs::Needs;
use crate::permit::Guidance;
use crate::recall::Way;
use crate::remedy::Remedies;

/// With the service's beat, this repeats a command at least twice a second.
const REPEAT_S: f64 = 0.35;

/// A vehicle that has just been heard for the first time waits this long, and one more report.
const NEWCOMER_S: f64 = 0.6;

const CREEP_MPS: f64 = 0.3;

/// How long leave to creep lasts.
const CREEP_S: f64 = 60.0;

/// A successor skips this many `seq`, and the state is saved before half as many are used.
pub(crate) const SEQ_RESERVE: i64 = 1000;

/// A successor waits this long for a first report, which tells whether the vehicle was stopped.
const FIRST_REPORT_S: f64 = 1.1;

/// What holds for every vehicle at one moment.
#[derive(Clone, Copy)]
pub(crate) struct Situation<'a> {
    pub now: Instant,
    pub mission: &'a Mission,
    pub needs: &'a Needs,
    /// Whether the mission is known not to be a leftover on the broker.
    pub is_real: bool,
    pub is_listening: bool,
}

#[derive(Debug)]
pub(crate) struct Control {
    index: usize,
    pub kept: Kept,
    pub remedies: Remedies,
    pub answer: Answer,
    pub guidance: Guidance,
    pub way: Way,
    /// Set until its first report, if a predecessor may have stopped it and left no record.
    pub may_inherit_stop: bool,
    pub saved_seq: i64,
    /// When its reports first agreed with each other.
    first_steady: Option<Instant>,
    creep_ends: Instant,
    sent: Option<(Instant, Discriminant<Action>)>,
    told: Option<(UnitState, usize)>,
    tell: Every,
}

impl Control {
    pub fn new(now: Instant, index: usize, mut kept: Kept, may_inherit_stop: bool) -> Self {
        let saved_seq = kept.seq;
        // The calendar carries `seq` across replacements, and the store across a clock set back.
        kept.seq = now.as_millis().max(if saved_seq > 0 { saved_seq + SEQ_RESERVE } else { 0 });
        Self {
            index,
            may_inherit_stop: may_inherit_stop && kept.latches.is_empty() && kept.descent.is_none(),
            kept,
            remedies: Remedies::default(),
            answer: Answer::default(),
            guidance: Guidance::default(),
            way: Way::default(),
            saved_seq,
            first_steady: None,
            creep_ends: Instant::ZERO,
            sent: None,
            told: None,
            tell: Every::millis(1000),
        }
    }

    /// Takes in a report, and says whether it shows a stop that nobody remembers.
    pub fn hear(&mut self, member: &Member) -> bool {
        let Some(report) = member.seen.as_ref().map(|seen| &seen.report) else { return false };
        let steady = member.seen.as_ref().filter(|seen| seen.is_steady).map(|seen| seen.heard);
        self.first_steady = self.first_steady.or(steady);
        self.kept.seq = self.kept.seq.max(report.seq.unwrap_or(0));
        std::mem::take(&mut self.may_inherit_stop) && report.state == VehicleState::Stopped
    }

    /// Lifts the latches that `lifts` names, or all, but for those whose alarm still stands.
    pub fn resume(&mut self, lifts: Option<&[Id]>) {
        self.kept.latches.retain(|latch| {
            let stands =
                matches!(&latch.cause, Cause::Alarm(it) if self.remedies.stop(it).is_some());
            stands
                || latch.cause == Cause::TakenOver
                || lifts.is_some_and(|lifts| !lifts.contains(&latch.id))
        });
        let is_halted = self.kept.latches.iter().any(|latch| latch.cause.halts());
        self.kept.descent.iter_mut().for_each(|recall| recall.is_halted &= is_halted);
    }

    /// Latches a hold that the operator has asked for. Of `stop`, `return` and `land`, the last
    /// counts.
    pub fn hold(&mut self, id: Id, cause: Cause) {
        if cause.stops() {
            self.kept.latches.retain(|latch| !latch.cause.recalls());
        }
        self.kept.descent.iter_mut().for_each(|recall| recall.is_halted = cause.halts());
        self.kept.latch(id, cause);
        self.end_creep();
    }

    pub fn hand_back(&mut self) {
        self.kept.latches.retain(|latch| latch.cause != Cause::TakenOver);
    }

    pub fn allow_creep(&mut self, now: Instant) {
        self.creep_ends = now + seconds(CREEP_S);
    }

    fn end_creep(&mut self) {
        self.creep_ends = Instant::ZERO;
    }

    /// Sends the command if it has changed or is due, or if a fresh clearance renews a `go`.
    pub fn decide(&mut self, at: Situation<'_>, is_renewed: bool, out: &mut Outbox) {
        let member = &at.mission.members[self.index];
        let wants_telling = self.tell.is_due(at.now);
        let clearance = self.answer.current(at.now, member, at.mission.limits());
        let mut reasons = self.reasons(at, member, clearance);
        let has_cause_to_creep = reasons.iter().any(|reason| reason.yields_to_creep());
        let creep_m = clearance.and_then(creep_until_m).filter(|_| {
            at.now < self.creep_ends
                && has_cause_to_creep
                && reasons.iter().all(|reason| reason.yields_to_creep())
        });
        if creep_m.is_some() {
            reasons.clear();
        }

        let (action, word) = match (reasons.iter().find(|it| it.stops()), reasons.first()) {
            (Some(reason), _) => (Action::Stop, self.stop_word(at.now, member, reason.word())),
            (None, Some(reason)) => (Action::Pause, reason.word()),
            (None, None) => self.go(at, member, clearance, creep_m),
        };
        let is_due = self.sent.is_none_or(|(sent, kind)| {
            kind != discriminant(&action)
                || at.now.since_s(sent) >= REPEAT_S
                || is_renewed && matches!(action, Action::Go(_))
        });
        // A `pause` would wipe out the sign of a stop.
        let is_premature = self.may_inherit_stop
            && action == Action::Pause
            && at.now.since_s(at.mission.since) < FIRST_REPORT_S;
        let command = (is_due && !is_premature).then(|| (action, word.to_owned()));

        let told = (unit_state(&reasons, member), reasons.len());
        let unit = (wants_telling || self.told != Some(told)).then(|| Unit {
            state: told.0,
            holds: reasons.iter().map(|it| it.to_hold()).collect(),
        });

        self.told = Some(told);
        if !has_cause_to_creep {
            self.end_creep();
        }
        if let Some((action, word)) = command {
            self.send(at.now, member, action, word, out);
        }
        if let Some(unit) = unit {
            out.publish(Message::Unit(member.vehicle.id.clone(), unit));
        }
    }

    pub fn send(
        &mut self,
        now: Instant,
        member: &Member,
        action: Action,
        reason: String,
        out: &mut Outbox,
    ) {
        if !member.vehicle.is_commanded() {
            return;
        }
        self.kept.seq += 1;
        self.sent = Some((now, discriminant(&action)));
        let command = Command {
            seq: self.kept.seq,
            action,
            reason,
            restarts: Some(self.kept.restarts).filter(|&restarts| restarts > 0),
            pressure_pct: self.remedies.pressure_pct(),
        };
        out.publish(Message::Command(member.vehicle.id.clone(), command));
    }

    fn go(
        &self,
        at: Situation<'_>,
        member: &Member,
        clearance: Option<&Clearance>,
        creep_m: Option<f64>,
    ) -> (Action, &str) {
        let Some(clearance) = clearance else { return (Action::Pause, Reason::NoClearance.word()) };
        let (max_speed_mps, word) = match (creep_m, self.remedies.slowdown()) {
            (Some(_), _) => (Some(CREEP_MPS), "creep"),
            (None, Some((share, code))) => (Some(share * member.top_speed_mps()), code),
            (None, None) => (None, "clear"),
        };
        let lease_ms = (member.lease_s(at.mission.limits()) * 1e3) as i64;
        let mut go = Go {
            route: clearance.route.clone(),
            until_m: creep_m.unwrap_or(clearance.until_m),
            valid_until_ms: clearance.judged_ms + lease_ms,
            max_speed_mps,
            implement_off: false,
        };
        if let Some(permit) = self.guidance.current(at.now, member, at.mission.limits()) {
            go.until_m = permit.until_m.map_or(go.until_m, |until_m| until_m.min(go.until_m));
            go.valid_until_ms = go.valid_until_ms.min(permit.judged_ms + lease_ms);
            go.max_speed_mps =
                max_speed_mps.into_iter().chain(permit.max_speed_mps).reduce(f64::min);
            go.implement_off = permit.implement_off;
        }
        (Action::Go(go), word)
    }

    /// Every reason not to drive, the weightiest first.
    fn reasons<'a>(
        &'a self,
        at: Situation<'a>,
        member: &Member,
        clearance: Option<&'a Clearance>,
    ) -> Vec<Reason<'a>> {
        let (mission, mut reasons) = (at.mission, Vec::new());
        if !member.vehicle.is_commanded() {
            return reasons;
        }
        // First, so that it is the command's reason: it must come down whatever else holds it.
        let recall = self.kept.descent.as_ref();
        reasons.extend(recall.map(|it| Reason::Recalled(it, self.way.current(at.now))));
        reasons.extend(self.kept.recall().map(|latch| Reason::Latched(latch, None)));
        if mission.status.phase.is_over() && at.is_real {
            reasons.push(Reason::Over(mission.status.phase));
            return reasons;
        }
        if mission.is_retired(self.index) {
            reasons.push(Reason::Retired);
            return reasons;
        }
        let latches = self.kept.latches.iter().filter(|latch| !latch.cause.recalls());
        reasons.extend(latches.map(|latch| match &latch.cause {
            Cause::Alarm(code) => Reason::Latched(latch, self.remedies.stop(code)),
            _ => Reason::Latched(latch, None),
        }));
        if !(at.is_real && mission.is_under_way(self.index)) {
            reasons.push(Reason::NotStarted);
        } else if member.vehicle.route.is_none() {
            reasons.push(Reason::NoRoute);
        }
        let doubt = match &member.seen {
            _ if member.is_silent(at.now, mission.limits()) => Some(Reason::VehicleSilent),
            Some(seen) if seen.twin.is_some() => Some(Reason::DuplicateId),
            Some(seen) if seen.is_manual() => Some(Reason::Manual),
            Some(seen) if !seen.is_steady => Some(Reason::Unsteady),
            _ => None,
        };
        reasons.extend(doubt);
        reasons.extend(at.needs.silent(at.now).map(Reason::ServiceSilent));
        // The supervisors need a few reports to find that a newcomer is not where it should be.
        let is_new = |since: Instant| at.now.since_s(since) < NEWCOMER_S + member.period_s();
        let is_listening = at.is_listening || self.first_steady.is_some_and(is_new);
        reasons.extend(is_listening.then_some(Reason::Listening));
        match self.guidance.current(at.now, member, mission.limits()) {
            Some(permit) => reasons.extend(permit.hold.as_ref().map(Reason::Withheld)),
            None => reasons.extend(member.vehicle.needs_permit().then_some(Reason::NoPermit)),
        }
        let countdown = self.remedies.countdown(at.now);
        // A drone that is held gets no clearance, which says nothing new.
        let is_held = member.vehicle.flies()
            && (self.remedies.pauses().next().is_some() || countdown.is_some());
        match clearance {
            Some(clearance) => reasons.extend(clearance.wait.as_ref().map(Reason::Traffic)),
            None if reasons.is_empty() && !is_held => reasons.push(Reason::NoClearance),
            None => {}
        }
        reasons.extend(self.remedies.pauses().map(Reason::Alarm));
        reasons.extend(countdown.map(|(left_s, code)| Reason::Countdown(left_s, code)));
        reasons
    }
}

/// How far the collision service lets a vehicle creep.
fn creep_until_m(clearance: &Clearance) -> Option<f64> {
    match clearance.wait.as_ref().map(|wait| wait.cause) {
        Some(WaitCause::VeryClose) => clearance.creep_until_m,
        Some(_) => None,
        None => Some(clearance.until_m),
    }
}
