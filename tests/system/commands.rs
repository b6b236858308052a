//! The commands that end by themselves.

use serde_json::Value;

use crate::process::Shed;

const FIELD: &str = "POLYGON ((-3.5 40.3, -3.4993 40.3, -3.4993 40.3004, -3.5 40.3004, -3.5 40.3))";

fn raised(lines: &str, code: &str) -> usize {
    let alarms = lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    alarms.filter(|alarm| alarm["code"] == code && alarm["active"] == true).count()
}

#[test]
fn a_field_becomes_a_mission_that_plans_and_completes_as_it_stands() {
    let shed = Shed::new();
    shed.write("field.wkt", FIELD);
    let facts: Value =
        serde_json::from_str(&shed.run("inspect field.wkt --json", 0).stdout).unwrap();
    assert!((facts["fields"][0]["area_m2"].as_f64().unwrap() - 2643.0).abs() < 5.0);
    shed.run("init field.wkt --tractors 2", 0);
    assert!(shed.run("init field.wkt", 2).stderr.contains("mission.toml exists"));
    assert!(shed.run("plan mission.toml --out out", 0).stdout.contains("t2"));
    assert!(shed.read("out/routes.geojson").contains("\"working\""));
    shed.run("simulate mission.toml --out out", 0);
    let summary: Value = serde_json::from_str(&shed.read("out/summary.json")).unwrap();
    assert!(summary["completed"] == true && summary["vehicles"]["t2"]["waited_s"].is_number());
}

#[test]
fn a_seed_gives_the_same_run_twice_and_the_earlier_recording_is_kept() {
    let shed = Shed::new();
    shed.run("demo rhea-pair --export .", 0);
    let run = |seed: u32| {
        shed.run(&format!("simulate mission.toml --out out --seed {seed}"), 0);
        [shed.read("out/tracks.csv"), shed.read("out/alarms.jsonl")]
    };
    let (first, again, other) = (run(5), run(5), run(6));
    assert!(first == again && first != other);
    assert!(
        ["mission", "mission-1", "mission-2"]
            .iter()
            .all(|it| shed.path(&format!("out/{it}.mcap")).exists())
    );
}

#[test]
fn replay_recomputes_the_alarms_and_tries_other_limits() {
    let shed = Shed::new();
    shed.run("demo rhea-single --export .", 0);
    shed.run("simulate mission.toml --out out", 0);
    let counts =
        |lines: &str| ["wrong-speed", "service-disruption"].map(|code| raised(lines, code));
    assert_eq!(counts(&shed.read("out/alarms.jsonl")), [3, 1]);
    assert_eq!(counts(&shed.run("replay out/mission.mcap", 0).stdout), [3, 1]);
    let lenient =
        "replay out/mission.mcap --limit speed_tolerance_kmh=1.5 --limit silence_limit_s=1";
    assert_eq!(counts(&shed.run(lenient, 0).stdout), [1, 0]);
}

#[test]
fn a_demo_runs_with_no_files_and_prints_plain_lines_off_a_terminal() {
    let ran = Shed::new().run("demo rhea-single --speed 1000 --listen 127.0.0.1:0", 0);
    assert!(ran.stdout.contains("completed") && ran.stderr.contains("wrong-speed"));
    assert!(!ran.stderr.contains('\u{1b}'));
}

#[test]
fn a_mission_that_gets_stuck_exits_with_1_and_says_why() {
    let shed = Shed::new().with_lane();
    let empty =
        "[[faults]]\nvehicle = 't1'\nat_s = 5\nkind = 'on-board'\ncode = 'cpu-temperature'\n";
    shed.write("lane.toml", &(shed.read("lane.toml") + empty));
    assert!(shed.run("simulate lane.toml --out out", 1).stderr.contains("too hot"));
    assert!(shed.read("out/summary.json").contains("\"completed\": false"));
}

#[test]
fn bad_input_exits_with_2_and_names_the_place_and_the_cause() {
    let shed = Shed::new().with_lane();
    shed.write("typo.toml", "[[vehicles]]\nid = 't1'\nwidht_m = 2\n");
    shed.write("flat.wkt", "POLYGON ((-3.5 40.3, -3.4 40.3, -3.45 40.3, -3.5 40.3))");
    shed.write("flat.toml", "[field]\nboundary = 'flat.wkt'\n[[vehicles]]\nid = 't1'\n");
    shed.write("recovery.toml", "needs = 3\n");
    shed.write("field.wkt", FIELD);
    for (line, parts) in [
        ("plan typo.toml --out out", &["typo.toml:3", "did you mean \"width_m\""][..]),
        ("plan field.wkt --out out", &["headland init"]),
        ("up absent.toml", &["absent.toml"]),
        ("simulate flat.toml --out out", &["flat.wkt", "area"]),
        ("simulate lane.toml --out out --configs .", &["recovery.toml:1"]),
        ("simulate lane.toml --out lane.toml", &["lane.toml"]),
        ("up lane.toml --without colision", &["colision", "collision"]),
        ("up lane.toml --listen nonsense", &["nonsense"]),
        ("service mission", &["--mission"]),
        ("replay lane.toml", &["lane.toml"]),
        ("replay lane.toml --limit speed=1", &["speed_tolerance_kmh"]),
        ("demo nothing", &["rhea-pair"]),
        ("demo --speed 0", &["--speed"]),
        ("send retire", &["name the vehicle"]),
    ] {
        let ran = shed.run(line, 2);
        assert!(parts.iter().all(|part| ran.stderr.contains(part)), "{line}: {}", ran.stderr);
        assert!(ran.stdout.is_empty() && !shed.path("out").exists(), "{line}");
    }
}

#[test]
fn slips_in_the_recovery_table_are_warned_of() {
    let shed = Shed::new().with_lane();
    let table =
        "needs = ['colision']\n[[strategies]]\nalarms = ['wrong-sped', 'smoke']\nactions = []";
    shed.write("recovery.toml", table);
    let stderr = shed.run("simulate lane.toml --out out --configs .", 1).stderr;
    assert!(
        stderr.contains("mean \"wrong-speed\"") && stderr.contains("\"colision\" is no"),
        "{stderr}"
    );
    assert!(!stderr.contains("smoke"));
}
