//! What a drone's command has beyond that of any vehicle.

use headland_fleet::Member;
use headland_protocol::air::Descent;
use headland_service::Instant;

use super::{Control, Situation};
use crate::hold::Reason;
use crate::recall::Recall;

impl Control {
    /// Keeps a drone's recall up to date, and says whether it has changed.
    pub fn follow_recall(&mut self, at: Situation<'_>) -> bool {
        let (mission, member) = (at.mission, &at.mission.members[self.index]);
        if !(member.vehicle.flies() && member.vehicle.is_commanded()) {
            return false;
        }
        let latch = self.kept.recall().map(|latch| Reason::Latched(latch, None).word());
        let by_operator = latch.and_then(Descent::named).map(|it| (it, Recall::OPERATOR));
        let is_over =
            mission.status.phase.is_over() && at.is_real || mission.is_retired(self.index);
        let by_the_end = (is_over && member.seen.is_some()).then_some((Descent::Return, "no-work"));
        let wishes = self.remedies.descents().chain(by_operator).chain(by_the_end);
        let asked = wishes.min_by_key(|(descent, _)| *descent != Descent::Land);
        let before = self.kept.descent.clone();
        self.way.follow(at.now, &mut self.kept.descent, asked, member, mission);
        self.kept.descent != before
    }

    /// The `reason` of a `stop`. For a drone, only a way down that is clear may be named.
    pub fn stop_word<'a>(&self, now: Instant, member: &Member, word: &'a str) -> &'a str {
        match &self.kept.descent {
            Some(recall) => self.way.order(now, recall).map_or("hover", |_| recall.word()),
            None if member.vehicle.flies() && Descent::named(word).is_some() => Recall::OPERATOR,
            None => word,
        }
    }
}
