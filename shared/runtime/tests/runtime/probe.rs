//! A service that writes down what happens to it, and does what requests tell it.

use std::sync::{Arc, Mutex};

use headland_protocol::{
    Filter, Health, Message, Packet, Request, RequestAction, RoutePlan, RoutePoint, ServiceId, Site,
};
use headland_service::{Blueprint, Boot, Duration, Input, Instant, Outbox, Service, Stored};
use serde::{Deserialize, Serialize};

pub fn id() -> ServiceId {
    ServiceId::only("probe")
}

pub fn at(millis: u64) -> Instant {
    Instant::from_micros(millis * 1000)
}

/// A message that is not retained, named by its text.
pub fn note(text: &str) -> Message {
    Message::Request(Request::new(text.into(), RequestAction::Start, None))
}

/// A message that is retained, named by its vehicle.
pub fn route(vehicle: &str, points: usize) -> Message {
    let point = |n| RoutePoint {
        lat: 40.1,
        lon: -3.1,
        along_m: n as f64,
        speed_mps: 1.1,
        sections: vec![1; 64],
        reverse: false,
        alt_m: None,
    };
    let points = (0..points).map(point).collect();
    Message::Route(
        vehicle.parse().unwrap(),
        RoutePlan { id: "route".into(), points, photo_every_m: None },
    )
}

pub fn raw(within: &str, payload: &[u8]) -> Packet {
    Packet { topic: Site::default().path(within), payload: payload.to_vec(), retained: false }
}

pub fn health(up: bool) -> Message {
    Message::Health(id(), Health { up, ..Health::default() })
}

pub fn name(message: &Message) -> String {
    match message {
        Message::Request(request) => request.id.as_str().to_owned(),
        Message::Route(vehicle, _) => vehicle.to_string(),
        Message::Health(id, health) => format!("{id} {}", if health.up { "up" } else { "down" }),
        other => other.topic().to_string(),
    }
}

#[derive(Serialize, Deserialize)]
pub struct Memo(pub String);

impl Stored for Memo {
    const VERSION: u32 = 1;
}

/// What a probe has met, over all its lives.
#[derive(Clone, Default)]
pub struct Diary {
    entries: Arc<Mutex<Vec<(Instant, String)>>>,
    /// The probe cannot finish `wait` while a test holds this.
    pub gate: Arc<tokio::sync::Mutex<()>>,
}

impl Diary {
    pub fn probe(&self, filters: &[Filter]) -> Blueprint {
        self.named(id(), filters)
    }

    pub fn named(&self, id: ServiceId, filters: &[Filter]) -> Blueprint {
        let (diary, filters) = (self.clone(), filters.to_vec());
        Blueprint::new(id, move |boot| {
            Ok(Probe {
                diary: diary.clone(),
                filters: filters.clone(),
                memo: boot.restore::<Memo>()?.map(|memo| memo.0),
                luck: Boot::new_id(&mut boot.random()).to_string(),
                deadline: None,
                is_stuck: false,
                has_last_words: false,
            })
        })
    }

    /// The entries since the last call.
    pub fn take_timed(&self) -> Vec<(Instant, String)> {
        std::mem::take(&mut self.entries.lock().unwrap())
    }

    pub fn take(&self) -> Vec<String> {
        self.take_timed().into_iter().map(|(_, entry)| entry).collect()
    }

    pub fn has(&self, wanted: &str) -> bool {
        self.entries.lock().unwrap().iter().any(|(_, entry)| entry == wanted)
    }
}

struct Probe {
    diary: Diary,
    filters: Vec<Filter>,
    memo: Option<String>,
    luck: String,
    deadline: Option<Instant>,
    is_stuck: bool,
    has_last_words: bool,
}

impl Probe {
    fn obey(&mut self, now: Instant, order: &str, out: &mut Outbox) {
        let (verb, object) = order.split_once(' ').unwrap_or((order, ""));
        match verb {
            "say" => out.publish(note(object)),
            "save" => drop(out.save(&Memo(object.to_owned()))),
            "recall" => out.publish(note(self.memo.as_deref().unwrap_or("nothing"))),
            "draw" => out.publish(note(&self.luck)),
            "wake" => self.deadline = Some(now + Duration::from_millis(object.parse().unwrap())),
            "stick" => (self.deadline, self.is_stuck) = (Some(now), true),
            "prepare" => self.has_last_words = true,
            "routes" => {
                (0..object.parse().unwrap())
                    .for_each(|n: u32| out.publish(route(&format!("t{n}"), 5)));
            }
            "route" => out.publish(route("long", object.parse().unwrap())),
            "wait" => {
                drop(self.diary.gate.blocking_lock());
                out.publish(note(object));
            }
            "panic" => panic!("as ordered"),
            _ => {}
        }
    }
}

impl Service for Probe {
    fn subscriptions(&self) -> Vec<Filter> {
        self.filters.clone()
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        let entry = match input {
            Input::Connected => "connected".to_owned(),
            Input::Message(message) => name(message),
            Input::Retained(message) => format!("retained {}", name(message)),
            Input::Packet(packet) => {
                let kind = if packet.retained { "retained packet" } else { "packet" };
                format!("{kind} {}", Site::default().within(&packet.topic).unwrap())
            }
            Input::Deadline => "deadline".to_owned(),
            Input::Saved(_) => "saved".to_owned(),
            Input::Shutdown => "shutdown".to_owned(),
            Input::Rung => "rung".to_owned(),
            Input::Share(_) => "share".to_owned(),
            Input::Handover(state) => format!("handover {state}"),
        };
        self.diary.entries.lock().unwrap().push((now, entry.clone()));
        match input {
            Input::Message(Message::Request(_)) => self.obey(now, &entry, out),
            Input::Deadline if !self.is_stuck => self.deadline = None,
            Input::Shutdown if self.has_last_words => {
                out.publish(note("last words"));
                out.save(&Memo("last words".to_owned()));
            }
            _ => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        self.deadline
    }
}
