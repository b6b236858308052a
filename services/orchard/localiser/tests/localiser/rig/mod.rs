//! The simulated tractor in a closed loop with a localiser, and nothing else of the station.

#![allow(clippy::expect_used, clippy::unwrap_used, reason = "a rig that cannot run should say so")]

pub mod faults;
mod layout;
mod record;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use headland_geometry::{Frame, Pose};
use headland_localiser::{Context, Localiser, Rows, SensorRules};
use headland_protocol::orchard::SemanticState;
use headland_protocol::sensing::{Instrument, Mishap, Said};
use headland_protocol::{
    Action, Command, Go, Limits, Message, Phase, Plan, Policy, RoutePlan, Script, ScriptedFault,
    Stage, Status, Telemetry, Vehicle, VehicleKind, VehicleState,
};
use headland_service::{Input, Instant, Outbox, Random, Service, seconds};
use headland_simulator::{Options, Truth};
pub use layout::{Layout, ORIGIN};
use rand::{RngExt, SeedableRng};
pub use record::{Sample, Trip, quantile};

/// One tour, and all that goes wrong on it.
#[derive(Clone)]
pub struct Trial {
    pub layout: Layout,
    pub faults: Vec<ScriptedFault>,
    pub is_supervised: bool,
    pub may_use_rows: bool,
    /// The share of messages that is lost, and the most that the others are delayed.
    pub loss: f64,
    pub delay_s: f64,
    /// When the localiser is replaced by a new one.
    pub restart_s: Option<f64>,
    /// Changes or drops what the tractor says.
    pub tamper: fn(Said) -> Option<Said>,
    pub until_s: f64,
}

impl Trial {
    /// With the receiver's unscripted faults.
    pub fn new(seed: u32) -> Self {
        let layout = Layout::new(seed);
        Self {
            until_s: 1.5 * layout.route.duration_s(),
            layout,
            faults: Vec::new(),
            is_supervised: true,
            may_use_rows: true,
            loss: 0.0,
            delay_s: 0.0,
            restart_s: None,
            tamper: Some,
        }
    }

    /// Without them.
    pub fn calm(seed: u32) -> Self {
        let mut trial = Self::new(seed);
        trial.layout.grove.gnss_faults_per_min = 0.0;
        trial
    }

    pub fn with(self, at_s: f64, for_s: impl Into<Option<f64>>, mishap: Mishap) -> Self {
        self.suffering(at_s, for_s.into(), headland_protocol::Mishap::Sensing(mishap))
    }

    pub fn suffering(
        mut self,
        at_s: f64,
        for_s: Option<f64>,
        mishap: headland_protocol::Mishap,
    ) -> Self {
        self.faults.push(ScriptedFault { vehicle: vehicle().id, at_s, for_s, mishap });
        self
    }

    pub fn until(self, until_s: f64) -> Self {
        Self { until_s, ..self }
    }

    pub fn run(&self) -> Trip {
        let truths = Arc::new(Mutex::new(Vec::new()));
        let (seen, frame) = (Arc::clone(&truths), Frame::new(ORIGIN));
        let see = move |at: Instant, all: &[Truth]| {
            let pose: Pose = frame.to_pose(all[0].position, all[0].heading_deg);
            seen.lock().unwrap().push((at.since_s(Instant::ZERO), pose));
        };
        let seed = self.layout.grove.seed.into();
        let options = Options { everyone: true, truth: Some(Arc::new(see)) };
        let mut bench = Bench {
            trial: self,
            simulator: headland_simulator::blueprint(options).build(seed, None).unwrap(),
            localiser: self.localiser(),
            random: Random::seed_from_u64(seed),
            now: Instant::ZERO,
            under_way: BTreeMap::new(),
            sent: 0,
            state: SemanticState::Headland,
            trip: Trip::default(),
        };
        self.briefing().iter().for_each(|message| bench.simulate(Input::Message(message)));
        let mut restart = self.restart_s.map(|at_s| Instant::ZERO + seconds(at_s));
        while bench.now.since_s(Instant::ZERO) < self.until_s && !bench.trip.has_finished {
            if restart.take_if(|at| *at <= bench.now).is_some() {
                bench.localiser = self.localiser();
            }
            bench.step();
        }
        let truths = truths.lock().unwrap();
        bench.trip.judged(&self.layout, &truths)
    }

