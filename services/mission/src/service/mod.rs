//! The mission service: the owner of the plan and of the mission's phase.

mod delivery;
mod life;
mod proposal;
mod state;

use std::sync::Arc;

use headland_fleet::{AlarmBook, Level};
use headland_protocol::{Alarm, Filter, Message, Offer, Phase, ServiceId, Severity, code};
use headland_service::{Blueprint, Input, Instant, Outbox, Service};
use life::Life;
pub use state::Previous;
use state::State;

use crate::Planned;
use crate::offer::check_logins;

/// How the service is to behave in this life.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Options {
    /// Start the mission, once, when every vehicle that is not retired has reported.
    pub start: bool,
}

/// The mission service. Stored state wins over `planned`; with neither, it waits for an offer.
pub fn blueprint(planned: Option<Planned>, options: Options) -> Blueprint {
    let planned = planned.map(Arc::new);
    Blueprint::new(ServiceId::only("mission"), move |boot| {
        let life = match boot.restore::<State>()? {
            Some(state) => {
                // Leave to start was given for the planned mission, and not for one offered since.
                let is_meant =
                    planned.as_ref().is_none_or(|it| it.plan.mission == state.status.mission);
                Some(Life::resumed(state, Options { start: options.start && is_meant }))
            }
            None => planned.clone().map(|planned| Life::new(State::new(planned), options)),
        };
        if life.is_none() {
            tracing::warn!("the mission service has no mission file and no stored mission");
        }
        Ok(MissionService { life, alarms: AlarmBook::new(boot) })
    })
}

struct MissionService {
    life: Option<Life>,
    /// Only for events, which need no repeating.
    alarms: AlarmBook<()>,
}

impl MissionService {
    fn consider(&mut self, now: Instant, offer: &Offer, out: &mut Outbox) {
        if self.life.as_mut().is_some_and(|life| !life.state.seen.admit(&offer.id)) {
            return;
        }
        let present = self.life.as_ref().map(|life| &life.state);
        match successor(present, offer) {
            Ok(state) => self.life = Some(Life::offered(state)),
            Err(cause) => {
                // Once refused, it must stay so when it is heard again after a restart.
                self.life.iter_mut().for_each(|life| life.save(out));
                let text = format!("the new mission was not taken up: {cause}");
                let alarm = Alarm::new(code::OFFER_REFUSED, Severity::Warning, Vec::new(), text);
                let level = Level::Fleet(code::OFFER_REFUSED.into());
                self.alarms.pulse(now, level, alarm.about(offer.id.as_str()), out);
            }
        }
    }
}

fn successor(present: Option<&State>, offer: &Offer) -> Result<State, String> {
    match present.map(|state| &state.status) {
        Some(status) if status.phase == Phase::Running => {
            return Err(format!("{:?} is running; let it finish, or abort it", status.name));
        }
        Some(status) if status.mission == offer.plan.mission => {
            return Err("it has the id of the present one; plan it again".into());
        }
        _ => {}
    }
    check_logins(&offer.plan, present.map(|it| &it.planned.plan)).map_err(|it| it.to_string())?;
    let planned = Arc::new(Planned::of_offer(offer).map_err(|error| error.to_string())?);
    let mut state = match present {
        Some(present) => present.succeeded_by(planned),
        None => State::new(planned),
    };
    state.seen.admit(&offer.id);
    Ok(state)
}

impl Service for MissionService {
    fn subscriptions(&self) -> Vec<Filter> {
        use Filter::{FleetAlarms, Offers, Proposals, Requests, Resend, Status, Telemetry};
        let motions = Filter::Channel(headland_protocol::survey::MOTION);
        vec![Requests, Offers, Proposals, Resend, Telemetry, FleetAlarms, Status, motions]
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        if let Input::Message(Message::Offer(offer)) = input {
            self.consider(now, offer, out);
        }
        if let (Input::Message(Message::Proposal(id, proposal)), Some(life)) =
            (input, &mut self.life)
            && let Err(cause) = life.consider(id, proposal, out)
        {
            let text = format!("the new route of {id} was not taken up: {cause}");
            let alarm = Alarm::new(code::ROUTE_REFUSED, Severity::Warning, vec![id.clone()], text);
            let subject = proposal.route.as_ref().map_or("", |route| route.id.as_str());
            self.alarms.pulse(
                now,
                Level::Fleet(code::ROUTE_REFUSED.into()),
                alarm.about(subject),
                out,
            );
        }
        if let Some(life) = &mut self.life {
            life.handle(now, input, out);
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        self.life.as_ref().map(Life::next_deadline)
    }
}
