//! The simulator on the bus.

use std::collections::BTreeMap;

use headland_protocol::{
    Action, Channel, Filter, MAX_VEHICLES, Message, Plan, Resend, RoutePlan, Script, Status,
    VehicleId,
};
use headland_service::{
    Boot, Duration, Every, Input, Instant, Outbox, Random, Service, StateError,
};

use crate::Options;
use crate::scene::Scene;
use crate::stored::{SAVE_BUSY_S, SAVE_IDLE_S, SavedScene};

const TRUTH_PERIOD_MS: u64 = 250;
const ASK_PERIOD: Duration = Duration::from_secs(1);

pub struct Simulator {
    options: Options,
    random: Random,
    /// What an earlier life saved, until the plan of its mission arrives.
    saved: Option<SavedScene>,
    scene: Option<Scene>,
    /// Topics keep no order among themselves, so these may come before their plan.
    early_routes: BTreeMap<VehicleId, RoutePlan>,
    script: Option<Script>,
    status: Option<Status>,
    beat: Every,
    next_ask: Option<Instant>,
    saved_at: Option<Instant>,
    /// Whether anything has moved since then.
    has_changed: bool,
}

impl Simulator {
    pub fn new(options: Options, boot: &mut Boot) -> Result<Self, StateError> {
        Ok(Self {
            options,
            random: boot.random(),
            saved: boot.restore()?,
            scene: None,
            early_routes: BTreeMap::new(),
            script: None,
            status: None,
            beat: Every::millis(TRUTH_PERIOD_MS),
            next_ask: None,
            saved_at: None,
            has_changed: false,
        })
    }

    fn take(&mut self, now: Instant, message: &Message, out: &mut Outbox) {
        let was_all_placed = self.scene.as_ref().is_some_and(Scene::is_all_placed);
        match message {
            Message::Plan(plan) => self.take_plan(now, plan, out),
            Message::Route(id, route) => {
                let is_taken =
                    self.scene.as_mut().is_some_and(|it| it.take_route(now, id, route, out));
                if !is_taken && self.early_routes.len() < MAX_VEHICLES {
                    self.early_routes.insert(id.clone(), route.clone());
                }
            }
            Message::Script(script) => self.script = Some(script.clone()),
            Message::Status(status) => self.status = Some(status.clone()),
            _ => return,
        }
        let Some(scene) = &mut self.scene else { return };
        self.script.iter().for_each(|script| scene.take_script(now, script));
        self.status.iter().for_each(|status| scene.take_status(now, status));
        if scene.is_all_placed() && !was_all_placed {
            self.beat = Every::millis(TRUTH_PERIOD_MS);
            self.keep_time(now, out);
        }
    }

    fn take_plan(&mut self, now: Instant, plan: &Plan, out: &mut Outbox) {
        self.scene.take_if(|scene| scene.mission != plan.mission);
        let scene = self.scene.get_or_insert_with(|| {
            let saved = self.saved.take_if(|saved| saved.mission == plan.mission);
            self.saved_at = None;
            Scene::new(now, plan, self.options.everyone, saved, &mut self.random)
        });
        scene.take_plan(plan);
        for (id, route) in std::mem::take(&mut self.early_routes) {
            scene.take_route(now, &id, &route, out);
        }
    }

    /// Moves everyone on to one instant, to show them and to save them.
    fn keep_time(&mut self, now: Instant, out: &mut Outbox) {
        if !self.beat.is_due(now) {
            return;
        }
        let Some(scene) = self.scene.as_mut().filter(|scene| !scene.is_empty()) else { return };
        scene.advance_to(now);
        if let Some(show) = self.options.truth.as_ref().filter(|_| scene.is_all_placed()) {
            show(now, &scene.truth());
        }
        let is_busy = scene.is_busy();
        self.has_changed |= is_busy;
        let period_s = if self.has_changed { SAVE_BUSY_S } else { SAVE_IDLE_S };
        if self.saved_at.is_none_or(|then| now.since_s(then) >= period_s) {
            out.save(&scene.save(now));
            (self.saved_at, self.has_changed) = (Some(now), is_busy);
        }
    }

    /// The first request waits a second, in which the broker hands over what it has retained.
    fn ask(&mut self, now: Instant, out: &mut Outbox) {
        if now < *self.next_ask.get_or_insert(now + ASK_PERIOD) {
            return;
        }
        self.next_ask = Some(now + ASK_PERIOD);
        let plan = self.scene.as_ref().is_none_or(|scene| {
            scene.lacks_script() || self.status.as_ref().is_some_and(|it| scene.is_behind(it))
        });
        let routes = self.scene.as_ref().map_or_else(Vec::new, Scene::lacking_routes);
        if plan || !routes.is_empty() {
            out.publish(Message::Resend(Resend { plan, routes }));
        }
    }
}

impl Service for Simulator {
    fn subscriptions(&self) -> Vec<Filter> {
        let channels = Channel::all().filter(|it| it.to_vehicle).map(Filter::Channel);
        let common =
            [Filter::Plan, Filter::Routes, Filter::Script, Filter::Status, Filter::Commands];
        common.into_iter().chain(channels).collect()
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        match (input, &mut self.scene) {
            (Input::Retained(Message::Command(_, it)), _) if matches!(it.action, Action::Go(_)) => {
            }
            (
                Input::Message(Message::Command(id, command))
                | Input::Retained(Message::Command(id, command)),
                Some(scene),
            ) => scene.take_command(now, id, command, out),
            (Input::Message(it), Some(scene))
                if matches!(it.topic().filter(), Filter::Channel(_)) =>
            {
                scene.hear(now, it)
            }
            (Input::Message(message) | Input::Retained(message), _) => self.take(now, message, out),
            (Input::Deadline, scene) => {
                scene.iter_mut().for_each(|scene| scene.report(now, out));
                self.keep_time(now, out);
                self.ask(now, out);
            }
            (Input::Shutdown, Some(scene)) if !scene.is_empty() => {
                scene.advance_to(now);
                out.save(&scene.save(now));
            }
            _ => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        let report = self.scene.as_ref().and_then(Scene::next_report);
        [report, self.next_ask, Some(self.beat.next())].into_iter().flatten().min()
    }
}
