//! The notifier, a source of alarms that repeats them, and the operator.

use std::collections::BTreeMap;

use headland_notifier::Policy;
use headland_protocol::{
    Alarm, Board, Health, Id, Message, Notification, Request, RequestAction, ServiceId, Severity,
    Site,
};
use headland_runtime::World;
use headland_service::seconds;

pub struct Rig {
    pub world: World,
    /// What the source repeats.
    pub standing: BTreeMap<Id, Alarm>,
    pub notices: Vec<Notification>,
    pub board: Board,
    requests: u32,
}

pub fn notifier() -> ServiceId {
    ServiceId::only("notifier")
}

fn source() -> ServiceId {
    ServiceId::part("aggregator", "fleet")
}

pub fn alarm(id: &str, code: &str, vehicle: &str) -> Alarm {
    let alarm = Alarm::new(code, Severity::Warning, vec![vehicle.parse().unwrap()], "text".into());
    Alarm { id: id.into(), source: Some(source()), ..alarm }
}

pub fn critical(id: &str, code: &str, vehicle: &str) -> Alarm {
    Alarm { severity: Severity::Critical, ..alarm(id, code, vehicle) }
}

pub fn parse(text: &str) -> Result<Policy, String> {
    Policy::parse(text, "farm/alarm-policy.toml".as_ref()).map_err(|error| error.to_string())
}

pub fn acknowledge(id: &str, vehicle: Option<&str>) -> Request {
    Request::new(id.into(), RequestAction::Acknowledge, vehicle.map(|it| it.parse().unwrap()))
}

impl Rig {
    pub fn new(policy: Policy) -> Self {
        let mut world = World::new(1, Site::default());
        world.add(headland_notifier::blueprint(policy)).unwrap();
        Self {
            world,
            standing: BTreeMap::new(),
            notices: Vec::new(),
            board: Board::default(),
            requests: 0,
        }
    }

    pub fn raise(&mut self, alarm: Alarm) -> &mut Self {
        let alarm = Alarm { time_ms: self.world.now().as_millis(), ..alarm };
        self.standing.insert(alarm.id.clone(), alarm.clone());
        self.say(Message::FleetAlarm("any".to_owned(), alarm))
    }

    pub fn clear(&mut self, id: &str) -> &mut Self {
        let alarm = self.standing.remove(&id.into()).unwrap();
        let alarm = Alarm { active: false, time_ms: self.world.now().as_millis(), ..alarm };
        self.say(Message::FleetAlarm("any".to_owned(), alarm))
    }

    /// Sends a request, and waits for its effect.
    pub fn ask(&mut self, action: RequestAction, fill: impl FnOnce(&mut Request)) -> &mut Self {
        self.requests += 1;
        let mut request = Request::new(format!("r{}", self.requests).as_str().into(), action, None);
        fill(&mut request);
        self.say(Message::Request(request)).wait(0.1)
    }

    pub fn set_policy(&mut self, name: &str) -> &mut Self {
        self.ask(RequestAction::SetPolicy, |it| it.policy = Some(name.to_owned()))
    }

    pub fn shelve(&mut self, for_s: f64) -> &mut Self {
        self.ask(RequestAction::Shelve, |it| it.for_s = Some(for_s))
    }

    /// Publishes, and waits 10 ms.
    pub fn say(&mut self, message: Message) -> &mut Self {
        self.world.publish(message);
        self.wait(0.01)
    }

    pub fn wait(&mut self, time_s: f64) -> &mut Self {
        let end = self.world.now() + seconds(time_s);
        while self.world.now() < end {
            if self.world.now().as_millis() % 1000 == 990 {
                self.world
                    .publish(Message::Health(source(), Health { up: true, ..Health::default() }));
                for alarm in self.standing.values() {
                    self.world.publish(Message::FleetAlarm("any".to_owned(), alarm.clone()));
                }
            }
            self.world.run_until(
                self.world.now() + seconds(0.01),
                &mut |_, message| match message {
                    Message::Notification(notice) => self.notices.push(notice.clone()),
                    Message::Board(board) => self.board = board.clone(),
                    _ => {}
                },
            );
        }
        self
    }

    /// What was told since the last call, such as `t1 critical flapping` or `t1 ended`.
    pub fn told(&mut self) -> Vec<String> {
        let line = |notice: Notification| {
            let state = if notice.active { notice.severity.name() } else { "ended" };
            let flapping = if notice.flapping { " flapping" } else { "" };
            let seen = if notice.acknowledged { " seen" } else { "" };
            let shelved = if notice.shelved_until_ms.is_some() { " shelved" } else { "" };
            let vehicles = Vec::from_iter(notice.vehicles.iter().map(|it| it.as_str())).join("+");
            format!("{vehicles} {state}{flapping}{seen}{shelved}")
        };
        self.notices.drain(..).map(line).collect()
    }
}
