//! Runs the simulator alone in virtual time, with a base station that only repeats one command.

use std::sync::{Arc, Mutex};

use headland_geometry::{Frame, LatLon, Pose, Route};
use headland_protocol::*;
use headland_service::{Blueprint, Input, Instant, Outbox, Service, seconds};
use headland_simulator::{Options, Truth, blueprint};

pub const ORIGIN: LatLon = LatLon { lat: 40.31, lon: -3.48 };

/// The truth about the first vehicle, in local metres.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    pub time_s: f64,
    pub pose: Pose,
    pub speed_mps: f64,
    pub sections: Vec<u8>,
}

type Moment = (Instant, Vec<Truth>);

pub struct Yard {
    pub now: Instant,
    pub said: Vec<(f64, Message)>,
    pub truths: Arc<Mutex<Vec<Moment>>>,
    pub stored: Option<String>,
    /// Sent in answer to each report, with a new `seq` and a new lease.
    pub order: Option<Command>,
    pub seq: i64,
    blueprint: Blueprint,
    service: Box<dyn Service>,
}

pub fn t1() -> VehicleId {
    "t1".parse().unwrap()
}

/// It has a boom of four sections, and the route `r1`.
pub fn tractor() -> Vehicle {
    let kind = ImplementKind::SprayerBoom;
    let implement = Some(Implement { kind, width_m: 6.0, length_m: 0.5, sections: 4 });
    Vehicle { implement, route: Some("r1".into()), ..Vehicle::tractor(t1()) }
}

pub fn plan(vehicles: Vec<Vehicle>) -> Plan {
    Plan {
        mission: "m1".into(),
        name: "Yard".to_owned(),
        origin: ORIGIN,
        limits: Limits::default(),
        policy: Policy::default(),
        margin_m: 0.0,
        field: Vec::new(),
        treat: Vec::new(),
        vehicles,
        revision: 0,
        survey: None,
        orchard: None,
    }
}

pub fn route(vehicle: VehicleId, id: &str, route: &Route) -> Message {
    Message::Route(vehicle, RoutePlan::new(id.into(), route, &Frame::new(ORIGIN)))
}

pub fn script(faults: Vec<ScriptedFault>) -> Message {
    Message::Script(Script { mission: "m1".into(), faults, stage: Default::default() })
}

pub fn running() -> Message {
    Message::Status(Status { phase: Phase::Running, ..Status::planned(&plan(Vec::new())) })
}

pub fn fault(at_s: f64, for_s: impl Into<Option<f64>>, mishap: Mishap) -> ScriptedFault {
    ScriptedFault { vehicle: t1(), at_s, for_s: for_s.into(), mishap }
}

pub fn command(action: Action) -> Command {
    Command { seq: 0, action, reason: "test".to_owned(), restarts: None, pressure_pct: None }
}

pub fn leave(until_m: f64) -> Go {
    Go { route: "r1".into(), until_m, valid_until_ms: 0, max_speed_mps: None, implement_off: false }
}

pub fn go(until_m: f64) -> Command {
    command(Action::Go(leave(until_m)))
}

impl Yard {
    /// A simulator that has heard nothing.
    pub fn empty(seed: u64, everyone: bool) -> Self {
        let truths = Arc::new(Mutex::new(Vec::new()));
        let seen = Arc::clone(&truths);
        let see = move |at, all: &[Truth]| seen.lock().unwrap().push((at, all.to_vec()));
        let blueprint = blueprint(Options { everyone, truth: Some(Arc::new(see)) });
        let service = blueprint.build(seed, None).unwrap();
        let (now, said) = (Instant::ZERO, Vec::new());
        Self { now, said, truths, stored: None, order: None, seq: 0, blueprint, service }
    }

    /// A running mission of one vehicle, which has no command yet.
    pub fn standing(vehicle: Vehicle, line: &Route, faults: Vec<ScriptedFault>) -> Self {
        let mut yard = Self::empty(1, false);
        yard.brief(vehicle, line, faults);
        yard
    }

