//! Vehicles on loopback, each in a thread that ends when it is dropped.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "they are real sockets")]

use std::net::{TcpListener, UdpSocket};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use rumqttc::{Client, Event, MqttOptions, Packet, Publish, QoS};
use serde_json::json;

use crate::farm::position;

const PERIOD: Duration = Duration::from_millis(100);

pub fn free_tcp_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A route of 50 m to the east, this far north of the origin.
pub fn lane(north_m: f64) -> String {
    let ends = [0.0, 50.0].map(|east_m| position(east_m, north_m)).map(|at| [at.lon, at.lat]);
    json!({"type": "LineString", "coordinates": ends}).to_string()
}

/// Of a robot that stands with its nose to the east, on a map at the origin.
pub fn vda_state(number: u64, north_m: f64) -> Vec<u8> {
    let state = json!({
        "headerId": number, "version": "2.1.0", "orderId": "", "orderUpdateId": 0, "lastNodeId": "",
        "lastNodeSequenceId": 0, "nodeStates": [], "driving": false, "operatingMode": "AUTOMATIC",
        "agvPosition": {"x": 0, "y": north_m, "theta": 0, "mapId": "field",
            "positionInitialized": true, "deviationRange": 0.02},
    });
    state.to_string().into()
}

pub struct Antenna {
    pub east_m: f64,
    pub north_m: f64,
    pub northwards_mps: f64,
    pub quality: u8,
    /// Its checksums are wrong.
    pub is_garbled: bool,
}

impl Antenna {
    pub fn at(east_m: f64, north_m: f64) -> Self {
        Self { east_m, north_m, northwards_mps: 0.0, quality: 4, is_garbled: false }
    }

    /// It points north.
    pub fn sentences(&self, time_s: f64) -> String {
        let at = position(self.east_m, self.north_m);
        let time = format!("12{:02}{:06.3}", (time_s / 60.0).floor(), time_s % 60.0);
        let at = format!("40{:.7},N,003{:.7},W", (at.lat - 40.0) * 60.0, (-at.lon - 3.0) * 60.0);
        let gga = format!("GNGGA,{time},{at},{},12,0.6,600,M,51,M,1,0", self.quality);
        let sum = |body: &str| body.bytes().fold(u8::from(self.is_garbled), |a, b| a ^ b);
        [&gga, "GNHDT,0.0,T"].map(|body| format!("${body}*{:02X}\r\n", sum(body))).concat()
    }
}

/// Sends NMEA to a UDP port of its own choice.
pub struct Receiver {
    pub port: u16,
    antenna: Arc<Mutex<Antenna>>,
}

impl Receiver {
    pub fn at(east_m: f64, north_m: f64) -> Self {
        let bind = || UdpSocket::bind("127.0.0.1:0").unwrap();
        let (socket, to) = (bind(), bind().local_addr().unwrap());
        let antenna = Arc::new(Mutex::new(Antenna::at(east_m, north_m)));
        let (weak, began) = (Arc::downgrade(&antenna), Instant::now());
        thread::spawn(move || {
            while let Some(shared) = weak.upgrade() {
                let mut antenna = shared.lock().unwrap();
                antenna.north_m += antenna.northwards_mps * PERIOD.as_secs_f64();
                let text = antenna.sentences(began.elapsed().as_millis() as f64 / 1e3);
                drop(antenna);
                let _ = socket.send_to(text.as_bytes(), to);
                thread::sleep(PERIOD);
            }
        });
        Self { port: to.port(), antenna }
    }

    pub fn set(&self, change: impl FnOnce(&mut Antenna)) {
        change(&mut self.antenna.lock().unwrap());
    }

    /// Its lines in a mission that has it start this far east of the origin.
    pub fn entry(&self, id: &str, east_m: f64) -> String {
        let (at, link) = (position(east_m, 0.0), format!("nmea+udp://127.0.0.1:{}", self.port));
        let start = format!("{{ lat = {}, lon = {} }}", at.lat, at.lon);
        format!("[[vehicles]]\nid = '{id}'\nlink = '{link}'\nstart = {start}\n")
    }
}

/// An MQTT client that keeps connecting, and speaks ten times a second.
pub struct Speaker(Arc<Mutex<Vec<Publish>>>);

impl Speaker {
    /// `speak` is given the time in milliseconds and all that it has heard.
    pub fn new(
        options: MqttOptions,
        filter: &'static str,
        speak: impl Fn(u64, &[Publish]) -> (String, Vec<u8>) + Send + 'static,
    ) -> Self {
        let (client, mut connection) = Client::new(options, 4);
        let heard = Arc::new(Mutex::new(Vec::new()));
        let (ears, mouth, subscriber) =
            (Arc::downgrade(&heard), Arc::downgrade(&heard), client.clone());
        thread::spawn(move || {
            let mut is_subscribed = false;
            for event in connection.iter() {
                let Some(heard) = ears.upgrade() else { return };
                match event {
                    Ok(Event::Incoming(Packet::Publish(it))) => heard.lock().unwrap().push(it),
                    Ok(_) if is_subscribed => {}
                    Ok(_) => {
                        is_subscribed = subscriber.try_subscribe(filter, QoS::AtMostOnce).is_ok();
                    }
                    Err(_) => {
                        is_subscribed = false;
                        thread::sleep(PERIOD);
                    }
                }
            }
        });
        let began = Instant::now();
        thread::spawn(move || {
            while let Some(heard) = mouth.upgrade() {
                let time_ms = began.elapsed().as_millis() as u64;
                let (topic, payload) = speak(time_ms, &heard.lock().unwrap());
                let _ = client.try_publish(topic, QoS::AtMostOnce, false, payload);
                thread::sleep(PERIOD);
            }
        });
        Self(heard)
    }

    pub fn heard(&self) -> Vec<Publish> {
        self.0.lock().unwrap().clone()
    }
}
