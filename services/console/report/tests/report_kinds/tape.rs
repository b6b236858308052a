//! Makes a recording, message by message, and reads the report on it.

use headland_geometry::{Coord, Frame, LatLon, Route, Waypoint};
use headland_logger::Destination;
use headland_protocol::*;
use headland_report::Report;
use headland_service::{Input, Instant, Outbox, Service, seconds};
use serde_json::Value;
use tempfile::TempDir;

pub const MARKUP: &str = "=1+1 <script>alert(1)</script>";

const ORIGIN: LatLon = LatLon { lat: 40.2, lon: -3.5 };

pub fn at(x: f64, y: f64) -> LatLon {
    Frame::new(ORIGIN).to_lat_lon(Coord { x, y })
}

/// One ring, from its south-west corner to its north-east.
pub fn rectangle([west, south]: [f64; 2], [east, north]: [f64; 2]) -> Vec<Vec<LatLon>> {
    vec![vec![at(west, south), at(east, south), at(east, north), at(west, north)]]
}

/// Eastwards along one line, with its one section on.
pub fn lane(id: &str, [from_x, to_x]: [f64; 2], y: f64, alt_m: Option<f64>) -> RoutePlan {
    let point = |x| Waypoint { sections: vec![1], alt_m, ..Waypoint::new(Coord { x, y }, 5.0) };
    let route = Route::new(vec![point(from_x), point(to_x)]).unwrap();
    RoutePlan::new(id.into(), &route, &Frame::new(ORIGIN))
}

pub fn sprayer(id: &str, kind: VehicleKind) -> Vehicle {
    let implement =
        Implement { kind: ImplementKind::AirBlast, width_m: 4.0, length_m: 0.6, sections: 1 };
    let tractor = Vehicle::tractor(id.parse().unwrap());
    Vehicle { kind, implement: Some(implement), work_speed_mps: 5.0, ..tractor }
}

pub fn plan(vehicles: Vec<Vehicle>) -> Plan {
    Plan {
        mission: "m".into(),
        name: "Made up".into(),
        origin: ORIGIN,
        limits: Limits::default(),
        policy: Policy::default(),
        margin_m: 0.5,
        field: Vec::new(),
        treat: Vec::new(),
        survey: None,
        orchard: None,
        revision: 0,
        vehicles,
    }
}

pub struct Tape {
    pub plan: Plan,
    status: Status,
    now: Instant,
    logger: Box<dyn Service>,
    folder: TempDir,
}

impl Tape {
    /// The mission starts at once. `routes` are for the first vehicles.
    pub fn start(mut plan: Plan, routes: Vec<RoutePlan>) -> Self {
        let folder = TempDir::new().unwrap();
        let file = Destination::File(folder.path().join("mission.mcap"));
        let logger = headland_logger::blueprint(file, Site::default()).build(1, None).unwrap();
        for (vehicle, route) in plan.vehicles.iter_mut().zip(&routes) {
            vehicle.route = Some(route.id.clone());
        }
        let (status, now) = (Status::planned(&plan), Instant::from_micros(1_000_000));
        let mut tape = Self { plan: plan.clone(), status, now, logger, folder };
        tape.logger.handle(now, Input::Connected, &mut Outbox::default());
        tape.say(Message::Plan(plan.clone()));
        for (vehicle, route) in plan.vehicles.into_iter().zip(routes) {
            tape.say(Message::Route(vehicle.id, route));
        }
        tape.enter(Phase::Planned);
        tape.enter(Phase::Running);
        tape
    }

    pub fn id(&self, index: usize) -> VehicleId {
        self.plan.vehicles[index].id.clone()
    }

    pub fn say(&mut self, message: Message) {
        let packet = message.to_packet(&Site::default());
        assert!(matches!(packet.open(&Site::default()), Some(Ok(_))), "{message:?}");
        self.logger.handle(self.now, Input::Packet(&packet), &mut Outbox::default());
    }

    /// Four steps a second. Each is given the time since the first.
    pub fn run(&mut self, for_s: f64, mut step: impl FnMut(&mut Self, f64)) {
        for count in 0..(for_s * 4.0) as u32 {
            step(self, f64::from(count) / 4.0);
            self.now = self.now + seconds(0.25);
        }
    }

    /// A report of a vehicle that heads east on its route.
    pub fn report(
        &mut self,
        index: usize,
        (x, y): (f64, f64),
        speed_mps: f64,
        change: impl FnOnce(&mut Telemetry),
    ) {
        let mut report = Telemetry::new(self.now.as_millis(), at(x, y), 90.0, speed_mps);
        report.route.clone_from(&self.plan.vehicles[index].route);
        change(&mut report);
        self.say(Message::Telemetry(self.id(index), report));
    }

    pub fn revise(&mut self, change: impl FnOnce(&mut Plan)) {
        change(&mut self.plan);
        self.plan.revision += 1;
        self.say(Message::Plan(self.plan.clone()));
    }

    pub fn reroute(&mut self, index: usize, route: RoutePlan, has_more: bool) {
        self.say(Message::Route(self.id(index), route.clone()));
        self.revise(|plan| {
            let vehicle = &mut plan.vehicles[index];
            (vehicle.route, vehicle.has_more) = (Some(route.id), has_more);
        });
    }

    pub fn end(mut self, phase: Phase) -> Written {
        self.enter(phase);
        self.logger.handle(self.now, Input::Shutdown, &mut Outbox::default());
        let found = headland_recording::find(&self.folder.path().join("mission.mcap")).unwrap();
        let report = Report::of(&found.missions[0]).unwrap();
        assert_eq!(report.flaws(), [""; 0]);
        let all: Value = serde_json::from_str(&report.geojson()).unwrap();
        let features = all["features"].as_array().unwrap().clone();
        let (page, csv) = (report.html(), report.csv());
        assert!(!page.contains("<script") && !page.contains("NaN") && !csv.contains(",="));
        Written { page, csv, features }
    }

    fn enter(&mut self, phase: Phase) {
        (self.status.phase, self.status.revision) = (phase, self.status.revision + 1);
        self.say(Message::Status(self.status.clone()));
    }
}

pub struct Written {
    pub page: String,
    pub csv: String,
    pub features: Vec<Value>,
}

impl Written {
    /// The records that have all of some values, as in `record=area code=target`. `vehicle=`
    /// asks for those without one.
    pub fn all(&self, wanted: &str) -> Vec<&Value> {
        let has = |record: &Value, pair: &str| {
            let (key, value) = pair.split_once('=').unwrap();
            record[key].as_str().unwrap_or("") == value
        };
        let records = self.features.iter().map(|it| &it["properties"]);
        records.filter(|it| wanted.split(' ').all(|pair| has(it, pair))).collect()
    }

    #[track_caller]
    pub fn has(&self, wanted: &str, key: &str, expected: f64, within: f64) {
        let found = self.all(wanted);
        let [one] = found[..] else { panic!("{wanted}: {found:?}") };
        let value = one[key].as_f64().unwrap_or(f64::NAN);
        assert!((value - expected).abs() <= within, "{key} should be {expected}: {one}");
    }

    #[track_caller]
    pub fn says(&self, words: &str) {
        assert!(self.page.contains(words), "the page lacks {words:?}");
    }
}
