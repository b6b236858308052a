//! A fleet of one tractor, which reports whatever a test says.

use headland_fleet::{Fleet, Member, News, Sighting, Track};
use headland_geometry::{Frame, LatLon, Pose, Route};
use headland_protocol::{Limits, Message, Plan, Policy, RoutePlan, Status, Telemetry, Vehicle};
use headland_service::{Input, Instant, Outbox, seconds};

const ORIGIN: LatLon = LatLon { lat: 40.3, lon: -3.5 };

pub struct Rig {
    pub fleet: Fleet,
    pub out: Outbox,
    pub now: Instant,
    pub route: Route,
}

pub fn at(time_s: f64) -> Instant {
    Instant::ZERO + seconds(time_s)
}

pub fn straight() -> Route {
    Route::through([(0.0, 0.0), (100.0, 0.0)], 1.0).unwrap()
}

/// The plan, the route and the status. The route has the mission's name for its id.
pub fn briefing(mission: &str, route: &Route) -> [Message; 3] {
    let tractor = Vehicle::tractor("t1".parse().unwrap());
    let route = RoutePlan::new(mission.into(), route, &Frame::new(ORIGIN));
    let plan = Plan {
        mission: mission.into(),
        name: String::new(),
        origin: ORIGIN,
        limits: Limits::default(),
        policy: Policy::RightOfWay,
        margin_m: 0.5,
        field: Vec::new(),
        treat: Vec::new(),
        vehicles: vec![Vehicle { route: Some(route.id.clone()), ..tractor.clone() }],
        revision: 0,
        survey: None,
        orchard: None,
    };
    let status = Status::planned(&plan);
    [Message::Plan(plan), Message::Route(tractor.id, route), Message::Status(status)]
}

/// A report at 1 m/s.
pub fn report(time_ms: i64, pose: Pose) -> Telemetry {
    let (position, heading_deg) = Frame::new(ORIGIN).to_heading(pose);
    Telemetry::new(time_ms, position, heading_deg, 1.0)
}

impl Rig {
    pub fn unbriefed() -> Self {
        Self {
            fleet: Fleet::with_routes(),
            out: Outbox::default(),
            now: at(0.0),
            route: straight(),
        }
    }

    pub fn new(route: Route) -> Self {
        let mut rig = Self { route, ..Self::unbriefed() };
        briefing("m", &rig.route).iter().for_each(|message| _ = rig.hear(message));
        rig
    }

    pub fn handle(&mut self, input: Input<'_>) -> Option<News> {
        self.fleet.handle(self.now, input, &mut self.out)
    }

    pub fn hear(&mut self, message: &Message) -> Option<News> {
        self.handle(Input::Message(message))
    }

    /// Says whether the report was taken.
    pub fn tell(&mut self, time_s: f64, report: Telemetry) -> bool {
        self.now = at(time_s);
        self.hear(&Message::Telemetry("t1".parse().unwrap(), report)).is_some()
    }

    /// A quarter of a second later, a report from a place on the route.
    pub fn step(&mut self, along_m: f64, edit: impl FnOnce(&mut Telemetry)) -> Track {
        self.step_to(self.route.pose_at(along_m), edit)
    }

    pub fn step_to(&mut self, pose: Pose, edit: impl FnOnce(&mut Telemetry)) -> Track {
        let time_ms = self.now.as_millis() + 250;
        let mut report = report(time_ms, pose);
        edit(&mut report);
        assert!(self.tell(time_ms as f64 / 1e3, report));
        self.seen().track.unwrap()
    }

    /// Drives a stretch, and checks that every report is placed where it was made.
    #[track_caller]
    pub fn drive(&mut self, from_m: f64, to_m: f64) {
        for step in 0..((to_m - from_m) * 4.0) as u32 {
            let along_m = from_m + f64::from(step) / 4.0;
            let track = self.step(along_m, |_| {});
            assert!((track.along_m - along_m).abs() < 0.01, "{along_m}: {track:?}");
            assert_eq!(track.leapt_m, None);
        }
    }

    pub fn member(&mut self) -> &mut Member {
        &mut self.fleet.mission_mut().unwrap().members[0]
    }

    pub fn seen(&mut self) -> &Sighting {
        self.member().seen.as_ref().unwrap()
    }
}
