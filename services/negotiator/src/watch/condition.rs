//! How one drone and its agent are doing, as anybody on the bus can tell.

use geo::Coord;
use headland_fleet::{Member, Mission};
use headland_protocol::air;
use headland_protocol::survey::{Presence, Share};
use headland_protocol::{Command, Hold, Phase, VehicleState};
use headland_service::{Instant, seconds};

use crate::scene::Berth;

/// An agent that has not been heard for so long is dead.
const AGENT_SILENCE_S: f64 = 15.0;

/// A drone that has not been heard for so long can take on no ground.
const DRONE_SILENCE_S: f64 = 5.0;

/// A drone that has been unfit for so long has dropped out. By then a silent one has come down.
const GRACE_S: f64 = 45.0;

/// The same for one that a person has in hand, and may be about to let go on.
const PERSON_GRACE_S: f64 = 120.0;

/// A drone that gets no further for so long, beyond a change of battery, is unfit.
const STALL_S: f64 = 180.0;

/// Where a drone is between its routes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Posture {
    /// It has not reported.
    Unknown,
    /// It is on its route, or can go on with it from where it is.
    Engaged,
    /// It stands here with its route flown, or with none.
    Done(Coord),
    /// It stands here, and will never finish its route: it was recalled, or has been carried off.
    CutShort(Coord),
}

impl Posture {
    pub fn of(member: &Member) -> Self {
        let Some(seen) = &member.seen else { return Self::Unknown };
        let route = member.vehicle.route.as_ref();
        let holds_another = seen.report.route.as_ref().is_some_and(|held| Some(held) != route);
        match route {
            _ if !member.is_on_ground() => Self::Engaged,
            None => Self::Done(seen.pose.at),
            Some(_) if holds_another => Self::Engaged,
            Some(_) if member.has_finished() => Self::Done(seen.pose.at),
            Some(_) if member.has_left_route() => Self::CutShort(seen.pose.at),
            Some(_) => Self::Engaged,
        }
    }
}

#[derive(Debug, Default)]
pub struct Condition {
    pub presence: Option<(Instant, Presence)>,
    pub share: Option<Share>,
    pub holds: Vec<Hold>,
    /// When it last came further, got a route, or had nothing to do, moved on by the time that it
    /// has been held since.
    pub advanced: Instant,
    reviewed: Option<Instant>,
    /// Why the drone can take on no ground, and since when.
    pub unfit: Option<(Instant, String)>,
}

impl Condition {
    /// What its agent says, if that is alive.
    pub fn agent(&self, now: Instant) -> Option<&Presence> {
        let is_fresh = |(heard, _): &&(Instant, _)| now.since_s(*heard) <= AGENT_SILENCE_S;
        self.presence.as_ref().filter(is_fresh).map(|(_, presence)| presence)
    }

    /// Whether it is able and willing to negotiate.
    pub fn is_candidate(&self, now: Instant) -> bool {
        self.agent(now).is_some_and(|agent| agent.unfit.is_none())
    }

    /// Whether it waits for a person or the weather, and may yet fly.
    pub fn is_waiting(&self) -> bool {
        let passes =
            ["operator", Command::RETURN, Command::LAND, "not-started", "shutdown", air::HIGH_WIND];
        let is_for_good = |hold: &Hold| ["retired", "silent"].contains(&hold.reason.as_str());
        self.holds.iter().any(|hold| passes.contains(&hold.reason.as_str()))
            && !self.holds.iter().any(is_for_good)
    }

    /// `since` is when this service began to hear the mission run.
    pub fn review(&mut self, now: Instant, since: Instant, mission: &Mission, berth: &Berth) {
        let member = &mission.members[berth.member];
        let is_idle = matches!(Posture::of(member), Posture::Done(_) | Posture::CutShort(_))
            && self.agent(now).is_none_or(|agent| !agent.owes);
        let passed_s = now.since_s(self.reviewed.replace(now).unwrap_or(now));
        if is_idle || mission.status.phase != Phase::Running {
            self.advanced = now;
        } else if self.is_held(member) {
            self.advanced = (self.advanced.max(since) + seconds(passed_s)).min(now);
        }
        let began = self.unfit.take().map_or(now, |(began, _)| began);
        self.unfit = self.flaw(now, since, mission, berth).map(|why| (began, why));
    }

    /// Whether the others should take over what it has left. A drone whose agent is dead may
    /// finish its sortie first.
    pub fn has_dropped_out(
        &self,
        now: Instant,
        since: Instant,
        mission: &Mission,
        berth: &Berth,
    ) -> bool {
        let member = &mission.members[berth.member];
        let is_operators = self.holds.iter().any(|hold| hold.reason == "operator");
        let grace_s = match Posture::of(member) {
            // A real drone is switched off while its battery is changed.
            Posture::Done(_) if member.vehicle.route.is_some() => PERSON_GRACE_S + swap_s(member),
            _ if is_operators => PERSON_GRACE_S,
            _ => GRACE_S,
        };
        let is_orphan = self.agent(now).is_none() && now.since_s(since) > AGENT_SILENCE_S;
        let has_resigned = self.unfit.is_none()
            && self.agent(now).is_some_and(|it| it.unfit.as_deref() == Some(crate::duty::RESIGNED));
        mission.is_retired(berth.member)
            || self.unfit.as_ref().is_some_and(|(began, _)| now.since_s(*began) >= grace_s)
            || (is_orphan || has_resigned) && Posture::of(member) != Posture::Engaged
    }

    /// Whether something other than the drone itself keeps it from getting further.
    fn is_held(&self, member: &Member) -> bool {
        self.is_waiting()
            || self.holds.iter().any(|hold| lasts(hold) || hold.reason == "traffic")
            || member.seen.as_ref().is_some_and(|seen| seen.is_manual())
    }

    fn flaw(
        &self,
        now: Instant,
        since: Instant,
        mission: &Mission,
        berth: &Berth,
    ) -> Option<String> {
        let member = &mission.members[berth.member];
        if mission.is_retired(berth.member) {
            return Some("it is retired".into());
        } else if mission.status.phase != Phase::Running {
            // Drones are switched on one by one, and may have their routes before they report.
            return None;
        }
        let heard = member.seen.as_ref().map_or(since, |seen| seen.heard.max(since));
        let state = member.seen.as_ref().map(|seen| seen.report.state);
        let silence_s = DRONE_SILENCE_S.max(member.silence_limit_s(mission.limits()));
        let flaws = [
            (now.since_s(heard) > silence_s, "it is silent"),
            (state == Some(VehicleState::Manual), "a person is flying it"),
            (state == Some(VehicleState::Disabled), "it is disabled"),
            (
                now.since_s(self.advanced.max(since)) > STALL_S + swap_s(member),
                "it gets no further",
            ),
        ];
        let flaw = flaws.into_iter().find(|(is_so, _)| *is_so).map(|(_, why)| why.to_owned());
        flaw.or_else(|| {
            self.holds.iter().find(|it| lasts(it)).map(|it| format!("it is held: {}", it.reason))
        })
    }
}

/// Whether a hold is the operator's to lift, or comes from a flight alarm.
fn lasts(hold: &Hold) -> bool {
    hold.id.is_some() || air::CODES.contains(&hold.reason.as_str())
}

fn swap_s(member: &Member) -> f64 {
    member.vehicle.airframe.as_ref().map_or(0.0, |airframe| airframe.swap_s)
}
