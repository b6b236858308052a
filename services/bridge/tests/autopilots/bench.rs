//! A bridge between a base station that says what the test wants, and vehicles behind one radio.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::{Arc, Mutex};

use headland_bridge::{Incoming, Opener, Outgoing, Peer, Role, Wire, blueprint};
use headland_geometry::{Coord, Frame, LatLon, Route, Waypoint};
use headland_link::Endpoint;
use headland_protocol::{self as protocol, *};
use headland_service::{Bell, Duration, Input, Instant, Outbox, Random, Service, Share};
use mavlink::dialects::common::MavMessage;
use mavlink::{MavHeader, MavlinkVersion, Message as _};
use rand::{RngExt, SeedableRng};

use crate::vehicle::{Kind, Vehicle};
use crate::wires::Detour;

pub const ORIGIN: LatLon = LatLon { lat: 40.3, lon: -3.5 };
pub const STEP_MS: u32 = 50;
pub const SPEED_MPS: f64 = 1.5;

/// What recovery says.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Base {
    Go,
    Slow(f64),
    Until(f64),
    Pause(&'static str),
    Stop(&'static str),
    Silent,
}

/// What is on its way down to the bridge and up from it, and how often it was opened.
#[derive(Clone, Default)]
struct Air(Arc<Mutex<VecDeque<Incoming>>>, Arc<Mutex<Vec<Outgoing>>>, Arc<Mutex<usize>>);

impl Opener for Air {
    fn open(&mut self, _: &Endpoint, _: Vec<String>, _: Bell) -> Box<dyn Wire> {
        *self.2.lock().unwrap() += 1;
        Box::new(self.clone())
    }
}

impl Wire for Air {
    fn send(&mut self, outgoing: Outgoing) {
        self.1.lock().unwrap().push(outgoing);
    }

    fn receive(&mut self) -> Option<Incoming> {
        self.0.lock().unwrap().pop_front()
    }
}

pub struct Bench {
    pub vehicles: Vec<Vehicle>,
    pub base: Base,
    /// The shares that are lost on the way up to the vehicles, and down from them.
    pub loss: (f64, f64),
    /// How much longer than one step the way up takes.
    pub delay_steps: usize,
    pub random: Random,
    pub version: MavlinkVersion,
    pub detour: Option<Detour>,
    pub reports: BTreeMap<VehicleId, Telemetry>,
    /// Of the first vehicle, as are the alarms and the readiness.
    pub faults: BTreeMap<String, Fault>,
    pub alarms: BTreeMap<String, Alarm>,
    pub ever_raised: BTreeSet<String>,
    pub readiness: Readiness,
    pub photos: Vec<air::Photo>,
    now: Instant,
    bridge: Option<Box<dyn Service>>,
    air: Air,
    delayed: VecDeque<Vec<Outgoing>>,
    pub plan: Plan,
    routes: Vec<RoutePlan>,
}

/// 20 m east with both sections on from 5 to 15 m, and 10 m north with the left one on.
pub fn swaths() -> Vec<Waypoint> {
    let legs = [(0, 0, [0, 0]), (5, 0, [1, 1]), (15, 0, [0, 0]), (20, 0, [1, 0]), (20, 10, [0, 0])];
    let point = |(x, y, sections): (i32, i32, [u8; 2])| Waypoint {
        sections: sections.into(),
        ..Waypoint::new(Coord { x: x.into(), y: y.into() }, SPEED_MPS)
    };
    legs.map(point).into()
}

pub fn route(points: Vec<Waypoint>) -> RoutePlan {
    RoutePlan::new("route".into(), &Route::new(points).unwrap(), &Frame::new(ORIGIN))
}

pub fn framed(version: MavlinkVersion, from: (u8, u8), message: &MavMessage) -> Vec<u8> {
    let (mut bytes, (system_id, component_id)) = (Vec::new(), from);
    let header = MavHeader { system_id: system_id.into(), component_id, sequence: 0 };
    mavlink::write_versioned_msg(&mut bytes, version, header, message).unwrap();
    bytes
}

fn unframed(bytes: &[u8]) -> MavMessage {
    let (version, id, header) = match bytes[0] {
        0xFE => (MavlinkVersion::V1, bytes[5].into(), 6),
        _ => (MavlinkVersion::V2, u32::from_le_bytes([bytes[7], bytes[8], bytes[9], 0]), 10),
    };
    let (body, sum) = bytes.split_last_chunk::<2>().unwrap();
    assert_eq!(mavlink::calculate_crc(&body[1..], MavMessage::extra_crc(id)).to_le_bytes(), *sum);
    MavMessage::parse(version, id, &body[header..]).unwrap()
}

impl Bench {
    /// One vehicle, with what it needs to drive or fly the swaths.
    pub fn of(kind: Kind) -> Self {
        Self::new([(kind, "alt_m=6", route(swaths()))])
    }

    /// Each vehicle with further options and its route. Their system ids count from 1.
    pub fn new<const N: usize>(fleet: [(Kind, &str, RoutePlan); N]) -> Self {
        let (mut vehicles, mut members, mut routes) = (Vec::new(), Vec::new(), Vec::new());
        for (system, (kind, options, route)) in (1..).zip(fleet) {
            let start = route.to_route(&Frame::new(ORIGIN)).unwrap().pose_at(0.0).at;
            vehicles.push(Vehicle::new(kind, system, start));
            let switch = if kind.is_px4() { "actuator" } else { "relays" };
            let link =
                format!("mavlink+tcp://127.0.0.1:1?system={system}&switch={switch}&{options}");
            let kind = ImplementKind::SprayerBoom;
            members.push(protocol::Vehicle {
                link: Link::Bridge(link.trim_end_matches('&').into()),
                obeys: Obeys::Pause,
                work_speed_mps: SPEED_MPS,
                implement: Some(Implement { kind, width_m: 2.0, length_m: 0.5, sections: 2 }),
                route: Some(route.id.clone()),
                ..protocol::Vehicle::tractor(format!("v{system}").parse().unwrap())
            });
            routes.push(route);
        }
        let (name, mission, field, treat) = ("Autopilots".into(), "m".into(), vec![], vec![]);
        let (origin, limits, policy) = (ORIGIN, Limits::default(), Policy::RightOfWay);
        let plan = Plan {
            name,
            mission,
            field,
            treat,
            origin,
            limits,
            policy,
            margin_m: 1.0,
            vehicles: members,
            revision: 0,
            survey: None,
            orchard: None,
        };
        let mut bench = Self {
            vehicles,
            base: Base::Go,
            loss: (0.0, 0.0),
            random: Random::seed_from_u64(0),
            version: MavlinkVersion::V2,
            detour: None,
            delay_steps: 0,
            delayed: VecDeque::new(),
            reports: BTreeMap::new(),
            faults: BTreeMap::new(),
            alarms: BTreeMap::new(),
            ever_raised: BTreeSet::new(),
            readiness: Readiness::default(),
            photos: Vec::new(),
            now: Instant::from_micros(1_800_000_000_000_000),
            bridge: None,
            air: Air::default(),
            plan,
            routes,
        };
        bench.restart(Role::Command);
        bench
    }

    /// Revises the plan with a new route for the first vehicle.
    pub fn reroute(&mut self, route: RoutePlan) {
        self.plan.vehicles[0].route = Some(route.id.clone());
        (self.plan.revision, self.routes[0]) = (self.plan.revision + 1, route.clone());
        self.give(Input::Message(&Message::Route(self.plan.vehicles[0].id.clone(), route)));
        self.give(Input::Message(&Message::Plan(self.plan.clone())));
    }

    pub fn openings(&self) -> usize {
        *self.air.2.lock().unwrap()
    }

    pub fn kill(&mut self) {
        self.bridge = None;
    }

    /// Another bridge starts, with nothing stored.
    pub fn restart(&mut self, role: Role) {
        let air = self.air.clone();
        air.0.lock().unwrap().clear();
        self.bridge = Some(blueprint(role, move || air.clone()).build(0, None).unwrap());
        self.alarms.clear();
        self.give(Input::Share(&Share::default()));
        let status = Status { phase: Phase::Running, starts: 1, ..Status::planned(&self.plan) };
        self.give(Input::Message(&Message::Status(status)));
        self.give(Input::Message(&Message::Plan(self.plan.clone())));
        for (member, route) in self.plan.vehicles.clone().into_iter().zip(self.routes.clone()) {
            self.give(Input::Message(&Message::Route(member.id, route)));
        }
        self.arrive(Incoming::Opened(Peer::Only));
    }

    pub fn give(&mut self, input: Input<'_>) {
        let (Some(bridge), mut out) = (&mut self.bridge, Outbox::default()) else { return };
        bridge.handle(self.now, input, &mut out);
        for message in out.take_messages() {
            match Message::decode(message.topic(), &message.encode()).unwrap() {
                Message::Telemetry(id, report) => _ = self.reports.insert(id, report),
                other if other.topic().vehicle() != Some(&self.plan.vehicles[0].id) => {}
                Message::Fault(_, it) => _ = self.faults.insert(it.code.clone(), it),
                Message::Air(_, air::Said::Photo(it)) => self.photos.push(it),
                Message::Readiness(_, it) => self.readiness = it,
                Message::BasicAlarm(_, _, it) => {
                    self.ever_raised.insert(it.code.clone());
                    self.alarms.insert(it.code.clone(), it);
                }
                _ => {}
            }
        }
    }

    pub fn arrive(&mut self, incoming: Incoming) {
        self.air.0.lock().unwrap().push_back(incoming);
        self.give(Input::Rung);
    }

    pub fn step(&mut self) {
        self.now = self.now + Duration::from_millis(STEP_MS.into());
        let sent = std::mem::take(&mut *self.air.1.lock().unwrap());
        self.delayed.push_back(sent);
        let due = self.delayed.len().saturating_sub(self.delay_steps);
        for outgoing in self.delayed.drain(..due).flatten() {
            let Outgoing::Bytes(_, bytes) = outgoing else { panic!("{outgoing:?}") };
            let bytes = self.detour.as_mut().map_or(bytes.clone(), |it| it.up(bytes));
            let message = unframed(&bytes);
            for vehicle in &mut self.vehicles {
                let is_for_it =
                    message.target_system_id().is_none_or(|it| it == 0 || it == vehicle.system);
                if is_for_it && !self.random.random_bool(self.loss.0) {
                    vehicle.hear(message.clone());
                }
            }
        }
        let mut bytes = Vec::new();
        for vehicle in &mut self.vehicles {
            vehicle.step();
            let kept = vehicle.to_say.drain(..).filter(|_| !self.random.random_bool(self.loss.1));
            bytes.extend(kept.flat_map(|it| framed(self.version, (vehicle.system, 1), &it)));
            bytes.append(&mut vehicle.own_dialect);
        }
        let parts = self.detour.as_mut().map_or(vec![bytes.clone()], |it| it.down(&bytes));
        parts.into_iter().for_each(|part| self.arrive(Incoming::Bytes(Peer::Only, part)));
        self.command();
        self.give(Input::Deadline);
    }

    fn command(&mut self) {
        for (id, report) in self.reports.clone() {
            let go = |until_m, max_speed_mps| {
                let (route, valid_until_ms) =
                    (report.route.clone().unwrap(), report.time_ms + 1500);
                (
                    Action::Go(Go {
                        route,
                        until_m,
                        valid_until_ms,
                        max_speed_mps,
                        implement_off: false,
                    }),
                    "clear",
                )
            };
            let (action, reason) = match self.base {
                Base::Go => go(1e6, None),
                Base::Slow(limit_mps) => go(1e6, Some(limit_mps)),
                Base::Until(until_m) => go(until_m, None),
                Base::Pause(reason) => (Action::Pause, reason),
                Base::Stop(reason) => (Action::Stop, reason),
                Base::Silent => continue,
            };
            let (seq, reason) = (self.now.as_millis(), reason.into());
            let command = Command { seq, action, reason, restarts: None, pressure_pct: None };
            self.give(Input::Message(&Message::Command(id, command)));
        }
    }

    pub fn run(&mut self, for_s: f64) {
        (0..(for_s * 1e3) as u32 / STEP_MS).for_each(|_| self.step());
    }

    /// Steps until something is so, and says how long that took.
    #[track_caller]
    pub fn until(&mut self, mut is_so: impl FnMut(&mut Self) -> bool) -> f64 {
        let began = self.now;
        while !is_so(self) {
            let Vehicle { at, mode, .. } = self.vehicles[0];
            let seen = (&self.alarms, &self.readiness, self.reports.values().next());
            assert!(self.now.since_s(began) < 900.0, "at {at:?} in {mode:?}: {seen:#?}");
            self.step();
        }
        self.now.since_s(began)
    }

    #[track_caller]
    pub fn drive_to(&mut self, driven_m: f64) {
        self.until(|bench| bench.it().driven_m >= driven_m);
    }

    #[track_caller]
    pub fn finish(&mut self) {
        self.until(|bench| bench.is_finished());
        self.run(1.0);
    }

    pub fn is_finished(&self) -> bool {
        let finished = self.reports.values().filter(|it| it.state == VehicleState::Finished);
        finished.count() == self.vehicles.len()
    }

    /// Whether the first vehicle comes to a stand and stays there.
    pub fn stays(&mut self) -> bool {
        self.run(3.0);
        let driven_m = self.it().driven_m;
        self.run(15.0);
        self.it().driven_m == driven_m
    }

    /// The first vehicle.
    pub fn it(&mut self) -> &mut Vehicle {
        &mut self.vehicles[0]
    }

    pub fn report(&self) -> &Telemetry {
        self.reports.values().next().unwrap()
    }

    /// The text of an alarm that stands.
    pub fn alarm(&self, code: &str) -> Option<&str> {
        self.alarms.get(code).filter(|alarm| alarm.active).map(|alarm| alarm.text.as_str())
    }

    /// A finding's verdict, and its text followed by its remedy.
    #[track_caller]
    pub fn finding(&self, check: &str) -> (Verdict, String) {
        let it = self.readiness.findings.iter().find(|it| it.check == check).unwrap();
        (it.verdict, format!("{} / {}", it.text, it.remedy.as_deref().unwrap_or_default()))
    }
}
