//! The notifier, a source of alarms that repeats them, and the operator.

use std::collections::BTreeMap;

use headland_notifier::Policy;
use headland_protocol::{
    Alarm, Health, Id, Message, Notification, Request, RequestAction, ServiceId, Severity, Site,
};
use headland_runtime::World;
use headland_service::seconds;

pub struct Rig {
    pub world: World,
    /// What the source repeats.
    pub standing: BTreeMap<Id, Alarm>,
    pub notices: Vec<Notification>,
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

pub fn acknowledge(id: &str, vehicle: Option<&str>) -> Request {
    Request::new(id.into(), RequestAction::Acknowledge, vehicle.map(|it| it.parse().unwrap()))
}

impl Rig {
    pub fn new(policy: Policy) -> Self {
        let mut world = World::new(1, Site::default());
        world.add(headland_notifier::blueprint(policy)).unwrap();
        Self { world, standing: BTreeMap::new(), notices: Vec::new() }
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
            self.world.run_until(self.world.now() + seconds(0.01), &mut |_, message| {
                if let Message::Notification(notice) = message {
                    self.notices.push(notice.clone());
                }
            });
        }
        self
    }

    /// What was told since the last call, such as `t1 critical flapping` or `t1 ended`.
    pub fn told(&mut self) -> Vec<String> {
        let line = |notice: Notification| {
            let state = if notice.active { notice.severity.name() } else { "ended" };
            let flapping = if notice.flapping { " flapping" } else { "" };
            let seen = if notice.acknowledged { " seen" } else { "" };
            format!("{} {state}{flapping}{seen}", notice.vehicles[0])
        };
        self.notices.drain(..).map(line).collect()
    }
}
