//! An operator who looks at the console once the faults have healed, and does what it suggests.

use std::collections::BTreeMap;

use headland_protocol::{Hold, Id, Message, Phase, Request, RequestAction, VehicleId, code};

/// Alarms of a service that has restarted lapse sooner than this, so it is no use to creep before.
const PATIENCE_S: f64 = 15.0;

#[derive(Debug, Default)]
pub(crate) struct Operator {
    is_running: bool,
    holds: BTreeMap<VehicleId, Vec<Hold>>,
    sent: u64,
    /// When it is to ask whom to return or land, the next one last.
    pub recalls: Vec<(f64, RequestAction, Option<VehicleId>)>,
}

impl Operator {
    pub fn hear(&mut self, message: &Message) {
        match message {
            Message::Status(status) => self.is_running = status.phase != Phase::Planned,
            Message::Unit(id, unit) => _ = self.holds.insert(id.clone(), unit.holds.clone()),
            _ => {}
        }
    }

    pub fn request(&mut self, action: RequestAction, vehicle: Option<VehicleId>) -> Request {
        self.sent += 1;
        Request::new(Id::from(format!("request-{}", self.sent).as_str()), action, vehicle)
    }

    /// A recall that has come due.
    pub fn recall(&mut self, now_s: f64) -> Option<Request> {
        let (_, action, vehicle) = self.recalls.pop_if(|(at_s, ..)| *at_s <= now_s)?;
        Some(self.request(action, vehicle))
    }

    /// What there is to do, when nothing has moved for `idle_s`.
    pub fn look(&mut self, idle_s: f64) -> Vec<Request> {
        let mut requests = Vec::new();
        if !self.is_running {
            requests.push(self.request(RequestAction::Start, None));
        }
        let lifts: Vec<Id> = self.holds.values().flatten().filter_map(|it| it.id.clone()).collect();
        if !lifts.is_empty() {
            let resume = self.request(RequestAction::Resume, None);
            requests.push(Request { lifts: Some(lifts), ..resume });
        }
        let is_close = |holds: &[Hold]| holds.iter().any(|hold| hold.reason == code::VERY_CLOSE);
        let close: Vec<_> = self.holds.iter().filter(|(_, it)| is_close(it)).collect();
        if idle_s > PATIENCE_S && !close.is_empty() {
            let vehicle = close[idle_s as usize / 4 % close.len()].0.clone();
            requests.push(self.request(RequestAction::Creep, Some(vehicle)));
        }
        requests
    }

    /// Why each vehicle stands, in words.
    pub fn reasons(&self) -> String {
        let held =
            self.holds.iter().filter_map(|(id, it)| Some(format!("{id}: {}", it.first()?.text)));
        held.collect::<Vec<_>>().join("; ")
    }
}
