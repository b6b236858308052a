//! Routes each input to the vehicles that it concerns.

mod requests;

use std::collections::{BTreeMap, BTreeSet};

use headland_fleet::{AlarmBoard, Fleet, News};
use headland_protocol::{Action, Alarm, Filter, Id, Message, Phase, Request, air};
use headland_service::{Boot, Every, Input, Instant, Outbox, Random, Service, StateError};

use crate::control::{Control, SEQ_RESERVE, Situation};
use crate::hold::Reason;
use crate::memory::{Cause, Kept, Memory};
use crate::needs::Needs;
use crate::strategy::Step;
use crate::{Parting, Strategies};

/// Standing alarms are repeated every two seconds.
const LISTEN_S: f64 = 2.1;

/// After so long without a base station, people may be at work among machines that look parked.
const LONG_OUTAGE_S: i64 = 300;

/// While a mission runs the state is written this often, which dates an outage.
const STAMP_EVERY_S: i64 = 30;

pub(crate) struct Recovery {
    strategies: Strategies,
    parting: Parting,
    random: Random,
    fleet: Fleet,
    board: AlarmBoard,
    needs: Needs,
    memory: Memory,
    /// One for each member of the mission.
    controls: Vec<Control>,
    /// For each alarm that a strategy acts on, the members that it acts on.
    targets: BTreeMap<Id, BTreeSet<usize>>,
    early_requests: Vec<Request>,
    /// The mission that was heard of before it started, so that nobody has commanded it before.
    seen_planned: Option<Id>,
    connected: Instant,
    is_unsaved: bool,
    beat: Every,
}

impl Recovery {
    pub fn new(
        boot: &mut Boot,
        strategies: Strategies,
        parting: Parting,
    ) -> Result<Self, StateError> {
        let memory: Memory = boot.restore()?.unwrap_or_default();
        let mut board = AlarmBoard::default();
        for alarm in &memory.alarms {
            board.post(alarm);
        }
        Ok(Self {
            needs: Needs::new(strategies.needs()),
            strategies,
            parting,
            random: boot.random(),
            fleet: Fleet::without_routes(),
            board,
            memory,
            controls: Vec::new(),
            targets: BTreeMap::new(),
            early_requests: Vec::new(),
            seen_planned: None,
            connected: Instant::ZERO,
            is_unsaved: false,
            beat: Every::millis(125),
        })
    }

    fn is_real(&self) -> bool {
        self.fleet.mission().is_some_and(|mission| {
            mission.is_confirmed || self.memory.mission.as_ref() == Some(&mission.plan.mission)
        })
    }

    fn is_running(&self) -> bool {
        self.fleet.mission().is_some_and(|mission| mission.status.phase == Phase::Running)
    }

    fn decide(
        &mut self,
        now: Instant,
        whom: impl IntoIterator<Item = usize>,
        is_renewed: bool,
        out: &mut Outbox,
    ) {
        let Some(mission) = self.fleet.mission() else { return };
        let is_listening = now.since_s(self.connected) < LISTEN_S;
        let at =
            Situation { now, mission, needs: &self.needs, is_real: self.is_real(), is_listening };
        for index in whom {
            let control = &mut self.controls[index];
            if control.remedies.takes_restart(now) {
                control.kept.restarts = control.kept.restarts.saturating_add(1);
                self.is_unsaved = true;
            }
            self.is_unsaved |= control.follow_recall(at);
            control.decide(at, is_renewed, out);
            self.is_unsaved |= control.kept.seq - control.saved_seq > SEQ_RESERVE / 2;
        }
    }

    fn decide_all(&mut self, now: Instant, out: &mut Outbox) {
        self.decide(now, 0..self.controls.len(), false, out);
    }

