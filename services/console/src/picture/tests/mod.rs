//! The picture, as the page gets it, after what is said on a bus.

mod land;
mod notices;
mod obedience;
mod staleness;

use headland_geometry::{Frame, LatLon, Route, Waypoint};
use headland_protocol::*;
use headland_service::{Input, Instant, Outbox, seconds};
use serde_json::Value;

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
        briefing("north", phase).into_iter().for_each(|message| bench.say(message));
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
