//! A bridge with one vehicle, `v`.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};

use headland_bridge::{Incoming, Opener, Outgoing, Peer, Role, Wire, blueprint};
use headland_geometry::{Coord, Frame, LatLon, Route};
use headland_link::{Address, Endpoint};
use headland_protocol::{
    Alarm, Fault, Finding, Limits, Link, Message, Plan, Policy, Readiness, RoutePlan, Status,
    Telemetry, Vehicle,
};
use headland_service::{Bell, Duration, Input, Instant, Outbox, Service, Share};

pub const ORIGIN: LatLon = LatLon { lat: 40.3, lon: -3.5 };
pub const ROUTE: &str = "5e1f0c3a-7b2d-4c6e-9a8f-0123456789ab";

#[derive(Clone, Default)]
struct Cable(Arc<Mutex<(VecDeque<Incoming>, Vec<Outgoing>)>>);

impl Wire for Cable {
    fn receive(&mut self) -> Option<Incoming> {
        self.0.lock().unwrap().0.pop_front()
    }

    fn send(&mut self, outgoing: Outgoing) {
        self.0.lock().unwrap().1.push(outgoing);
    }
}

impl Opener for Cable {
    fn open(&mut self, _: &Endpoint, _: Vec<String>, _: Bell) -> Box<dyn Wire> {
        Box::new(self.clone())
    }
}

pub struct Bench {
    pub now: Instant,
    pub reports: Vec<Telemetry>,
    pub faults: BTreeMap<String, Fault>,
    pub alarms: BTreeMap<String, Alarm>,
    pub readiness: Readiness,
    bridge: Box<dyn Service>,
    cable: Cable,
    briefing: Vec<Message>,
}

pub fn vehicle(address: &str) -> Vehicle {
    let obeys = address.parse::<Address>().unwrap().obeys();
    Vehicle { link: Link::Bridge(address.into()), obeys, ..Vehicle::tractor("v".parse().unwrap()) }
}

/// Metres east and north of the origin.
pub fn place(report: &Telemetry) -> Coord {
    Frame::new(ORIGIN).to_local(report.position())
}

impl Bench {
    pub fn new(vehicle: Vehicle, route: Option<&Route>) -> Self {
        let route = route.map(|it| RoutePlan::new(ROUTE.into(), it, &Frame::new(ORIGIN)));
        let id = vehicle.id.clone();
        let plan = Plan {
            mission: "mission".into(),
            name: "Bench".into(),
            origin: ORIGIN,
            limits: Limits::default(),
            policy: Policy::RightOfWay,
            margin_m: 0.8,
            field: Vec::new(),
            treat: Vec::new(),
            vehicles: vec![Vehicle { route: route.as_ref().map(|it| it.id.clone()), ..vehicle }],
            revision: 0,
            survey: None,
            orchard: None,
        };
        let mut briefing = vec![Message::Status(Status::planned(&plan)), Message::Plan(plan)];
        briefing.extend(route.map(|route| Message::Route(id, route)));
        let (cable, now) = (Cable::default(), Instant::from_micros(1_800_000_000_000_000));
        let mut bench = Self {
            now,
            reports: Vec::new(),
            faults: BTreeMap::new(),
            alarms: BTreeMap::new(),
            readiness: Readiness::default(),
            bridge: build(Role::Command, &cable, 0),
            cable,
            briefing,
        };
        bench.restart(Role::Command);
        bench
    }

    /// The bridge is killed, and another starts with nothing stored.
    pub fn restart(&mut self, role: Role) {
        self.bridge = build(role, &self.cable, self.now.as_micros());
        self.alarms.clear();
        self.give(Input::Share(&Share::default()));
        for message in self.briefing.clone() {
            self.give(Input::Message(&message));
        }
        self.arrive(Incoming::Opened(Peer::Only));
    }

    pub fn give(&mut self, input: Input<'_>) {
        let mut out = Outbox::default();
        self.bridge.handle(self.now, input, &mut out);
        for message in out.take_messages() {
            // What the other services would refuse is as good as not said.
            match Message::decode(message.topic(), &message.encode()).unwrap() {
                Message::Telemetry(_, report) => self.reports.push(report),
                Message::Fault(_, fault) => _ = self.faults.insert(fault.code.clone(), fault),
                Message::BasicAlarm(_, _, it) => _ = self.alarms.insert(it.code.clone(), it),
                Message::Readiness(_, readiness) => self.readiness = readiness,
                _ => {}
            }
        }
    }

    pub fn arrive(&mut self, incoming: Incoming) {
        self.cable.0.lock().unwrap().0.push_back(incoming);
        self.give(Input::Rung);
    }

    pub fn bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.arrive(Incoming::Bytes(Peer::Only, bytes.as_ref().to_vec()));
    }

    pub fn wait_ms(&mut self, ms: u64) {
        let end = self.now + Duration::from_millis(ms);
        while let Some(due) = self.bridge.next_deadline().filter(|&due| due <= end) {
            self.now = self.now.max(due);
            self.give(Input::Deadline);
        }
        self.now = end;
    }

    /// What the bridge has sent since the last call.
    pub fn sent(&mut self) -> Vec<Outgoing> {
        std::mem::take(&mut self.cable.0.lock().unwrap().1)
    }

    #[track_caller]
    pub fn last(&self) -> &Telemetry {
        self.reports.last().unwrap()
    }

    pub fn stands(&self, code: &str) -> bool {
        self.alarms.get(code).is_some_and(|alarm| alarm.active)
    }

    #[track_caller]
    pub fn finding(&self, check: &str) -> &Finding {
        self.readiness.findings.iter().find(|finding| finding.check == check).unwrap()
    }
}

fn build(role: Role, cable: &Cable, seed: u64) -> Box<dyn Service> {
    let cable = cable.clone();
    blueprint(role, move || cable.clone()).build(seed, None).unwrap()
}