    fn localiser(&self) -> Localiser {
        let frame = Frame::new(ORIGIN);
        let rows = Arc::new(Rows::new(&self.layout.map, &frame));
        let it = Localiser::new(&vehicle(), frame, rows, &SensorRules::built_in().unwrap());
        if self.is_supervised { it } else { it.unsupervised() }
    }

    fn briefing(&self) -> [Message; 4] {
        let plan = Plan {
            mission: "m1".into(),
            name: "Tour".into(),
            origin: ORIGIN,
            limits: Limits::default(),
            policy: Policy::default(),
            margin_m: 0.0,
            field: Vec::new(),
            treat: Vec::new(),
            vehicles: vec![vehicle()],
            revision: 0,
            survey: None,
            orchard: Some(self.layout.map.clone()),
        };
        let route = RoutePlan::new("r1".into(), &self.layout.route, &Frame::new(ORIGIN));
        let stage = Stage { grove: Some(self.layout.grove.clone()), ..Stage::default() };
        let script = Script { mission: "m1".into(), faults: self.faults.clone(), stage };
        let status = Status { phase: Phase::Running, ..Status::planned(&plan) };
        let route = Message::Route(vehicle().id, route);
        [Message::Plan(plan), route, Message::Script(script), Message::Status(status)]
    }
}

fn vehicle() -> Vehicle {
    let (kind, route) = (VehicleKind::OrchardTractor, Some("r1".into()));
    Vehicle { kind, route, ..Vehicle::tractor("t1".parse().unwrap()) }
}

struct Bench<'a> {
    trial: &'a Trial,
    simulator: Box<dyn Service>,
    localiser: Localiser,
    random: Random,
    now: Instant,
    under_way: BTreeMap<(Instant, i64), Message>,
    sent: i64,
    state: SemanticState,
    trip: Trip,
}

impl Bench<'_> {
    fn step(&mut self) {
        let deadline = self.simulator.next_deadline().unwrap().max(self.now);
        let Some(first) = self.under_way.first_entry().filter(|it| it.key().0 <= deadline) else {
            self.now = deadline;
            return self.simulate(Input::Deadline);
        };
        let ((now, _), message) = first.remove_entry();
        self.now = now;
        match &message {
            Message::Command(..) | Message::Sensing(_, Said::Estimate(_)) => {
                self.simulate(Input::Message(&message));
            }
            Message::Sensing(_, said) => self.localise(said),
            _ => {}
        }
    }

    fn simulate(&mut self, input: Input<'_>) {
        let mut out = Outbox::default();
        self.simulator.handle(self.now, input, &mut out);
        for message in out.take_messages() {
            let Message::Sensing(id, said) = message else { continue };
            self.trip.note(self.now.since_s(Instant::ZERO), &said);
            (self.trial.tamper)(said)
                .into_iter()
                .for_each(|it| self.send(Message::Sensing(id.clone(), it)));
        }
    }

    fn localise(&mut self, said: &Said) {
        let (route, may_use_rows) = (Some(&self.trial.layout.route), self.trial.may_use_rows);
        for message in
            self.localiser.hear(said, &Context { state: self.state, may_use_rows, route })
        {
            match message {
                Message::Telemetry(_, report) => self.command(&report),
                other => self.send(other),
            }
        }
    }

    /// As the station does, it holds a tractor that is lost, or that cannot see.
    fn command(&mut self, report: &Telemetry) {
        let diagnosis = self.localiser.diagnosis().unwrap();
        self.state = self.trial.layout.state(Frame::new(ORIGIN).to_local(report.position()));
        self.trip.has_finished = report.state == VehicleState::Finished;
        self.trip.add(self.now.since_s(Instant::ZERO), report, diagnosis);
        let go = Go {
            route: "r1".into(),
            until_m: self.trial.layout.route.length_m(),
            valid_until_ms: report.time_ms + 1_500,
            max_speed_mps: None,
            implement_off: false,
        };
        let may_go = diagnosis.lost.is_none() && self.localiser.trusts(Instrument::Laser);
        let (action, seq) = (if may_go { Action::Go(go) } else { Action::Pause }, self.sent);
        let command =
            Command { seq, action, reason: "tour".into(), restarts: None, pressure_pct: None };
        self.send(Message::Command(vehicle().id, command));
    }

    fn send(&mut self, message: Message) {
        self.sent += 1;
        let delay = seconds(0.002 + self.random.random::<f64>() * self.trial.delay_s);
        if !self.random.random_bool(self.trial.loss) {
            self.under_way.insert((self.now + delay, self.sent), message);
        }
    }
}
