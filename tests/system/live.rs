//! Processes on real sockets.

use serde_json::Value;

use crate::process::Shed;

const UP: &str = "up lane.toml --listen 127.0.0.1:0";

fn payload(line: &str) -> Value {
    serde_json::from_str::<Value>(line).unwrap()["payload"].take()
}

#[test]
fn a_killed_station_carries_on_with_its_route_and_holds_and_refuses_an_edited_mission() {
    let shed = Shed::new().with_lane();
    let up = shed.start(UP);
    let broker = up.broker();
    let watch = shed.start(&format!("watch --broker {broker}"));
    let route = payload(&watch.line_with(&["t1/route"]))["id"].take();
    watch.line_with(&["t1/unit"]);
    shed.run(&format!("send start --broker {broker}"), 0);
    watch.line_with(&["t1/telemetry", "\"moving\""]);
    assert!(shed.run(&format!("send stop t9 --broker {broker}"), 2).stderr.contains("t9"));
    shed.run(&format!("send stop t1 --broker {broker}"), 0);
    watch.line_with(&["t1/telemetry", "\"stopped\""]);
    shed.wait_for("headland-data/state/recovery.json", "operator-stop");
    drop((watch, up));

    let mission = shed.read("lane.toml");
    shed.write("lane.toml", &format!("{mission}work_speed_kmh = 4\n"));
    assert!(shed.run(UP, 2).stderr.contains("--fresh"));
    shed.write("lane.toml", &mission);

    let up = shed.start(UP);
    let broker = up.broker();
    let watch = shed.start(&format!("watch --broker {broker}"));
    assert_eq!(payload(&watch.line_with(&["t1/route"]))["id"], route);
    watch.line_with(&["t1/unit", "stopped by the operator"]);
    shed.run(&format!("send resume --broker {broker}"), 0);
    watch.line_with(&["t1/command", "\"go\""]);
    assert_eq!(std::fs::read_dir(shed.path("headland-data/recordings")).unwrap().count(), 2);
}

#[test]
#[cfg(unix)]
fn ctrl_c_stops_the_vehicles_and_then_closes_the_recording() {
    let shed = Shed::new().with_lane();
    let up = shed.start(&format!("{UP} --start"));
    let watch = shed.start(&format!("watch vehicle/+/telemetry --broker {}", up.broker()));
    watch.line_with(&["\"moving\""]);
    drop(watch);
    assert_eq!(up.interrupt(), 1);

    let mut recordings = std::fs::read_dir(shed.path("headland-data/recordings")).unwrap();
    let packets = headland_logger::read(&recordings.next().unwrap().unwrap().path()).unwrap();
    let commands =
        packets.map(|entry| entry.unwrap().1).filter(|it| it.topic.ends_with("/command"));
    let last = serde_json::to_value(commands.last().unwrap().value().unwrap()).unwrap();
    assert!(last["action"] == "stop" && last["reason"] == "shutdown", "{last}");
}

#[test]
fn a_second_process_stands_by_and_takes_over_with_the_holds_of_the_first() {
    let shed = Shed::new().with_lane();
    let up = shed.start(&format!("{UP} --start --without recovery --without console"));
    let broker = up.broker();
    let watch = shed.start(&format!("watch --broker {broker}"));
    let first = shed.start(&format!("service recovery --broker {broker} --data here"));
    watch.line_with(&["t1/command", "\"go\""]);
    let _second = shed.start(&format!("service recovery --broker {broker} --data elsewhere"));
    watch.line_with(&["recovery/main.2/health", "standby"]);
    assert!(shed.run(&format!("health --broker {broker}"), 0).stdout.contains("standing by"));
    shed.run(&format!("send pause t1 --broker {broker}"), 0);
    shed.wait_for("elsewhere/state/recovery.json", "operator-pause");

    drop(first);
    watch.line_with(&["recovery/main.2/health", "active"]);
    watch.line_with(&["t1/unit", "paused by the operator"]);
    shed.run(&format!("send resume --broker {broker}"), 0);
    watch.line_with(&["t1/command", "\"go\""]);
}

#[test]
fn after_a_handover_and_a_power_cut_recovery_starts_from_its_successor_s_state() {
    let shed = Shed::new().with_lane();
    let station = format!("{UP} --start --without recovery --without console");
    let up = shed.start(&station);
    let broker = up.broker();
    let watch = shed.start(&format!("watch --broker {broker}"));
    let first = shed.start(&format!("service recovery --broker {broker}"));
    watch.line_with(&["t1/command", "\"go\""]);
    let second = shed.start(&format!("service recovery --broker {broker}"));
    watch.line_with(&["recovery/main.2/health", "standby"]);
    drop(first);
    watch.line_with(&["recovery/main.2/health", "active"]);
    shed.run(&format!("send pause t1 --broker {broker}"), 0);
    shed.wait_for("headland-data/state/recovery.2.json", "operator-pause");
    drop((second, watch, up));

    let up = shed.start(&station);
    let broker = up.broker();
    let watch = shed.start(&format!("watch --broker {broker}"));
    let alone = shed.start(&format!("service recovery --broker {broker}"));
    watch.line_with(&["t1/unit", "paused by the operator"]);
    drop(alone);
    let fresh = shed.start(&format!("service recovery --fresh --broker {broker}"));
    fresh.line_with(&["is running"]);
    assert!(!shed.path("headland-data/state/recovery.2.json").exists());
}

#[test]
fn two_sites_on_one_broker_with_the_same_vehicle_ids_do_not_hear_each_other() {
    let shed = Shed::new().with_lane();
    let alone = shed.start("broker --listen 127.0.0.1:0");
    let broker = alone.broker();
    let [(_north, north), (_south, south)] = ["north", "south"].map(|site| {
        let flags = format!("--broker {broker} --site {site}");
        let watch = shed.start(&format!("watch vehicle/t1/command {flags}"));
        let up =
            shed.start(&format!("up lane.toml --start --without console --data {site} {flags}"));
        watch.line_with(&["\"go\""]);
        (up, watch)
    });
    shed.run(&format!("send stop --broker {broker} --site north"), 0);
    north.line_with(&["\"stop\""]);
    shed.run(&format!("send pause --broker {broker} --site south"), 0);
    // A stop would outweigh it.
    south.line_with(&["\"pause\"", "operator"]);
    shed.run(&format!("send resume --broker {broker} --site south"), 0);
    south.line_with(&["\"go\""]);
    let held = shed.run(&format!("send pause --broker {broker} --site north"), 0).stdout;
    assert!(held.contains("stopped by the operator"), "{held}");
}

#[test]
fn services_run_in_processes_of_their_own_and_a_port_in_use_is_named() {
    let shed = Shed::new().with_lane();
    let alone = shed.start("broker --listen 127.0.0.1:0");
    let broker = alone.broker();
    let address = broker.trim_start_matches("mqtt://");
    assert!(shed.run(&format!("up lane.toml --listen {address}"), 2).stderr.contains(address));

    let watch = shed.start(&format!("watch --broker {broker}"));
    let up = shed.start(&format!("up lane.toml --start --without collision --broker {broker}"));
    watch.line_with(&["t1/unit", "the collision service is silent"]);
    let collision = shed.start(&format!("service collision --broker {broker}"));
    watch.line_with(&["t1/command", "\"go\""]);
    drop(collision);
    watch.line_with(&["t1/command", "\"pause\"", "service-lost"]);
    drop(up);
    watch.line_with(&["recovery/main/health", "\"up\":false"]);
    assert!(shed.run(&format!("send stop --broker {broker}"), 1).stderr.contains("no effect"));
}
