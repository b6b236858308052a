//! The collision service's newest answer for one vehicle, and whether it can still be relied on.

use headland_fleet::Member;
use headland_protocol::{Clearance, Limits, Obeys};
use headland_service::Instant;

/// An answer to a report this far in the vehicle's future dates from before it rebooted.
const FUTURE_S: f64 = 10.0;

/// Between slow reports of a vehicle that only pauses, collision answers four times a second.
const RENEWAL_S: f64 = 0.35;

#[derive(Debug, Default)]
pub(crate) struct Answer {
    /// With when an answer to that report was first heard.
    newest: Option<(Clearance, Instant)>,
    /// When a further answer to that report was last heard.
    renewed: Option<Instant>,
}

impl Answer {
    /// Takes in a clearance, and says whether it is now the newest.
    pub fn hear(
        &mut self,
        now: Instant,
        new: &Clearance,
        member: &Member,
        limits: &Limits,
    ) -> bool {
        let order = |clearance: &Clearance| (clearance.judged_ms, clearance.serial);
        let is_of_this_clock = |held: &&(Clearance, Instant)| age_s(now, held, member).is_some();
        let heard = match self.newest.as_ref().filter(is_of_this_clock) {
            Some((held, heard)) if held.judged_ms == new.judged_ms && held.serial < new.serial => {
                *heard
            }
            // A vehicle's clock may have stepped back by less than `FUTURE_S`.
            Some((held, heard))
                if order(held) >= order(new)
                    && (held.judged_ms == new.judged_ms
                        || now.since_s(*heard) < FUTURE_S.max(member.silence_limit_s(limits))) =>
            {
                return false;
            }
            _ => now,
        };
        if member.vehicle.route.as_ref() != Some(&new.route) {
            return false;
        }
        self.renewed = (heard < now).then_some(now);
        self.newest = Some((new.clone(), heard));
        true
    }

    /// The clearance, if the report that it answers is no older than the silence limit.
    pub fn current(&self, now: Instant, member: &Member, limits: &Limits) -> Option<&Clearance> {
        let newest =
            self.newest.as_ref().filter(|it| member.vehicle.route.as_ref() == Some(&it.0.route))?;
        // An answer leaves a vehicle that only pauses room for the mission's limit and no more,
        // however slow its link looks from here.
        let is_renewed = self.renewed.is_some_and(|at| now.since_s(at) <= RENEWAL_S);
        let limit_s = match member.vehicle.obeys {
            Obeys::Pause if !is_renewed => limits.silence_limit_s,
            _ => member.silence_limit_s(limits),
        };
        (age_s(now, newest, member)? <= limit_s).then_some(&newest.0)
    }
}

/// How old the answered report is at least; `None` if it is of another clock.
fn age_s(now: Instant, (clearance, heard): &(Clearance, Instant), member: &Member) -> Option<f64> {
    let seen = member.seen.as_ref()?;
    let behind_s = (seen.report.time_ms - clearance.judged_ms) as f64 / 1e3;
    let by_its_clock_s = behind_s + now.since_s(seen.heard);
    (by_its_clock_s > -FUTURE_S).then(|| by_its_clock_s.max(now.since_s(*heard)))
}