    fn begin(&mut self, now: Instant, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission() else { return };
        let id = Some(&mission.plan.mission);
        let is_stored = self.memory.mission.as_ref() == id;
        let may_inherit_stop = self.seen_planned.as_ref() != id && self.is_running();
        let control = |index: usize| {
            let kept = self.memory.vehicles.get(mission.id(index)).cloned().unwrap_or_default();
            let kept =
                if is_stored { kept } else { Kept { latches: Vec::new(), descent: None, ..kept } };
            Control::new(now, index, kept, may_inherit_stop)
        };
        self.controls = (0..mission.members.len()).map(control).collect();
        if is_stored && self.is_running() && self.memory.is_older_than(LONG_OUTAGE_S, now) {
            let (id, cause) =
                (Boot::new_id(&mut self.random), Cause::Shutdown(mission.status.starts));
            self.controls.iter_mut().for_each(|it| it.kept.latch(id.clone(), cause.clone()));
        }
        self.targets.clear();
        if !is_stored && self.memory.mission.is_some() && mission.is_confirmed {
            // They were about another mission. Those that still stand will be repeated.
            self.board = AlarmBoard::default();
        }
        for alarm in self.board.standing().cloned().collect::<Vec<_>>() {
            self.apply(now, &alarm, out);
        }
        for request in std::mem::take(&mut self.early_requests) {
            self.obey(now, &request, out);
        }
        self.follow_status(now, out);
    }

    fn follow_status(&mut self, now: Instant, out: &mut Outbox) {
        let starts = self.fleet.mission().map_or(0, |mission| mission.status.starts);
        for control in &mut self.controls {
            let is_outdated = |cause: &Cause| matches!(*cause, Cause::Shutdown(at) if at < starts);
            control.kept.latches.retain(|latch| !is_outdated(&latch.cause));
        }
        self.is_unsaved = true;
        self.decide_all(now, out);
    }

    /// Applies the strategy against an alarm that was raised or has changed, or ends it.
    fn apply(&mut self, now: Instant, alarm: &Alarm, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission() else { return };
        let (steps, everyone) = self.strategies.against(alarm);
        let targets: BTreeSet<usize> = match everyone {
            _ if !alarm.active || steps.is_empty() => BTreeSet::new(),
            true => (0..self.controls.len()).collect(),
            false => alarm.targets().iter().filter_map(|id| mission.index_of(id)).collect(),
        };
        let concerned = &targets | &self.targets.remove(&alarm.id).unwrap_or_default();
        for &index in &concerned {
            let steps = if targets.contains(&index) { steps } else { &[] };
            let control = &mut self.controls[index];
            control.remedies.apply(now, alarm, steps);
            if steps.contains(&Step::Stop {}) {
                control.kept.latch(alarm.id.clone(), Cause::Alarm(alarm.code.clone()));
            }
        }
        if !targets.is_empty() {
            self.targets.insert(alarm.id.clone(), targets);
        }
        self.is_unsaved |= !concerned.is_empty();
        self.decide(now, concerned, false, out);
    }

    fn hear(&mut self, now: Instant, message: &Message, out: &mut Outbox) {
        for change in self.board.hear(message, out) {
            self.apply(now, change.alarm(), out);
        }
        match message {
            Message::Clearance(vehicle, clearance) => {
                let Some(mission) = self.fleet.mission() else { return };
                let Some(index) = mission.index_of(vehicle) else { return };
                let member = &mission.members[index];
                if self.controls[index].answer.hear(now, clearance, member, mission.limits()) {
                    self.decide(now, [index], true, out);
                }
            }
            Message::Permit(vehicle, permit) => {
                let index = self.fleet.mission().and_then(|mission| mission.index_of(vehicle));
                let index = index.filter(|&it| self.controls[it].guidance.hear(now, permit));
                self.decide(now, index, true, out);
            }
            Message::Air(vehicle, air::Said::WayDown(answer)) => {
                let index = self.fleet.mission().and_then(|mission| mission.index_of(vehicle));
                index.into_iter().for_each(|it| self.controls[it].way.hear(now, answer));
                self.decide(now, index, false, out);
            }
            Message::Request(request) if self.memory.requests.admit(&request.id) => {
                self.obey(now, request, out);
            }
            Message::Health(service, health) if self.needs.hear(now, service, health) => {
                self.decide_all(now, out);
            }
            Message::Status(status) if status.phase == Phase::Planned => {
                self.seen_planned = Some(status.mission.clone());
            }
            _ => {}
        }
    }

