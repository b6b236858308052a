//! Brings a drone down, by a way that is clear.

use headland_fleet::{Member, Mission};
use headland_protocol::air::{Descent, Outlook, WayDown};
use headland_service::Instant;
use serde::{Deserialize, Serialize};

/// The collision service answers four times a second.
const FRESH_S: f64 = 1.0;

/// For how long a drone hovers for another to get out of its way, before it takes its failsafe.
const PATIENCE_S: f64 = 180.0;

/// A drone on its way down. Nothing but the ground ends this, since it may have left its route.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recall {
    pub descent: Descent,
    /// An alarm's code, `operator` or `silent`.
    pub cause: String,
    /// What it has been told to do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub begun: Option<Descent>,
    /// Whether the way that was wanted has been given up for the failsafe.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_fallen_back: bool,
}

/// What is known of a drone's way down.
#[derive(Debug, Default)]
pub(crate) struct Way {
    newest: Option<(WayDown, Instant)>,
    /// Since when the present descent has been wanted, and not begun.
    waits_since: Option<Instant>,
}

impl Way {
    pub fn hear(&mut self, now: Instant, answer: &WayDown) {
        let is_late = self.current(now).is_some_and(|held| answer.judged_ms < held.judged_ms);
        if !is_late {
            self.newest = Some((answer.clone(), now));
        }
    }

    pub fn current(&self, now: Instant) -> Option<&WayDown> {
        self.newest.as_ref().filter(|(_, heard)| now.since_s(*heard) <= FRESH_S).map(|it| &it.0)
    }

    /// Begins, changes or ends a drone's recall. `asked` is what the operator or an alarm wants.
    pub fn follow(
        &mut self,
        now: Instant,
        recall: &mut Option<Recall>,
        asked: Option<(Descent, &str)>,
        member: &Member,
        mission: &Mission,
    ) {
        let Some(airframe) = member.vehicle.airframe.as_deref() else { return };
        let silent_s = now.since_s(member.seen.as_ref().map_or(mission.since, |seen| seen.heard));
        let is_silent = member.is_silent(now, mission.limits());
        if member.is_on_ground() && !is_silent {
            (*recall, self.waits_since) = (None, None);
            return;
        }
        let has_left = recall.as_ref().is_some_and(|it| it.begun == Some(Descent::Return));
        let failsafe = if has_left { Descent::Return } else { airframe.failsafe_in(&mission.plan) };
        let is_lost = silent_s > airframe.hover_s && member.vehicle.route.is_some();
        let Some((descent, cause)) = asked.or(is_lost.then_some((failsafe, "silent"))).or(None)
        else {
            return recall.iter_mut().for_each(|it| self.advance(now, it, failsafe, airframe.hover_s, is_lost));
        };
        let new = Recall { descent, cause: cause.to_owned(), begun: None, has_fallen_back: false };
        let recall = recall.get_or_insert(new.clone());
        // A landing is not turned into a return: an alarm or the operator had reason for it.
        if (recall.descent, descent) == (Descent::Return, Descent::Land)
            && !recall.has_fallen_back
            && asked.is_some()
        {
            (*recall, self.waits_since) = (Recall { begun: recall.begun, ..new }, None);
        }
        self.advance(now, recall, failsafe, airframe.hover_s, is_lost);
    }

    /// The failsafe is within the airspace that the drone owns, so only the other way needs clearing.
    fn advance(&mut self, now: Instant, recall: &mut Recall, failsafe: Descent, hover_s: f64, is_lost: bool) {
        if recall.begun == Some(recall.descent) {
            return;
        }
        let waited_s = now.since_s(*self.waits_since.get_or_insert(now));
        let outlook = self.outlook(now, recall.descent);
        let is_hopeless = match outlook {
            _ if recall.descent == failsafe => false,
            Some(Outlook::Clear) => false,
            Some(Outlook::Refused) => true,
            Some(Outlook::Wait | Outlook::Occupied) => is_lost || waited_s > PATIENCE_S,
            None => waited_s > hover_s,
        };
        if is_hopeless {
            (recall.descent, recall.has_fallen_back) = (failsafe, true);
        }
        if recall.descent == failsafe || outlook == Some(Outlook::Clear) {
            (recall.begun, self.waits_since) = (Some(recall.descent), None);
        }
    }

    /// What to command: nothing, and so a hover, while somebody is where it would touch down.
    pub fn order(&self, now: Instant, recall: &Recall) -> Option<Descent> {
        recall.begun.filter(|&it| self.outlook(now, it) != Some(Outlook::Occupied))
    }

    fn outlook(&self, now: Instant, descent: Descent) -> Option<Outlook> {
        self.current(now).filter(|it| it.descent == descent).map(|it| it.outlook)
    }
}

impl Recall {
    /// For the operator.
    pub fn text(&self, way: Option<&WayDown>) -> String {
        let (verb, doing) = match self.descent {
            Descent::Return => ("return", "returning to its pad"),
            Descent::Land => ("land", "landing where it is"),
        };
        let cause = &self.cause;
        match way.and_then(|it| Some((it.outlook, it.other.as_ref()?))) {
            Some((Outlook::Occupied, other)) => {
                format!("hovering, as {other} is where it would land ({cause})")
            }
            _ if self.begun == Some(self.descent) => format!("{doing} ({cause})"),
            Some((_, other)) => format!("hovering until {other} leaves room to {verb} ({cause})"),
            None => format!("hovering until it is cleared to {verb} ({cause})"),
        }
    }
}
