//! One run of the service. Nothing that could move a vehicle is said before it is on disk.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use headland_protocol::survey::{Motion, Said};
use headland_protocol::{
    Alarm, Message, Phase, Proposal, Request, RequestAction, Resend, Status, Telemetry, Topic,
    VehicleId, code,
};
use headland_service::{Every, Input, Instant, Outbox, Ticket};

use super::Options;
use super::delivery::{Delivery, Receipt};
use super::proposal::{Ruling, rule};
use super::state::{Event, State};
use crate::Planned;

/// Forgetting the oldest status that waits for the disk only delays it until a newer one is there.
const MAX_UNSAVED: usize = 16;
const UNKNOWN: &str = "the vehicle is not in the mission";

pub(super) struct Life {
    pub state: State,
    /// What the bus is told. `None` until the plan is on disk.
    told: Option<Status>,
    /// The plan that the bus is told, which is on disk.
    shown: Arc<Planned>,
    unsaved: VecDeque<(Ticket, Status, Arc<Planned>)>,
    plan: Delivery,
    receipts: BTreeMap<VehicleId, Receipt>,
    /// Who must still report, while the service is to start the mission by itself.
    awaited: Option<BTreeSet<VehicleId>>,
    /// A request made before an offered plan was published is meant for the mission before it.
    is_offered: bool,
    beat: Every,
}

impl Life {
    pub fn new(state: State, options: Options) -> Self {
        let ids = || state.planned.plan.vehicles.iter().map(|vehicle| vehicle.id.clone());
        let active = ids().filter(|id| !state.status.retired.contains(id));
        Self {
            told: None,
            shown: state.planned.clone(),
            unsaved: VecDeque::new(),
            plan: Delivery::default(),
            receipts: ids().map(|id| (id, Receipt::default())).collect(),
            awaited: options.start.then(|| active.collect()),
            is_offered: false,
            beat: Every::millis(1000),
            state,
        }
    }

    pub fn resumed(state: State, options: Options) -> Self {
        Self { told: Some(state.status.clone()), ..Self::new(state, options) }
    }

    /// An offered mission never starts by itself.
    pub fn offered(state: State) -> Self {
        Self { is_offered: true, ..Self::new(state, Options::default()) }
    }

    pub fn next_deadline(&self) -> Instant {
        self.beat.next()
    }

