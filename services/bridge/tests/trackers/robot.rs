//! A strict VDA 5050 robot that can stop at once, and a base station that watches its true place.

use std::collections::VecDeque;
use std::f64::consts::PI;

use headland_bridge::{Incoming, Outgoing};
use headland_geometry::{Coord, Pose, Route, distance_m};
use headland_protocol::{Action, Command, Go, Implement, ImplementKind, Message, Vehicle};
use headland_service::{Input, Random};
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::bench::{Bench, ROUTE, vehicle};

const STEP_MS: u64 = 50;

#[derive(Default)]
pub struct Robot {
    pub pose: Pose,
    pub driven_m: f64,
    pub speed_mps: f64,
    pub sections: Value,
    pub is_paused: bool,
    /// Laid over every state.
    pub says: Value,
    /// The types of action, or `order`, that it does nothing about.
    pub ignores: Vec<&'static str>,
    /// Every instant action and every order that has reached it.
    pub heard: Vec<String>,
    pub orders: Vec<Value>,
    order: (String, u64),
    last: Value,
    /// Each edge that is left, with the node that it leads to.
    ahead: VecDeque<(Value, Value)>,
    actions: Vec<Value>,
    header_id: u64,
    has_news: bool,
}

impl Robot {
    pub fn reboot(&mut self) {
        *self = Self { pose: self.pose, driven_m: self.driven_m, ..Self::default() };
    }

    /// How far it would get if it heard no more.
    pub fn reach_m(&self) -> f64 {
        let released = self.ahead.iter().take_while(|(_, node)| node["released"] == true);
        let walk = |(sum_m, from), (_, node): &(Value, Value)| {
            (sum_m + distance_m(from, at(node)), at(node))
        };
        released.fold((self.driven_m, self.pose.at), walk).0
    }

    fn take_order(&mut self, order: Value) {
        self.orders.push(order.clone());
        let id =
            (order["orderId"].as_str().unwrap().into(), order["orderUpdateId"].as_u64().unwrap());
        let [nodes, edges] = ["nodes", "edges"].map(|key| order[key].as_array().unwrap().clone());
        if self.ignores.contains(&"order") || id == self.order {
            return;
        }
        if id.0 == self.order.0 {
            assert!(id.1 == self.order.1 + 1, "update {} follows {}", id.1, self.order.1);
            if self.ahead.is_empty() {
                return;
            }
            self.ahead.retain(|(_, node)| node["released"] == true);
            assert_eq!(nodes[0], *self.ahead.back().map_or(&self.last, |(_, node)| node));
        } else if self.ahead.is_empty() {
            assert!(id.1 == 0 && nodes[0]["sequenceId"] == 0);
            assert!(distance_m(at(&nodes[0]), self.pose.at) < 0.3);
            self.pass(nodes[0].clone());
        } else {
            return;
        }
        assert_eq!(edges.len() + 1, nodes.len());
        for (edge, ends) in edges.iter().zip(nodes.windows(2)) {
            let [from, on, to] =
                [&ends[0], edge, &ends[1]].map(|it| it["sequenceId"].as_u64().unwrap());
            assert!(on == from + 1 && to == from + 2 && edge["released"] == ends[1]["released"]);
            self.ahead.push_back((edge.clone(), ends[1].clone()));
        }
        (self.order, self.has_news) = (id, true);
    }

    fn take_action(&mut self, action: &Value) {
        let kind = action["actionType"].as_str().unwrap();
        self.heard.push(kind.into());
        match kind {
            _ if self.ignores.contains(&kind) => return,
            "startPause" | "stopPause" => self.is_paused = kind == "startPause",
            "cancelOrder" => self.ahead.clear(),
            _ => {}
        }
        self.actions.retain(|it| it["actionId"] != action["actionId"]);
        self.actions.push(json!({"actionId": action["actionId"], "actionStatus": "FINISHED"}));
        self.has_news = true;
    }

    fn pass(&mut self, node: Value) {
        if let Some(action) = node["actions"].get(0) {
            self.sections = action["actionParameters"][0]["value"].clone();
        }
        (self.last, self.has_news) = (node, true);
    }

    fn drive(&mut self) {
        let next =
            self.ahead.front().filter(|(_, node)| node["released"] == true && !self.is_paused);
        let Some((edge, node)) = next.cloned() else {
            self.has_news |= std::mem::take(&mut self.speed_mps) != 0.0;
            return;
        };
        let (towards, left_m) = (at(&node) - self.pose.at, distance_m(at(&node), self.pose.at));
        let speed_mps = edge["maxSpeed"].as_f64().unwrap();
        let step_m = left_m.min(speed_mps * STEP_MS as f64 / 1e3);
        let orientation_rad = edge["orientation"].as_f64().unwrap();
        self.pose.at = self.pose.at + towards * (step_m / left_m);
        self.pose.yaw_rad = towards.y.atan2(towards.x) + orientation_rad;
        self.speed_mps = if orientation_rad > PI / 2.0 { -speed_mps } else { speed_mps };
        self.driven_m += step_m;
        if step_m == left_m {
            self.ahead.pop_front();
            self.pass(node);
        }
    }

