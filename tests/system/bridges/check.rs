//! `headland check`

use headland_protocol::{Fix, Message, Site, Telemetry, Topic};
use rumqttc::{MqttOptions, Publish};
use serde_json::Value;

use super::UP;
use super::vehicles::{Receiver, Speaker, free_tcp_port, lane, vda_state};
use crate::farm::position;
use crate::process::Shed;

/// A check that passes ends as soon as it can, however long it may wait.
const CHECK: &str = "check m.toml --json --wait 100";

/// `m1`, which stands with its nose to the east and holds whatever route it was last sent.
fn mqtt_vehicle(port: u16, east_m: f64, north_m: f64, fix: Fix) -> Speaker {
    let speak = move |time_ms, heard: &[Publish]| {
        let id = || "m1".parse().unwrap();
        let route = heard.iter().rev().find_map(|it| {
            match Message::decode(Topic::Route(id()), &it.payload).ok()? {
                Message::Route(_, route) => Some(route.id),
                _ => None,
            }
        });
        let report = Telemetry::new(time_ms as i64, position(east_m, north_m), 90.0, 0.0);
        let report = Telemetry { route, fix: Some(fix), ..report };
        let packet = Message::Telemetry(id(), report).to_packet(&Site::default());
        (packet.topic, packet.payload)
    };
    Speaker::new(MqttOptions::new("m1", "127.0.0.1", port), "headland/v1/farm/vehicle/m1/+", speak)
}

fn shed_with(more: &str) -> Shed {
    let shed = Shed::new();
    shed.write("m1.geojson", &lane(40.0));
    shed.write("s1.geojson", &lane(80.0));
    let simulated = "[[vehicles]]\nid = 's1'\nroute = 's1.geojson'\n";
    shed.write("m.toml", &format!("{simulated}{more}"));
    shed
}

const M1: &str = "[[vehicles]]\nid = 'm1'\nlink = 'mqtt'\nroute = 'm1.geojson'\n";

/// Each finding as `vehicle check verdict: text; remedy`.
fn lines(json: &str) -> Vec<String> {
    let sheet: Value = serde_json::from_str(json).unwrap();
    let mut lines = Vec::new();
    for vehicle in sheet["vehicles"].as_array().unwrap() {
        for it in vehicle["findings"].as_array().unwrap() {
            let [id, check, verdict, text, remedy] =
                [&vehicle["id"], &it["check"], &it["verdict"], &it["text"], &it["remedy"]]
                    .map(|it| it.as_str().unwrap_or_default());
            lines.push(format!("{id} {check} {verdict}: {text}; {remedy}"));
        }
    }
    lines
}

#[track_caller]
fn assert_found(json: &str, expected: &[(&str, &str)]) {
    let lines = lines(json);
    for (start, part) in expected {
        let is_there = lines.iter().any(|line| line.starts_with(start) && line.contains(part));
        assert!(is_there, "no {start:?} with {part:?} in {lines:#?}");
    }
}

#[test]
fn with_no_station_it_opens_every_link_itself_commands_nothing_and_stores_nothing() {
    let (port, tractor) = (free_tcp_port(), Receiver::at(10.0, 0.0));
    let shed = shed_with(&format!("{M1}{}", tractor.entry("h1", 10.0)));
    let vehicle = mqtt_vehicle(port, 0.1, 40.0, Fix::RtkFixed);
    let json = shed.run(&format!("{CHECK} --listen 127.0.0.1:{port}"), 0).stdout;
    let expected = [
        ("s1 link pass", "simulated"),
        ("s1 route pass", ""),
        ("m1 start pass", "0.10 m"),
        ("m1 route pass", ""),
        ("m1 failsafe pass", ""),
        ("h1 link pass", "UDP port"),
        ("h1 fix pass", "rtk-fixed"),
        ("h1 heading pass", "from the receiver"),
    ];
    assert_found(&json, &expected);
    let heard = vehicle.heard();
    assert!(heard.iter().any(|it| it.topic.ends_with("/route")));
    assert!(!heard.iter().any(|it| it.topic.ends_with("/command")));
    assert!(!shed.path("headland-data").exists());
}

#[test]
#[allow(clippy::disallowed_types, reason = "another program has the port")]
fn it_says_what_is_wrong_and_what_to_change() {
    let (port, tractor) = (free_tcp_port(), Receiver::at(14.0, 0.0));
    tractor.set(|it| it.quality = 1);
    let taken = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    let other = format!("id = 'h2'\nlink = 'nmea+udp://{}'\n", taken.local_addr().unwrap());
    let fleet = format!("{M1}obeys = 'pause'\n{}[[vehicles]]\n{other}", tractor.entry("h1", 4.0));
    let shed = shed_with(&fleet);
    let _vehicle = mqtt_vehicle(port, 3.0, 36.0, Fix::RtkFloat);
    let ran = shed.run(&format!("{CHECK} --listen 127.0.0.1:{port}"), 1);
    assert!(ran.stderr.ends_with("not ready: m1, h2\n"), "{}", ran.stderr);
    let expected = [
        ("m1 fix fail", "position_error_m = 1"),
        ("m1 start fail", "3.0 m west and 4.0 m north"),
        ("m1 failsafe warn", "obeys = \"authority\""),
        ("h1 fix warn", "position_error_m = 5"),
        ("h1 start warn", "10.0 m from its start"),
        ("h2 link fail", "close the program that has this port"),
    ];
    assert_found(&ran.stdout, &expected);
}

