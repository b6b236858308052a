//! Brings a drone down, by a way that is clear.

use headland_fleet::{Member, Mission};
use headland_protocol::Command;
use headland_protocol::air::{Descent, Outlook, WayDown};
use headland_service::Instant;
use serde::{Deserialize, Serialize};

/// The collision service answers four times a second.
const FRESH_S: f64 = 1.0;

/// For how long a drone hovers for another to get out of its way, before it takes its failsafe.
const PATIENCE_S: f64 = 180.0;

/// A drone counts as on the ground a moment before it touches, and must not be halted there.
const SETTLE_S: f64 = 2.0;

/// A drone on its way down. Nothing but the ground ends this, since it may have left its route.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recall {
    pub descent: Descent,
    /// An alarm's code, `operator` or `silent`.
    pub cause: String,
    /// Whether its way is clear.
    has_begun: bool,
    /// Whether it has been told to return, now or before. Its pad is then its failsafe.
    has_left: bool,
    /// Whether the operator has since told it to hover.
    pub is_halted: bool,
    /// What was wanted, if the failsafe has taken its place.
    given_up: Option<Descent>,
}

/// What is known of a drone's way down.
#[derive(Debug, Default)]
pub(crate) struct Way {
    newest: Option<(WayDown, Instant)>,
    /// Since when the present descent has been wanted, and not begun.
    waits_since: Option<Instant>,
    down_since: Option<Instant>,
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
        let is_down = member.is_on_ground() && !member.is_silent(now, mission.limits());
        self.down_since = is_down.then(|| self.down_since.unwrap_or(now));
        if let Some(since) = self.down_since {
            recall.take_if(|_| now.since_s(since) >= SETTLE_S);
            self.waits_since = None;
            return;
        }
        let has_left = recall.as_ref().is_some_and(|it| it.has_left);
        let failsafe = if has_left { Descent::Return } else { airframe.failsafe_in(&mission.plan) };
        let silent_s = now.since_s(member.seen.as_ref().map_or(mission.since, |seen| seen.heard));
        let is_lost = silent_s > airframe.hover_s && member.vehicle.route.is_some();
        let wish = asked.or((is_lost && recall.is_none()).then_some((failsafe, "silent")));
        if let Some((descent, cause)) =
            wish.filter(|wish| recall.as_ref().is_none_or(|it| it.yields_to(wish.0)))
        {
            *recall = Some(Recall { has_left, ..Recall::new(descent, cause) });
            self.waits_since = None;
        }
        let Some(recall) = recall else { return };
        recall.is_halted &= !is_lost;
        if recall.has_begun {
            return;
        }
        let waited_s = now.since_s(*self.waits_since.get_or_insert(now));
        let outlook = self.outlook(now, recall.descent);
        let is_hopeless = match outlook {
            Some(Outlook::Clear) => false,
            Some(Outlook::Refused) => true,
            Some(Outlook::Wait | Outlook::Occupied) => is_lost || waited_s > PATIENCE_S,
            None => is_lost || waited_s > airframe.hover_s,
        };
        if is_hopeless && recall.descent != failsafe {
            recall.given_up = Some(std::mem::replace(&mut recall.descent, failsafe));
        }
        // The failsafe is within the airspace that the drone owns, so it needs no clearing.
        recall.has_begun = recall.descent == failsafe || outlook == Some(Outlook::Clear);
        recall.has_left |= recall.has_begun && recall.descent == Descent::Return;
    }

    /// What to command: nothing, and so a hover, while somebody is where it would touch down.
    pub fn order(&self, now: Instant, recall: &Recall) -> Option<Descent> {
        let is_occupied = self.outlook(now, recall.descent) == Some(Outlook::Occupied);
        (recall.has_begun && !recall.is_halted && !is_occupied).then_some(recall.descent)
    }

    fn outlook(&self, now: Instant, descent: Descent) -> Option<Outlook> {
        self.current(now).filter(|it| it.descent == descent).map(|it| it.outlook)
    }
}

impl Recall {
    /// The `cause` of one that the operator asked for.
    pub const OPERATOR: &str = "operator";

    fn new(descent: Descent, cause: &str) -> Self {
        let (has_begun, has_left, is_halted, given_up) = Default::default();
        Self { descent, cause: cause.to_owned(), has_begun, has_left, is_halted, given_up }
    }

    /// A landing takes the place of a return. Only the operator's own is turned back into one.
    fn yields_to(&self, wanted: Descent) -> bool {
        wanted != self.descent
            && Some(wanted) != self.given_up
            && (wanted == Descent::Land || self.cause == Self::OPERATOR)
    }

    /// The `reason` of the command that asks for it.
    pub fn word(&self) -> &'static str {
        match self.descent {
            Descent::Return if self.cause == Self::OPERATOR => Command::RETURN,
            Descent::Land if self.cause == Self::OPERATOR => Command::LAND,
            descent => descent.word(),
        }
    }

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
            _ if self.is_halted => format!("hovering; send resume to let it {verb} ({cause})"),
            _ if self.has_begun => format!("{doing} ({cause})"),
            Some((_, other)) => format!("hovering until {other} leaves room to {verb} ({cause})"),
            None => format!("hovering until it is cleared to {verb} ({cause})"),
        }
    }
}