    pub fn state(&mut self) -> Value {
        self.header_id += 1;
        let mut state = json!({
            "headerId": self.header_id, "version": "2.1.0",
            "orderId": self.order.0, "orderUpdateId": self.order.1,
            "lastNodeId": self.last["nodeId"].as_str().unwrap_or_default(),
            "lastNodeSequenceId": self.last["sequenceId"].as_u64().unwrap_or_default(),
            "nodeStates": Vec::from_iter(self.ahead.iter().map(|(_, node)| node)),
            "driving": self.speed_mps != 0.0, "paused": self.is_paused,
            "operatingMode": "AUTOMATIC", "actionStates": self.actions, "errors": [],
            "batteryState": {"batteryCharge": 80}, "velocity": {"vx": self.speed_mps},
            "agvPosition": {"x": self.pose.at.x, "y": self.pose.at.y, "theta": self.pose.yaw_rad,
                "mapId": "field", "positionInitialized": true},
        });
        for (key, value) in self.says.as_object().into_iter().flatten() {
            state[key] = value.clone();
        }
        state
    }
}

fn at(node: &Value) -> Coord {
    let [x, y] = ["x", "y"].map(|key| node["nodePosition"][key].as_f64().unwrap());
    Coord { x, y }
}

/// What the base station says.
#[derive(Clone, Copy, PartialEq)]
pub enum Wish {
    /// Up to 4 m ahead, and no further than this.
    Go(f64),
    Pause,
    Stop,
    Silence,
}

pub const GO: Wish = Wish::Go(f64::INFINITY);

pub struct Yard {
    pub bench: Bench,
    pub robot: Robot,
    /// Of the messages in each direction.
    pub loss: f64,
    pub max_speed_mps: Option<f64>,
    pub granted_m: f64,
    length_m: f64,
    random: Random,
    steps: i64,
}

impl Yard {
    pub fn new(route: &Route, options: &str, seed: u64) -> Self {
        let address = format!("vda5050://127.0.0.1/acme/r1?origin=40.3,-3.5{options}");
        let boom = Implement {
            kind: ImplementKind::SprayerBoom,
            width_m: 2.0,
            length_m: 0.5,
            sections: 2,
        };
        let sprayer = Vehicle { work_speed_mps: 1.0, implement: Some(boom), ..vehicle(&address) };
        Self {
            bench: Bench::new(sprayer, Some(route)),
            robot: Robot { pose: route.pose_at(0.0), ..Robot::default() },
            loss: 0.0,
            max_speed_mps: None,
            granted_m: 0.0,
            length_m: route.length_m(),
            random: Random::seed_from_u64(seed),
            steps: 0,
        }
    }

    /// A lane of 30 m to the east, driven at 1 m/s.
    pub fn lane() -> Self {
        Self::new(&Route::through([(0.0, 0.0), (30.0, 0.0)], 1.0).unwrap(), "", 0)
    }

    pub fn tell(&mut self, name: &str, payload: &Value) {
        let (topic, payload) = (format!("uagv/v2/acme/r1/{name}"), payload.to_string().into());
        self.bench.arrive(Incoming::Message { topic, payload, is_retained: false });
    }

    pub fn run(&mut self, wish: Wish, seconds: f64) {
        for _ in 0..(seconds * 1e3) as u64 / STEP_MS {
            self.steps += 1;
            if self.steps % 4 == 0 {
                self.command(wish);
            }
            self.bench.wait_ms(STEP_MS);
            for sent in self.bench.sent() {
                let Outgoing::Message { topic, payload } = sent else { panic!("{sent:?}") };
                let message: Value = serde_json::from_slice(&payload).unwrap();
                match topic.rsplit('/').next() {
                    _ if self.random.random_bool(self.loss) => {}
                    Some("order") => self.robot.take_order(message),
                    _ => self.robot.take_action(&message["actions"][0]),
                }
            }
            assert!(self.robot.reach_m() <= self.granted_m + 0.002, "released beyond every grant");
            self.robot.drive();
            if std::mem::take(&mut self.robot.has_news) && !self.random.random_bool(self.loss) {
                let state = self.robot.state();
                self.tell("state", &state);
            }
        }
    }

    fn command(&mut self, wish: Wish) {
        let action = match (wish, self.bench.reports.last()) {
            (Wish::Go(limit_m), Some(report)) => {
                let until_m = limit_m.min(self.robot.driven_m + 4.0).min(self.length_m);
                self.granted_m = self.granted_m.max(until_m);
                let (valid_until_ms, max_speed_mps) = (report.time_ms + 1500, self.max_speed_mps);
                Action::Go(Go {
                    route: ROUTE.into(),
                    until_m,
                    valid_until_ms,
                    max_speed_mps,
                    implement_off: false,
                })
            }
            (Wish::Stop, _) => Action::Stop,
            (Wish::Silence, _) => return,
            _ => Action::Pause,
        };
        let (seq, reason) = (self.steps, "test".into());
        let command = Command { seq, action, reason, restarts: None, pressure_pct: None };
        self.bench.give(Input::Message(&Message::Command("v".parse().unwrap(), command)));
    }

    pub fn count(&self, action: &str) -> usize {
        self.robot.heard.iter().filter(|heard| *heard == action).count()
    }
}
