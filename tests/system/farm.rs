//! A station in virtual time, with a judge that sees the simulator's truth.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use geo::{Distance, Euclidean, Point, Polygon, Rect, Rotate, Translate};
use headland::{Ending, Journal, Rehearsal, Station, Tables};
use headland_geometry::{LatLon, Route, Waypoint};
use headland_mission::{Mission, Planned, demos};
use headland_protocol::*;
use headland_service::{Instant, Random, seconds};
use headland_simulator::Truth;
use rand::SeedableRng;

pub const ORIGIN: LatLon = LatLon { lat: 40.3, lon: -3.5 };
const M_PER_DEG_LAT: f64 = 111_040.4;
const M_PER_DEG_LON: f64 = 85_018.6;

pub type Entrant = (Vehicle, Option<Route>);

/// A tractor with a 6 m boom that sprays along some points at 2 m/s.
pub fn tractor(id: &str, points: &[(f64, f64)]) -> Entrant {
    at_speed(id, points, 2.0)
}

pub fn at_speed(id: &str, points: &[(f64, f64)], speed_mps: f64) -> Entrant {
    let boom =
        Implement { kind: ImplementKind::SprayerBoom, width_m: 6.0, length_m: 0.5, sections: 12 };
    let vehicle = Vehicle {
        work_speed_mps: speed_mps,
        turn_speed_mps: speed_mps,
        implement: Some(boom),
        ..Vehicle::tractor(id.parse().unwrap())
    };
    let leg = |&at: &(f64, f64)| Waypoint {
        sections: vec![1; 12],
        ..Waypoint::new(at.into(), speed_mps)
    };
    (vehicle, Some(Route::new(points.iter().map(leg).collect()).unwrap()))
}

pub fn obeying(obeys: Obeys, (vehicle, route): Entrant) -> Entrant {
    (Vehicle { obeys, ..vehicle }, route)
}

/// Two tractors that reach the origin at the same instant, after 20 s.
pub fn crossing() -> Vec<Entrant> {
    vec![tractor("t1", &[(-40.0, 0.0), (40.0, 0.0)]), tractor("t2", &[(0.0, -40.0), (0.0, 40.0)])]
}

pub fn solo() -> Vec<Entrant> {
    vec![tractor("t1", &[(0.0, 0.0), (120.0, 0.0)])]
}

pub fn fault(vehicle: &str, at_s: f64, for_s: Option<f64>, mishap: Mishap) -> ScriptedFault {
    ScriptedFault { vehicle: vehicle.parse().unwrap(), at_s, for_s, mishap }
}

pub fn plan(
    fleet: Vec<Entrant>,
    faults: Vec<ScriptedFault>,
) -> Result<Planned, headland_mission::Error> {
    let (limits, random) = (Limits::default(), &mut Random::seed_from_u64(1));
    Planned::of_routes("test", ORIGIN, limits, Policy::RightOfWay, fleet, faults, random)
}

pub fn demo(name: &str) -> Planned {
    let folder = tempfile::tempdir().unwrap();
    let path =
        demos().iter().find(|demo| demo.name == name).unwrap().export(folder.path()).unwrap();
    Mission::load(&path).unwrap().plan(&mut Random::seed_from_u64(1)).unwrap()
}

pub fn position(x: f64, y: f64) -> LatLon {
    LatLon { lat: ORIGIN.lat + y / M_PER_DEG_LAT, lon: ORIGIN.lon + x / M_PER_DEG_LON }
}

fn point(at: LatLon) -> Point {
    Point::new((at.lon - ORIGIN.lon) * M_PER_DEG_LON, (at.lat - ORIGIN.lat) * M_PER_DEG_LAT)
}

pub struct Farm {
    pub rehearsal: Rehearsal,
    pub planned: Planned,
    /// Every message, with its time in seconds.
    pub heard: Vec<(f64, Message)>,
    /// Each raising and clearing.
    pub alarms: Vec<(f64, Alarm)>,
    truth: Arc<Mutex<Vec<Vec<Truth>>>>,
    journal: Journal,
    requests: u32,
}

