//! The picture, as the page gets it, after what is said on a bus.

mod kinds;
mod land;
mod notices;
mod obedience;
mod revisions;
mod staleness;
mod surveys;

use headland_geometry::{Frame, LatLon, Route, Waypoint};
use headland_protocol::*;
use headland_service::{Input, Instant, Outbox, seconds};
use serde_json::{Value, json};

use super::Picture;

const ORIGIN: LatLon = LatLon { lat: 40.3, lon: -3.5 };
const TICK_S: f64 = 0.25;

/// What a vehicle and recovery repeat, until a test changes it.
struct Actor {
    id: VehicleId,
    east_m: f64,
    speed_mps: f64,
    alt_m: Option<f64>,
    is_manual: bool,
    is_silent: bool,
    sections: Vec<u8>,
    unit: Option<Unit>,
}

/// `t1` and `t2` drive east at 2 m/s, in lanes 20 m apart, each with a 6 m boom of three sections.
struct Bench {
    picture: Picture,
    now: Instant,
    fleet: [Actor; 2],
    /// Everything, for a second listener.
    said: Vec<(Instant, Message)>,
}

fn briefing(mission: &str, phase: Phase) -> Vec<Message> {
    let boom =
        Implement { kind: ImplementKind::SprayerBoom, width_m: 6.0, length_m: 0.5, sections: 3 };
    let vehicles = ["t1", "t2"].map(|id| Vehicle {
        route: Some(format!("{mission}-{id}").as_str().into()),
        implement: Some(boom),
        ..Vehicle::tractor(id.parse().unwrap())
    });
    let route = |(vehicle, north_m): (&Vehicle, f64)| {
        let ends = [0.0, 500.0].map(|east_m| Waypoint::new((east_m, north_m).into(), 2.0));
        let (id, line) = (vehicle.route.clone().unwrap(), Route::new(ends.into()).unwrap());
        Message::Route(vehicle.id.clone(), RoutePlan::new(id, &line, &Frame::new(ORIGIN)))
    };
    let routes = Vec::from_iter(vehicles.iter().zip([0.0, 20.0]).map(route));
    let plan = Plan {
        mission: mission.into(),
        name: mission.into(),
        origin: ORIGIN,
        limits: Limits::default(),
        policy: Policy::RightOfWay,
        margin_m: 0.5,
        field: Vec::new(),
        treat: Vec::new(),
        vehicles: vehicles.into(),
        revision: 0,
        survey: None,
        orchard: None,
    };
    let status =
        Status { phase, revision: u64::from(phase != Phase::Planned), ..Status::planned(&plan) };
    [routes, vec![Message::Plan(plan), Message::Status(status)]].concat()
}

fn t(number: usize) -> VehicleId {
    format!("t{number}").parse().unwrap()
}

fn place(east_m: f64, north_m: f64) -> LatLon {
    Frame::new(ORIGIN).to_lat_lon((east_m, north_m).into())
}

/// A ring from south to north across both lanes.
fn strip(west_m: f64, east_m: f64) -> Vec<LatLon> {
    [(west_m, -10.0), (east_m, -10.0), (east_m, 30.0), (west_m, 30.0)]
        .map(|(x, y)| place(x, y))
        .into()
}

fn lane(id: &str, from_m: f64, to_m: f64) -> RoutePlan {
    let end = |east_m| Waypoint { alt_m: Some(30.0), ..Waypoint::new((east_m, 0.0).into(), 2.0) };
    RoutePlan::new(
        id.into(),
        &Route::new(vec![end(from_m), end(to_m)]).unwrap(),
        &Frame::new(ORIGIN),
    )
}

fn unit(state: UnitState, holds: &[(&str, &str)]) -> Option<Unit> {
    let hold = |&(reason, text): &(&str, &str)| Hold {
        id: None,
        reason: reason.into(),
        text: text.into(),
    };
    Some(Unit { state, holds: holds.iter().map(hold).collect() })
}

