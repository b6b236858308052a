//! What the operator's requests do to the holds.

use headland_protocol::{Request, RequestAction, Topic};
use headland_service::{Boot, Instant, Outbox};

use super::Recovery;
use crate::memory::Cause;

/// How many requests to pause or stop are kept while the mission is still unknown.
const MAX_EARLY_REQUESTS: usize = 10_000;

impl Recovery {
    pub(super) fn obey(&mut self, now: Instant, request: &Request, out: &mut Outbox) {
        use RequestAction::{Creep, HandBack, Land, Pause, Resume, Return, Stop, TakeOver};
        let Some(mission) = self.fleet.mission() else {
            if request.action.holds() && self.early_requests.len() < MAX_EARLY_REQUESTS {
                self.early_requests.push(request.clone());
            }
            return;
        };
        let concerned = match request.vehicle.as_ref().map(|id| mission.index_of(id)) {
            Some(Some(index)) => index..index + 1,
            Some(None) => {
                return out.drop_message(Topic::Request, "no such vehicle is in the mission");
            }
            None if request.action == Creep => {
                return out.drop_message(Topic::Request, "creep must name a vehicle");
            }
            None => 0..self.controls.len(),
        };
        let id = Boot::new_id(&mut self.random);
        for control in &mut self.controls[concerned.clone()] {
            match request.action {
                Pause => control.hold(id.clone(), Cause::OperatorPause),
                Stop => control.hold(id.clone(), Cause::OperatorStop),
                Return => control.hold(id.clone(), Cause::OperatorReturn),
                Land => control.hold(id.clone(), Cause::OperatorLand),
                TakeOver => control.hold(id.clone(), Cause::TakenOver),
                HandBack => control.hand_back(),
                Resume => control.resume(request.lifts.as_deref()),
                Creep => control.allow_creep(now),
                _ => return,
            }
        }
        self.is_unsaved = true;
        self.decide(now, concerned, false, out);
    }
}
