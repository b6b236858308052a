//! The two aggregators, and a listener at the top.

use headland_fleet::AlarmBoard;
use headland_geometry::LatLon;
use headland_protocol::{
    Alarm, Fault, Health, Limits, Message, Name, Phase, Plan, Policy, ServiceId, Severity, Site,
    Status, Vehicle, VehicleId,
};
use headland_runtime::World;
use headland_service::{Outbox, seconds};

pub struct Rig {
    pub world: World,
    pub plan: Plan,
    pub status: Status,
    /// Whose heartbeats are sent, each second.
    pub alive: Vec<ServiceId>,
    /// Every alarm on the bus, at any level.
    pub heard: Vec<Message>,
    /// Every change at the fleet level.
    pub changes: Vec<Alarm>,
    board: AlarmBoard,
}

pub fn id(name: &str) -> VehicleId {
    name.parse().unwrap()
}

pub fn supervisor() -> ServiceId {
    ServiceId::part("supervisor", "any")
}

/// A warning about t1, whose id is its code.
pub fn alarm(code: &str) -> Alarm {
    let alarm = Alarm::new(code, Severity::Warning, vec![id("t1")], "text".to_owned());
    Alarm { id: code.into(), time_ms: 77, ..alarm }
}

pub fn fault(time_ms: i64, code: &str, active: bool) -> Fault {
    Fault { time_ms, code: code.to_owned(), active, repaired: None, text: None }
}

impl Rig {
    /// A running mission of t1, t2 and t3, each with the route `r`.
    pub fn new(edit: impl FnOnce(&mut Plan)) -> Self {
        let vehicle = |name| Vehicle { route: Some("r".into()), ..Vehicle::tractor(id(name)) };
        let mut plan = Plan {
            mission: "m".into(),
            name: "North".to_owned(),
            origin: LatLon { lat: 40.3, lon: -3.5 },
            limits: Limits::default(),
            policy: Policy::RightOfWay,
            margin_m: 0.5,
            field: Vec::new(),
            treat: Vec::new(),
            vehicles: ["t1", "t2", "t3"].map(vehicle).to_vec(),
            revision: 0,
            survey: None,
            orchard: None,
        };
        edit(&mut plan);
        let mut world = World::new(1, Site::default());
        headland_aggregator::blueprints().into_iter().for_each(|it| world.add(it).unwrap());
        world.publish(Message::Plan(plan.clone()));
        let status = Status { phase: Phase::Running, ..Status::planned(&plan) };
        let alive = vec![ServiceId::only("collision"), ServiceId::only("recovery"), supervisor()];
        let board = AlarmBoard::default();
        Self { world, plan, status, alive, heard: Vec::new(), changes: Vec::new(), board }
    }

    /// The same, a second later.
    pub fn running() -> Self {
        let mut rig = Self::new(|_| {});
        rig.wait(1);
        rig
    }

    pub fn next_mission(&mut self) -> &mut Self {
        self.plan.mission = "next".into();
        self.status = Status::planned(&self.plan);
        self.say(Message::Plan(self.plan.clone())).wait(1)
    }

    pub fn wait(&mut self, whole_seconds: u32) -> &mut Self {
        for _ in 0..whole_seconds {
            self.world.publish(Message::Status(self.status.clone()));
            for service in self.alive.clone() {
                self.world
                    .publish(Message::Health(service, Health { up: true, ..Health::default() }));
            }
            self.run(1.0);
        }
        self
    }

    /// Publishes, and waits 10 ms.
    pub fn say(&mut self, message: Message) -> &mut Self {
        self.world.publish(message);
        self.run(0.01)
    }

    pub fn basic(&mut self, alarm: Alarm) -> &mut Self {
        self.say(Message::BasicAlarm(id("t1"), Name::fixed("any"), alarm))
    }

    pub fn fault(&mut self, fault: Fault) -> &mut Self {
        self.say(Message::Fault(id("t1"), fault))
    }

    pub fn get(&self, code: &str) -> &Alarm {
        self.board.standing().find(|alarm| alarm.code == code).unwrap()
    }

    /// Sorted, as `code`, `code/subject` and `code<cause`.
    pub fn standing(&self) -> Vec<String> {
        let part = |mark, it: &Option<String>| {
            it.as_ref().map_or(String::new(), |it| format!("{mark}{it}"))
        };
        let name =
            |it: &Alarm| it.code.clone() + &part('/', &it.subject) + &part('<', &it.explained_by);
        let mut names: Vec<String> = self.board.standing().map(name).collect();
        names.sort();
        names
    }

    fn run(&mut self, time_s: f64) -> &mut Self {
        self.world.run_until(self.world.now() + seconds(time_s), &mut |_, message| {
            self.heard.extend(message.alarm().map(|_| message.clone()));
            if matches!(message, Message::FleetAlarm(..) | Message::Health(..)) {
                let changes = self.board.hear(message, &mut Outbox::default());
                self.changes.extend(changes.iter().map(|change| change.alarm().clone()));
            }
        });
        self
    }
}