impl Farm {
    pub fn new(fleet: Vec<Entrant>) -> Self {
        Self::with_faults(fleet, Vec::new())
    }

    pub fn with_faults(fleet: Vec<Entrant>, faults: Vec<ScriptedFault>) -> Self {
        Self::of(plan(fleet, faults).unwrap(), |_| {})
    }

    pub fn of(planned: Planned, adjust: impl FnOnce(&mut Station)) -> Self {
        let truth = Arc::new(Mutex::new(Vec::new()));
        let sink = Arc::clone(&truth);
        let record = move |_, fleet: &[Truth]| sink.lock().unwrap().push(fleet.to_vec());
        let mut station = Station {
            start: true,
            simulator: Some(headland_simulator::Options {
                everyone: false,
                truth: Some(Arc::new(record)),
            }),
            ..Station::new(Site::default(), Tables::load(None).unwrap(), Some(planned.clone()))
        };
        adjust(&mut station);
        let rehearsal = Rehearsal::new(station, 7, Instant::ZERO).unwrap();
        let (heard, alarms, journal) = Default::default();
        Self { rehearsal, planned, heard, alarms, truth, journal, requests: 0 }
    }

    pub fn now_s(&self) -> f64 {
        self.rehearsal.world.now().since_s(Instant::ZERO)
    }

    pub fn run(&mut self, for_s: f64) {
        self.rehearsal.advance(seconds(for_s), &mut |now, message| {
            let now_s = now.since_s(Instant::ZERO);
            self.alarms.extend(self.journal.hear(message).map(|alarm| (now_s, alarm.clone())));
            self.heard.push((now_s, message.clone()));
        });
    }

    pub fn end(&mut self) -> Ending {
        loop {
            self.run(1.0);
            if let Some(ending) = self.rehearsal.ending() {
                return ending;
            }
        }
    }

    /// Runs to the end, which must be a complete one with nobody very close to anybody.
    #[track_caller]
    pub fn completes(&mut self) {
        let ending = self.end();
        let holds: Vec<_> =
            self.planned.plan.vehicles.iter().map(|it| self.unit(it.id.as_str())).collect();
        assert_eq!(ending, Ending::Completed, "{holds:?}");
        assert!(self.least_gap_m() > 1.0, "they came within {} m", self.least_gap_m());
    }

    pub fn request(&mut self, action: RequestAction, vehicle: Option<&str>) -> Request {
        self.requests += 1;
        let id = format!("request-{}", self.requests).as_str().into();
        Request::new(id, action, vehicle.map(|id| id.parse().unwrap()))
    }

    pub fn ask(&mut self, action: RequestAction, vehicle: Option<&str>) {
        let request = self.request(action, vehicle);
        self.publish(Message::Request(request));
    }

    pub fn publish(&mut self, message: Message) {
        self.rehearsal.world.publish(message);
    }

    pub fn truth(&self, id: &str) -> Truth {
        self.track(id).pop().unwrap()
    }

    /// Four true poses a second.
    pub fn track(&self, id: &str) -> Vec<Truth> {
        let truth = self.truth.lock().unwrap();
        truth.iter().flatten().filter(|it| it.vehicle.as_str() == id).cloned().collect()
    }

    pub fn at(&self, id: &str) -> (f64, f64) {
        point(self.truth(id).position).x_y()
    }

    pub fn is_moving(&self, id: &str) -> bool {
        self.truth(id).speed_mps > 0.01
    }

    /// Whether a vehicle stays where it is for a while.
    pub fn stands_for(&mut self, id: &str, for_s: f64) -> bool {
        let before = self.at(id);
        self.run(for_s);
        self.at(id) == before
    }