    fn see(&mut self, now: Instant, index: usize, out: &mut Outbox) {
        let Some(member) = self.fleet.mission().map(|mission| &mission.members[index]) else {
            return;
        };
        if self.controls[index].hear(member) {
            self.controls[index].kept.latch(Boot::new_id(&mut self.random), Cause::Inherited);
            self.is_unsaved = true;
        }
        if member.seen.as_ref().is_some_and(|seen| !seen.is_steady || seen.is_manual()) {
            self.decide(now, [index], false, out);
        }
    }

    fn part(&mut self, now: Instant, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission() else { return };
        let id = Boot::new_id(&mut self.random);
        for (control, member) in self.controls.iter_mut().zip(&mission.members) {
            if self.parting == Parting::Stop {
                control.kept.latch(id.clone(), Cause::Shutdown(mission.status.starts));
            }
            let is_stopped = control.kept.latches.iter().any(|it| it.cause.stops())
                || control.kept.descent.is_some();
            let action = if is_stopped { Action::Stop } else { Action::Pause };
            let recall = control.kept.recall().map(|latch| Reason::Latched(latch, None).word());
            let word = control.stop_word(now, member, recall.unwrap_or("shutdown")).to_owned();
            control.send(now, member, action, word, out);
        }
        self.is_unsaved = true;
    }

    /// A leftover mission on the broker must not overwrite what is stored of the real one.
    fn save(&mut self, now: Instant, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission().filter(|_| self.is_real()) else { return };
        self.is_unsaved = false;
        self.memory.saved_ms = Some(now.as_millis());
        self.memory.mission = Some(mission.plan.mission.clone());
        let kept = self.controls.iter_mut().enumerate().map(|(index, control)| {
            control.saved_seq = control.kept.seq;
            (mission.id(index).clone(), control.kept.clone())
        });
        self.memory.vehicles = kept.collect();
        self.memory.alarms =
            self.targets.keys().filter_map(|id| self.board.get(id)).cloned().collect();
        out.save(&self.memory);
    }
}

impl Service for Recovery {
    fn subscriptions(&self) -> Vec<Filter> {
        use Filter::{
            BasicAlarms, Clearances, FleetAlarms, Health, Permits, Requests, Telemetry, UnitAlarms,
        };
        // Every level, so that a dead aggregator hides nothing.
        let alarms = [BasicAlarms, UnitAlarms, FleetAlarms];
        self.fleet.subscriptions(
            [Telemetry, Clearances, Permits, Requests, Health, Filter::Channel(air::WAY_DOWN)]
                .into_iter()
                .chain(alarms),
        )
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        let is_request = matches!(input, Input::Message(Message::Request(_)));
        match self.fleet.handle(now, input, out) {
            Some(News::Mission) => self.begin(now, out),
            Some(News::Status) => self.follow_status(now, out),
            Some(News::Revision) => self.decide_all(now, out),
            Some(News::Sighting(index)) => self.see(now, index, out),
            None => {}
        }
        let is_beat = matches!(input, Input::Deadline) && self.beat.is_due(now);
        match input {
            Input::Connected => self.connected = now,
            Input::Message(message) => self.hear(now, message, out),
            Input::Deadline if is_beat => self.decide_all(now, out),
            Input::Shutdown => self.part(now, out),
            _ => {}
        }
        self.is_unsaved |=
            is_beat && self.is_running() && self.memory.is_older_than(STAMP_EVERY_S, now);
        // Writing the state takes time in proportion to the fleet, so alarms share a beat's save.
        if self.is_unsaved && (is_beat || is_request || matches!(input, Input::Shutdown)) {
            self.save(now, out);
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        Some(self.beat.next().min(self.fleet.next_deadline()))
    }
}