#[test]
fn a_vehicle_that_is_never_heard_is_not_ready_when_the_time_is_up() {
    let shed = shed_with(M1);
    let ran = shed.run("check m.toml --listen 127.0.0.1:0 --wait 1", 1);
    assert!(ran.stdout.contains("m1  mqtt\n  WAIT  link"), "{}", ran.stdout);
    assert!(ran.stdout.contains("-> switch it on") && ran.stdout.ends_with("of 2\n"));
}

#[test]
fn beside_a_station_it_only_listens_and_refuses_another_mission_or_the_wrong_broker() {
    let tractor = Receiver::at(10.0, 0.0);
    let shed = shed_with(&tractor.entry("h1", 10.0));
    shed.run("credentials init", 0);
    shed.write("station.toml", "credentials = 'headland-credentials'");
    let up = shed.start(&format!("{UP} --config station.toml"));
    let broker = format!("--broker {}", up.broker());
    let login = "--credentials headland-credentials/clients/observer";
    shed.start(&format!("watch {broker} {login}")).line_with(&["h1/readiness"]);
    let ran = shed.run(&format!("{CHECK} {broker} {login}"), 0);
    assert_found(&ran.stdout, &[("h1 link pass", "UDP port"), ("s1 start pass", "")]);

    let refusal = |flags: &str| shed.run(&format!("{CHECK} {flags}"), 2).stderr;
    assert!(refusal(&broker).contains("it wants a login"));
    assert!(refusal("--listen 127.0.0.1:0").contains("give its --broker"));
    shed.write("s1.geojson", &lane(81.0));
    assert!(refusal(&format!("{broker} {login}")).contains("differs from that in"));
}

#[test]
fn a_broker_with_no_station_is_used_only_for_vehicles_that_speak_on_it() {
    let (port, shed) = (free_tcp_port(), shed_with(""));
    let alone = shed.start(&format!("broker --listen 127.0.0.1:{port}"));
    let broker = format!("--broker {}", alone.broker());
    shed.run(&format!("{CHECK} {broker}"), 0);
    assert!(shed.run(&format!("health {broker}"), 1).stderr.contains("no service runs"));

    shed.write("m.toml", M1);
    let _vehicle = mqtt_vehicle(port, 0.0, 40.0, Fix::RtkFixed);
    assert_found(&shed.run(&format!("{CHECK} {broker}"), 0).stdout, &[("m1 route pass", "")]);
}

#[test]
fn a_mission_that_has_begun_keeps_its_routes_and_is_checked_where_it_stands() {
    let (port, shed) = (free_tcp_port(), shed_with(M1));
    let vehicle = mqtt_vehicle(port, 20.0, 40.0, Fix::RtkFixed);
    let listen = format!("--listen 127.0.0.1:{port}");
    let up = shed.start(&format!("up m.toml --start --console 127.0.0.1:0 {listen}"));
    shed.wait_for("headland-data/state/mission.json", "running");
    drop(up);
    let ran = shed.run(&format!("{CHECK} {listen}"), 0);
    assert_found(&ran.stdout, &[("m1 start pass", "has begun"), ("m1 route pass", "")]);
    let mut routes = vehicle.heard();
    routes.retain(|it| it.topic.ends_with("/route"));
    assert!(routes.iter().all(|it| it.payload == routes[0].payload));
}

#[test]
fn a_vda_5050_robot_logs_in_to_the_stations_broker_and_is_asked_for_nothing_but_its_state() {
    let (plain, tls) = (free_tcp_port(), free_tcp_port());
    let own = "headland-credentials/clients/bridge";
    let entry = format!("user=bridge&password_file={own}/password&ca={own}/ca.crt");
    let link = format!("vda5050://127.0.0.1:{tls}/acme/r1?origin=40.3,-3.5&{entry}");
    let shed =
        shed_with(&format!("[[vehicles]]\nid = 'r1'\nlink = '{link}'\nroute = 'm1.geojson'"));
    shed.run("credentials init --mission m.toml", 0);
    let mut options = MqttOptions::new("r1", "127.0.0.1", plain);
    options.set_credentials("r1", shed.read("headland-credentials/clients/r1/password").trim());
    // It keeps its state to itself until it has been asked.
    let robot = Speaker::new(options, "uagv/v2/acme/r1/+", |time_ms, heard| {
        let name = if heard.is_empty() { "factsheet" } else { "state" };
        (format!("uagv/v2/acme/r1/{name}"), vda_state(time_ms, 40.0))
    });
    shed.write("station.toml", &format!("listen_tls = '127.0.0.1:{tls}'"));
    let flags = "--config station.toml --credentials headland-credentials";
    let ran = shed.run(&format!("{CHECK} {flags} --listen 127.0.0.1:{plain}"), 0);
    assert_found(&ran.stdout, &[("r1 mode pass", "AUTOMATIC"), ("r1 start pass", "")]);
    for message in robot.heard() {
        let message: Value = serde_json::from_slice(&message.payload).unwrap();
        assert_eq!(message["actions"][0]["actionType"], "stateRequest");
    }
}