    /// The same, with leave to drive the whole route.
    pub fn driving(vehicle: Vehicle, line: &Route, faults: Vec<ScriptedFault>) -> Self {
        Self { order: Some(go(line.length_m())), ..Self::standing(vehicle, line, faults) }
    }

    pub fn brief(&mut self, vehicle: Vehicle, line: &Route, faults: Vec<ScriptedFault>) {
        self.send(Message::Plan(plan(vec![vehicle])));
        self.send(route(t1(), "r1", line));
        self.send(script(faults));
        self.send(running());
    }

    /// A new life, with only what the last one had saved.
    pub fn crash(&mut self) {
        self.service = self.blueprint.build(99, self.stored.clone()).unwrap();
    }

    pub fn send(&mut self, message: Message) {
        self.handle(Input::Message(&message));
    }

    /// Sends one command, whose lease runs from the last report.
    pub fn tell(&mut self, seq: i64, lease_ms: i64, mut command: Command) {
        if let Action::Go(go) = &mut command.action {
            go.valid_until_ms = self.report().time_ms + lease_ms;
        }
        self.send(Message::Command(t1(), Command { seq, ..command }));
    }

    pub fn handle(&mut self, input: Input<'_>) {
        let (mut out, mut has_reported) = (Outbox::default(), false);
        self.service.handle(self.now, input, &mut out);
        self.stored = out.take_save().map(|save| save.text).or(self.stored.take());
        for message in out.take_messages() {
            // By their bytes, as a scan may hold NaN.
            let bytes = message.encode();
            assert_eq!(Message::decode(message.topic(), &bytes).map(|it| it.encode()), Ok(bytes));
            has_reported |= matches!(message, Message::Telemetry(..));
            self.said.push((self.now.since_s(Instant::ZERO), message));
        }
        if let Some(order) = self.order.clone().filter(|_| has_reported) {
            self.seq += 1;
            self.tell(self.seq, 1500, order);
        }
    }

    pub fn run(&mut self, for_s: f64) -> &mut Self {
        let end = self.now + seconds(for_s);
        while let Some(due) = self.service.next_deadline().filter(|&due| due <= end) {
            self.now = self.now.max(due);
            self.handle(Input::Deadline);
            assert!(self.service.next_deadline() > Some(self.now));
        }
        self.now = end;
        self
    }

    pub fn finish(&mut self) -> &mut Self {
        let is_done = (0..3000).any(|_| self.run(1.0).report().state == VehicleState::Finished);
        assert!(is_done, "it is stuck at {:?}", self.last());
        self.run(1.0)
    }

    pub fn reports(&self) -> impl DoubleEndedIterator<Item = (f64, &Telemetry)> {
        self.said.iter().filter_map(|(time_s, message)| match message {
            Message::Telemetry(_, report) => Some((*time_s, report)),
            _ => None,
        })
    }

    pub fn report(&self) -> &Telemetry {
        self.reports().next_back().unwrap().1
    }

    pub fn faults(&self) -> Vec<(f64, &Fault)> {
        let faults = self.said.iter().filter_map(|(time_s, message)| match message {
            Message::Fault(_, fault) => Some((*time_s, fault)),
            _ => None,
        });
        faults.collect()
    }

    pub fn track(&self) -> Vec<Sample> {
        self.truths.lock().unwrap().iter().map(sample).collect()
    }

    pub fn last(&self) -> Sample {
        sample(self.truths.lock().unwrap().last().unwrap())
    }

    pub fn at(&self, time_s: f64) -> Sample {
        self.track().into_iter().find(|sample| sample.time_s >= time_s).unwrap()
    }
}

fn sample((at, all): &Moment) -> Sample {
    let Truth { position, heading_deg, speed_mps, sections, .. } = all[0].clone();
    let pose = Frame::new(ORIGIN).to_pose(position, heading_deg);
    Sample { time_s: at.since_s(Instant::ZERO), pose, speed_mps, sections }
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, within: f64) {
    assert!((value - expected).abs() <= within, "{value} is not within {within} of {expected}");
}
