//! The newest word of the service that guides a vehicle.

use headland_fleet::Member;
use headland_protocol::{Limits, Permit};
use headland_service::Instant;

/// No permit is overtaken by so much. An older one is of a vehicle whose clock has gone back.
const OVERTAKEN_S: f64 = 1.0;

#[derive(Debug, Default)]
pub(crate) struct Guidance(Option<(Permit, Instant)>);

impl Guidance {
    /// Takes in a permit, and says whether it is now the newest. A hold is never too late.
    pub fn hear(&mut self, now: Instant, new: &Permit) -> bool {
        let is_late = |(held, heard): &(Permit, Instant)| {
            new.judged_ms < held.judged_ms && now.since_s(*heard) < OVERTAKEN_S
        };
        if new.hold.is_none() && self.0.as_ref().is_some_and(is_late) {
            return false;
        }
        self.0 = Some((new.clone(), now));
        true
    }

    /// The permit, while it is fresh and of the route in force.
    pub fn current(&self, now: Instant, member: &Member, limits: &Limits) -> Option<&Permit> {
        let (permit, heard) = self.0.as_ref()?;
        let is_fresh = now.since_s(*heard) <= member.silence_limit_s(limits);
        (is_fresh && member.vehicle.route.as_ref() == Some(&permit.route)).then_some(permit)
    }
}