impl Bench {
    fn in_phase(phase: Phase) -> Self {
        Self::briefed(briefing("north", phase))
    }

    /// Running, on a plan that a test has changed.
    fn with_plan(change: impl Fn(&mut Plan)) -> Self {
        let mut messages = briefing("north", Phase::Running);
        for message in &mut messages {
            if let Message::Plan(plan) = message {
                change(plan);
            }
        }
        Self::briefed(messages)
    }

    fn briefed(messages: Vec<Message>) -> Self {
        let fleet = ["t1", "t2"].map(|id| Actor {
            id: id.parse().unwrap(),
            east_m: 0.0,
            speed_mps: 2.0,
            alt_m: None,
            is_manual: false,
            is_silent: false,
            sections: vec![0; 3],
            unit: unit(UnitState::Moving, &[]),
        });
        let (picture, said) = Default::default();
        let mut bench = Self { picture, now: Instant::ZERO, fleet, said };
        messages.into_iter().for_each(|message| bench.say(message));
        bench
    }

    fn running() -> Self {
        let mut bench = Self::in_phase(Phase::Planned);
        bench.say(briefing("north", Phase::Running).pop().unwrap());
        bench.run(2.0);
        bench
    }

    fn say(&mut self, message: Message) {
        self.picture.handle(self.now, Input::Message(&message), &mut Outbox::default());
        self.said.push((self.now, message));
    }

    fn revise(&mut self, change: impl FnOnce(&mut Plan)) {
        let mut plan = self.picture.mission().unwrap().plan.clone();
        plan.revision += 1;
        change(&mut plan);
        self.say(Message::Plan(plan));
    }

    /// Gives `t1` a route along its lane.
    fn reroute(&mut self, id: &str, from_m: f64, to_m: f64) {
        self.say(Message::Route(t(1), lane(id, from_m, to_m)));
        self.revise(|plan| plan.vehicles[0].route = Some(id.into()));
    }

    /// The supervisor's word on `t1`.
    fn progress(&mut self, route: &str, along_m: f64, length_m: f64) {
        let progress = Progress {
            route: route.into(),
            along_m,
            remaining_pct: 100.0 * (1.0 - along_m / length_m),
            remaining_s: (length_m - along_m) / 2.0,
            untreated_m: 0.0,
            finished: false,
        };
        self.say(Message::Progress(t(1), progress));
    }

    fn scene(&self) -> Value {
        json!(self.picture.scene())
    }

    fn newest_sample(&self) -> Value {
        json!(self.picture.history(&t(1), 0, i64::MAX).last())
    }

    fn run(&mut self, for_s: f64) {
        for _ in 0..(for_s / TICK_S).round() as usize {
            self.now = self.now + seconds(TICK_S);
            for index in 0..self.fleet.len() {
                self.act(index).into_iter().flatten().for_each(|message| self.say(message));
            }
            self.picture.handle(self.now, Input::Deadline, &mut Outbox::default());
        }
    }

    fn act(&mut self, index: usize) -> [Option<Message>; 2] {
        let actor = &mut self.fleet[index];
        actor.east_m += actor.speed_mps * TICK_S;
        let at = Frame::new(ORIGIN).to_lat_lon((actor.east_m, 20.0 * index as f64).into());
        let mut report = Telemetry::new(self.now.as_millis(), at, 90.0, actor.speed_mps);
        (report.sections, report.alt_m) = (Some(actor.sections.clone()), actor.alt_m);
        if actor.is_manual {
            report.state = VehicleState::Manual;
        }
        [
            (!actor.is_silent).then(|| Message::Telemetry(actor.id.clone(), report)),
            actor.unit.clone().map(|unit| Message::Unit(actor.id.clone(), unit)),
        ]
    }

    fn frame(&self) -> Value {
        serde_json::from_str(&self.picture.frame(None)).unwrap()
    }

    fn vehicle(&self, index: usize) -> Value {
        self.frame()["mission"]["vehicles"][index].take()
    }
}