    pub fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        if self.told.is_none() && self.unsaved.is_empty() {
            self.save(out);
        }
        match input {
            Input::Connected => self.say_everything(now, out),
            Input::Saved(ticket) => self.saved(now, ticket, out),
            Input::Deadline if self.beat.is_due(now) => self.beat(now, out),
            Input::Message(Message::Request(request)) => self.request(request, out),
            Input::Message(Message::Resend(resend)) => self.resend(now, resend, out),
            Input::Message(Message::Telemetry(id, report)) => self.report(id, report, out),
            Input::Message(Message::FleetAlarm(_, alarm)) => self.alarm(alarm, out),
            Input::Message(Message::Survey(_, Said::Motion(motion))) => self.record(motion, out),
            Input::Retained(Message::Request(request)) => drop(self.state.seen.admit(&request.id)),
            Input::Retained(Message::Offer(offer)) => drop(self.state.seen.admit(&offer.id)),
            Input::Retained(Message::Status(status)) => self.recall(status, out),
            _ => {}
        }
    }

    /// Takes up a proposed route, or says why it never will.
    pub fn consider(
        &mut self,
        id: &VehicleId,
        proposal: &Proposal,
        out: &mut Outbox,
    ) -> Result<(), String> {
        let State { planned, status, .. } = &mut self.state;
        let Some(index) = planned.plan.vehicles.iter().position(|it| it.id == *id) else {
            out.drop_message(Topic::Proposal(id.clone()), UNKNOWN);
            return Ok(());
        };
        if status.phase.is_over() {
            return Ok(());
        }
        let report = self.receipts.get(id).and_then(|receipt| receipt.last.as_ref());
        match rule(planned, index, proposal, report) {
            Ruling::Pass => {}
            Ruling::Refuse(cause) => return Err(cause),
            Ruling::Accept(revised) => self.revise(*revised, out),
        }
        Ok(())
    }

    /// Writes down what the drones' agents have settled. It has no say in it.
    fn record(&mut self, motion: &Motion, out: &mut Outbox) {
        let State { planned, status, .. } = &self.state;
        if let Some(plan) = motion.carry(&planned.plan).filter(|_| !status.phase.is_over()) {
            self.revise(Planned { plan, ..Planned::clone(planned) }, out);
        }
    }

    fn revise(&mut self, revised: Planned, out: &mut Outbox) {
        let State { planned, status, .. } = &mut self.state;
        (status.plan_revision, status.revision) = (revised.plan.revision, status.revision + 1);
        *planned = revised.into();
        self.save(out);
    }

    fn request(&mut self, request: &Request, out: &mut Outbox) {
        let vehicle = request.vehicle.as_ref();
        if !self.state.seen.admit(&request.id) || self.is_offered && self.told.is_none() {
            return;
        }
        if let Some(id) = vehicle.filter(|id| !self.receipts.contains_key(id)) {
            return out.drop_message(Topic::Request, format_args!("{id}: {UNKNOWN}"));
        }
        let event = match (request.action, vehicle) {
            (RequestAction::Start, _) => Event::Start(vehicle),
            (RequestAction::Retire, Some(id)) => Event::Retire(id),
            (RequestAction::Retire, None) => {
                return out.drop_message(Topic::Request, "retire must name a vehicle");
            }
            (RequestAction::Abort, _) => Event::Abort,
            _ => return,
        };
        self.apply(event, out);
        match event {
            Event::Start(None) => self.awaited = None,
            Event::Retire(id) => self.stop_awaiting(id, out),
            _ => {}
        }
    }

    fn report(&mut self, id: &VehicleId, report: &Telemetry, out: &mut Outbox) {
        let Some(receipt) = self.receipts.get_mut(id) else {
            return out.drop_message(Topic::Telemetry(id.clone()), UNKNOWN);
        };
        receipt.report(report, self.shown.routes.get(id).map(|route| &route.id));
        self.stop_awaiting(id, out);
    }

    fn stop_awaiting(&mut self, id: &VehicleId, out: &mut Outbox) {
        let is_last = |awaited: &mut BTreeSet<_>| awaited.remove(id) && awaited.is_empty();
        let has_fleet = self.state.status.retired.len() < self.receipts.len();
        if self.awaited.take_if(is_last).is_some() && has_fleet {
            self.apply(Event::Start(None), out);
        }
    }

    fn alarm(&mut self, alarm: &Alarm, out: &mut Outbox) {
        let status = &self.state.status;
        let is_ours = alarm.subject.as_deref().is_none_or(|it| it == status.mission.as_str());
        if alarm.active && is_ours && status.phase == Phase::Running {
            match alarm.code.as_str() {
                code::MISSION_COMPLETED => self.apply(Event::Complete, out),
                code::MISSION_INCOMPLETE => self.apply(Event::Abort, out),
                _ => {}
            }
        }
    }

    /// An abort is said before it is saved, so after a crash the broker may be ahead of the disk.
    fn recall(&mut self, heard: &Status, out: &mut Outbox) {
        let own = &mut self.state.status;
        if heard.mission == own.mission && heard.phase == Phase::Aborted && !own.phase.is_over() {
            own.revision = own.revision.max(heard.revision.min(u64::from(u32::MAX)));
            self.apply(Event::Abort, out);
        }
    }

    fn apply(&mut self, event: Event, out: &mut Outbox) {
        let status = self.state.after(event);
        if status == self.state.status {
            return;
        }
        if status.phase != self.state.status.phase {
            tracing::info!("the mission is {}", status.phase.name());
        }
        self.state.status = status;
        self.save(out);
        if self.state.status.phase == Phase::Aborted && self.told.is_some() {
            // A stop never waits for the disk, and no earlier status may follow it.
            self.unsaved.clear();
            self.state.status.plan_revision = self.shown.plan.revision;
            self.told = Some(self.state.status.clone());
            self.say_status(out);
        }
    }

    pub fn save(&mut self, out: &mut Outbox) {
        if self.unsaved.len() == MAX_UNSAVED {
            self.unsaved.pop_front();
        }
        self.unsaved.push_back((
            out.save(&self.state),
            self.state.status.clone(),
            self.state.planned.clone(),
        ));
    }

    fn saved(&mut self, now: Instant, ticket: Ticket, out: &mut Outbox) {
        let safe = self.unsaved.partition_point(|(waiting, ..)| *waiting <= ticket);
        let Some((_, status, planned)) = self.unsaved.drain(..safe).next_back() else { return };
        let is_aborted = self.state.status.phase == Phase::Aborted;
        let before = std::mem::replace(&mut self.shown, planned);
        if before.plan.revision != self.shown.plan.revision {
            for (id, receipt) in &mut self.receipts {
                let route_id = |planned: &Planned| planned.routes.get(id).map(|it| it.id.clone());
                if route_id(&before) != route_id(&self.shown) {
                    say_route(&self.shown, id, &mut receipt.delivery, now, out);
                }
            }
            out.publish(Message::Plan(self.shown.plan.clone()));
        }
        match self.told.replace(if is_aborted { self.state.status.clone() } else { status }) {
            None => self.say_everything(now, out),
            Some(_) => self.say_status(out),
        }
    }

    fn resend(&mut self, now: Instant, resend: &Resend, out: &mut Outbox) {
        if resend.plan {
            self.plan.ask();
            if self.plan.is_due(now) {
                self.say_plan(now, out);
            }
        }
        for id in &resend.routes {
            match self.receipts.get_mut(id) {
                Some(receipt) => {
                    receipt.delivery.ask();
                    if self.told.is_some() && receipt.delivery.is_due(now) {
                        say_route(&self.shown, id, &mut receipt.delivery, now, out);
                    }
                }
                None => out.drop_message(Topic::Resend, format_args!("{id}: {UNKNOWN}")),
            }
        }
    }

    fn beat(&mut self, now: Instant, out: &mut Outbox) {
        let Some(told) = &self.told else { return };
        for vehicle in &self.state.planned.plan.vehicles {
            let Some(receipt) = self.receipts.get_mut(&vehicle.id) else { continue };
            if vehicle.is_commanded()
                && !told.phase.is_over()
                && !told.retired.contains(&vehicle.id)
            {
                receipt.chase(now);
            }
            if receipt.delivery.is_due(now) {
                say_route(&self.shown, &vehicle.id, &mut receipt.delivery, now, out);
            }
        }
        if self.plan.is_due(now) {
            self.say_plan(now, out);
        }
        self.say_status(out);
    }

    fn say_everything(&mut self, now: Instant, out: &mut Outbox) {
        if self.told.is_some() {
            self.say_plan(now, out);
            for (id, receipt) in &mut self.receipts {
                say_route(&self.shown, id, &mut receipt.delivery, now, out);
            }
            self.say_status(out);
        }
    }

    /// An empty script is said too: it replaces the one that the broker kept from another mission.
    fn say_plan(&mut self, now: Instant, out: &mut Outbox) {
        if self.told.is_some() {
            out.publish(Message::Plan(self.shown.plan.clone()));
            out.publish(Message::Script(self.state.planned.script.clone()));
            self.plan.sent(now);
        }
    }

    fn say_status(&self, out: &mut Outbox) {
        if let Some(status) = &self.told {
            out.publish(Message::Status(status.clone()));
        }
    }
}

fn say_route(
    planned: &Planned,
    id: &VehicleId,
    delivery: &mut Delivery,
    now: Instant,
    out: &mut Outbox,
) {
    if let Some(route) = planned.routes.get(id) {
        out.publish(Message::Route(id.clone(), route.clone()));
    }
    delivery.sent(now);
}
