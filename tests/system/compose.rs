//! What docker-compose.yml relies on. `.ci/check_compose.py` runs the containers.

use std::collections::BTreeSet;

use crate::process::{Process, Shed};

const COMPOSE: &str = include_str!("../../docker-compose.yml");

#[test]
fn every_service_has_a_container_of_its_own_with_a_health_check() {
    let refusal = Shed::new().run("service none", 2).stderr;
    let names = BTreeSet::from_iter(refusal.split_once("there are ").unwrap().1.trim().split(", "));
    let has_parts = |name: &str| names.iter().any(|it| it.starts_with(&format!("{name}-")));
    let wanted = BTreeSet::from_iter(names.iter().copied().filter(|name| !has_parts(name)));
    assert!(wanted.contains("supervisor-speed") && wanted.contains("console"), "{refusal}");
    for name in wanted {
        let lines = [format!("\n  {name}:\n"), format!("[CMD, headland, health, {name}]")];
        assert!(lines.iter().all(|line| COMPOSE.contains(line)), "{name} is missing");
    }
}

#[test]
fn an_unattended_restart_keeps_the_mission_until_its_file_changes() {
    let shed = Shed::new().with_lane();
    let alone = shed.start("broker --listen 127.0.0.1:0");
    let broker = alone.broker();
    let flags =
        format!("--mission /on/the/host/lane.toml --mounted . --unattended --broker {broker}");
    let run = |phase: &str| {
        let service = shed.start(&format!("service mission {flags}"));
        service.line_with(&["is running against"]);
        let watch = shed.start(&format!("watch mission/status --broker {broker}"));
        let line = watch.line_with(&[phase, "\"retained\":false"]);
        let status: serde_json::Value = serde_json::from_str(&line).unwrap();
        (service, status["payload"]["mission"].clone())
    };

    let (service, first) = run("planned");
    shed.run(&format!("health mission --broker {broker}"), 0);
    let _abort = shed.start(&format!("send abort --broker {broker}"));
    shed.wait_for("headland-data/state/mission.json", "aborted");
    drop(service);
    shed.run(&format!("health mission --broker {broker}"), 1);
    assert_eq!(run("aborted").1, first);

    shed.write("lane.toml", &(shed.read("lane.toml") + "work_speed_kmh = 4\n"));
    assert_ne!(run("planned").1, first);
}

#[test]
fn a_simulated_mission_neither_displaces_a_real_one_nor_starts_itself_after_it() {
    let shed = Shed::new().with_lane();
    let real = shed.read("lane.toml").replace("'sim'", "'mqtt'").replace("Lane", "Real");
    shed.write("real.toml", &real);
    let alone = shed.start("broker --listen 127.0.0.1:0");
    let broker = alone.broker();
    let _simulator = shed.start(&format!("service simulator --broker {broker}"));
    let run = |file: &str, data: &str| {
        let flags = format!("--mission {file} --unattended --data {data} --broker {broker}");
        let service = shed.start(&format!("service mission {flags}"));
        service.line_with(&["is running against"]);
        (service, shed.start(&format!("watch --broker {broker}")))
    };
    let status = |(_, watch): &(_, Process)| watch.line_with(&["mission/status", ":false"]);

    let first = run("real.toml", "farm");
    shed.wait_for("farm/state/mission.json", "Real");
    drop(first);
    let kept = run("lane.toml", "farm");
    assert!(status(&kept).contains("Real"));
    let _abort = shed.start(&format!("send abort --broker {broker}"));
    shed.wait_for("farm/state/mission.json", "aborted");
    drop(kept);

    for (data, phase) in [("farm", "planned"), ("new", "running")] {
        let next = run("lane.toml", data);
        next.1.line_with(&["mission/status", "Lane", phase, ":false"]);
        (0..12).for_each(|_| drop(next.1.line_with(&["t1/telemetry"])));
        assert!(status(&next).contains(phase), "{data}");
    }
}