    pub fn least_gap_m(&self) -> f64 {
        let shapes = |truth: &Truth| -> Vec<Polygon> {
            let vehicle =
                self.planned.plan.vehicles.iter().find(|it| it.id == truth.vehicle).unwrap();
            let (tail, side) = (-vehicle.length_m / 2.0, vehicle.width_m / 2.0);
            let boom = |it: Implement| {
                Rect::new((-it.width_m / 2.0, tail - it.length_m), (it.width_m / 2.0, tail))
            };
            let (x, y) = point(truth.position).x_y();
            let place = |rect: Rect| {
                let turned =
                    rect.to_polygon().rotate_around_point(-truth.heading_deg, (0.0, 0.0).into());
                turned.translate(x, y)
            };
            let body = Rect::new((-side, tail), (side, -tail));
            std::iter::once(body).chain(vehicle.implement.map(boom)).map(place).collect()
        };
        let mut least_m = f64::INFINITY;
        for fleet in self.truth.lock().unwrap().iter() {
            for (one, other) in
                (0..fleet.len()).flat_map(|a| (0..a).map(move |b| (&fleet[a], &fleet[b])))
            {
                if Euclidean.distance(point(one.position), point(other.position)) < 15.0 {
                    let theirs = shapes(other);
                    for ours in shapes(one) {
                        least_m = theirs
                            .iter()
                            .map(|it| Euclidean.distance(&ours, it))
                            .fold(least_m, f64::min);
                    }
                }
            }
        }
        least_m
    }

    pub fn raised(&self, code: &str) -> Vec<&(f64, Alarm)> {
        self.alarms.iter().filter(|(_, alarm)| alarm.active && alarm.code == code).collect()
    }

    /// How often each code was raised as more than information.
    pub fn faults(&self) -> BTreeMap<&str, usize> {
        let mut counts = BTreeMap::new();
        for (_, alarm) in
            self.alarms.iter().filter(|(_, it)| it.active && it.severity > Severity::Info)
        {
            *counts.entry(alarm.code.as_str()).or_default() += 1;
        }
        counts
    }

    pub fn commands(&self, id: &str) -> Vec<(f64, &Command)> {
        let commands = self.heard.iter().filter_map(|(at_s, message)| match message {
            Message::Command(to, command) if to.as_str() == id => Some((*at_s, command)),
            _ => None,
        });
        commands.collect()
    }

    pub fn goes_since(&self, id: &str, since_s: f64) -> usize {
        let is_go =
            |(at_s, it): &(f64, &Command)| *at_s >= since_s && matches!(it.action, Action::Go(_));
        self.commands(id).into_iter().filter(is_go).count()
    }

    pub fn unit(&self, id: &str) -> Unit {
        let mut units = self.heard.iter().rev().filter_map(|(_, message)| match message {
            Message::Unit(of, unit) if of.as_str() == id => Some(unit),
            _ => None,
        });
        units.next().unwrap().clone()
    }

    pub fn report(&self, id: &str) -> Telemetry {
        let mut reports = self.heard.iter().rev().filter_map(|(_, message)| match message {
            Message::Telemetry(of, report) if of.as_str() == id => Some(report),
            _ => None,
        });
        reports.next().unwrap().clone()
    }

    pub fn progress(&self, id: &str) -> Vec<&Progress> {
        let all = self.heard.iter().filter_map(|(_, message)| match message {
            Message::Progress(of, progress) if of.as_str() == id => Some(progress),
            _ => None,
        });
        all.collect()
    }

    pub fn notifications(&self, since_s: f64) -> Vec<&Notification> {
        let all = self.heard.iter().filter_map(|(at_s, message)| match message {
            Message::Notification(notice) if *at_s >= since_s => Some(notice),
            _ => None,
        });
        all.collect()
    }

    /// When the mission was first said to be running; scripted faults count from then.
    pub fn began_s(&self) -> f64 {
        let is_running =
            |it: &Message| matches!(it, Message::Status(it) if it.phase == Phase::Running);
        self.heard.iter().find(|(_, message)| is_running(message)).unwrap().0
    }
}

/// A network that loses the messages that a function picks, by the time and whom they are for.
pub struct Losing<F>(pub F);

impl<F: FnMut(f64, &ServiceId, &Message) -> bool + Send> headland_runtime::Network for Losing<F> {
    fn deliver(
        &mut self,
        now: Instant,
        _: Option<&ServiceId>,
        to: &ServiceId,
        message: &Message,
        delays: &mut Vec<std::time::Duration>,
    ) {
        if !(self.0)(now.since_s(Instant::ZERO), to, message) {
            delays.push(seconds(0.001));
        }
    }
}
