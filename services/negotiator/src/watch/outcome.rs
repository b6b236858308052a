//! Whether the survey is over.

use geo::Area;
use headland_fleet::Mission;
use headland_protocol::Phase;
use headland_protocol::air::is_on_ground;
use headland_protocol::survey::{Ending, Survey};
use headland_service::Instant;

use super::Watch;

/// Ground that has lain unclaimed for so long, while nobody flew, is reported.
const STRANDED_S: f64 = 20.0;

/// Talks count as work for so many attempts.
const HOPEFUL: u32 = 2;

/// It is given up after so long in which no drone has waited for a person or for the wind.
const GIVE_UP_S: f64 = 300.0;

/// What is to become of a survey.
#[derive(Debug, Clone, PartialEq)]
pub enum Outlook {
    /// There is flying or talking to do.
    Busy,
    /// Ground is left that no drone takes on.
    Stranded,
    /// Nothing more will be flown.
    Over(Ending),
}

impl Watch {
    /// An ending cites the number of agreements that it was judged under. So it cannot overtake a
    /// remnant: that is either an errand here, or owed by somebody under a later agreement.
    pub fn outlook(&mut self, now: Instant, mission: &Mission, survey: &Survey) -> Outlook {
        let is_at_work = |seat: usize| {
            let (berth, condition) = (&self.scene.berths[seat], &self.conditions[seat]);
            let member = &mission.members[berth.member];
            // A hover ends with the battery, but a drone that has fallen silent never says so.
            let is_aloft = member.seen.as_ref().is_some_and(|seen| !is_on_ground(&seen.report))
                && !(member.is_silent(now, mission.limits()) && self.has_dropped_out(seat));
            let is_through =
                condition.agent(now).is_some_and(|it| !it.owes && it.agreements == self.agreements);
            let holds_ground = !survey.portions(&berth.layer.drone).is_empty();
            is_aloft || holds_ground && !is_through && !self.has_dropped_out(seat)
        };
        let agents = self.conditions.iter().filter_map(|condition| condition.agent(now));
        let is_talking =
            agents.filter_map(|it| it.session.as_ref()).any(|it| it.attempt <= HOPEFUL);
        if self.phase != Phase::Running || is_talking || (0..self.conditions.len()).any(is_at_work)
        {
            (self.stranded_since, self.hopeless_since) = (None, None);
            return Outlook::Busy;
        }
        if self.errand(mission, survey).is_none() {
            return Outlook::Over(self.ending(true));
        }
        if self.conditions.iter().any(|it| it.is_waiting()) {
            self.hopeless_since = None;
        }
        let hopeless_s = now.since_s(*self.hopeless_since.get_or_insert(now));
        match now.since_s(*self.stranded_since.get_or_insert(now)) {
            _ if hopeless_s >= GIVE_UP_S => Outlook::Over(self.ending(false)),
            for_s if for_s >= STRANDED_S => Outlook::Stranded,
            _ => Outlook::Busy,
        }
    }

    fn ending(&self, is_complete: bool) -> Ending {
        let ground = &self.scene.ground;
        let unseen = self.logbook.unseen(ground, &self.scene).unsigned_area();
        let covered_pct = 100.0 * (1.0 - unseen / ground.unsigned_area().max(f64::MIN_POSITIVE));
        Ending { is_complete, covered_pct: covered_pct.clamp(0.0, 100.0) }
    }
}
